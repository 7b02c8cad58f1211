//! One operation of a strategy, as it crosses the plugin boundary.

/// The number of registers.
pub const REGISTERS: usize = 128;

/// The operations. `a`, `b` and `c` are the fields of a [`Step`].
pub mod op {
    /// `a + b`, rounded.
    pub const ADD: u8 = 0;
    /// `a - b`, rounded.
    pub const SUB: u8 = 1;
    /// `a`, rounded.
    pub const ROUND: u8 = 2;
    /// The value of register `c`.
    pub const LOAD: u8 = 3;
    /// Puts `a` in register `c`. It has no value.
    pub const STORE: u8 = 4;
    /// `a` is the sum. It has no value.
    pub const OUTPUT: u8 = 5;
    /// `a` if `|a| >= |b|`, else `b`.
    pub const LARGER: u8 = 6;
    /// `b` if `|a| >= |b|`, else `a`.
    pub const SMALLER: u8 = 7;
    /// `a` if it is finite, else +0.
    pub const FINITE_OR_ZERO: u8 = 8;
    /// `a` if `c` is zero, else `b`.
    pub const IF_ZERO: u8 = 9;
    /// `a` if `c` is finite, else `b`.
    pub const IF_FINITE: u8 = 10;
}

/// One operation on rows of values. The first rows are a block's inputs; after them, each step's
/// value is a row of its own, so a step never writes a row that it reads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct Step {
    /// One of [`op`].
    pub op: u8,
    /// The format to round to; 0 is the working format.
    pub format: u8,
    /// [`Self::ACCUMULATES`] or 0.
    pub flags: u16,
    /// Which of the block's inputs was being taken.
    pub input: u32,
    /// A row.
    pub a: u32,
    /// A row, even where the operation ignores it.
    pub b: u32,
    /// A row or a register, where the operation uses it.
    pub c: u32,
}

impl Step {
    /// In this addition, `a` is a running total.
    pub const ACCUMULATES: u16 = 1;

    /// Whether the scheme has a say in this step.
    #[inline]
    pub fn rounds(&self) -> bool {
        self.op <= op::ROUND
    }

    /// Whether this step moves a value between rows, registers and the result.
    #[inline]
    pub fn moves(&self) -> bool {
        matches!(self.op, op::LOAD | op::STORE | op::OUTPUT)
    }
}
