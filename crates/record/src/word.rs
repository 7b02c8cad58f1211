//! How a fact is stored as one 64-bit word.

use sumbench_bounds::Status;

use crate::Void;

/// A column stores a status as its index in this list.
pub(crate) const STATUSES: [Status; 3] = [Status::Proved, Status::Heuristic, Status::Void];
/// The 64-bit word that stands for a missing fact. As a float it is a signalling NaN, which no
/// arithmetic gives, and as an integer it is far past any index or position.
pub(crate) const NULL: u64 = 0x7ff4_6e75_6c6c_0001;

/// A value that a column holds as one word.
pub trait Word: Copy {
    /// The word.
    fn word(self) -> u64;
}

impl Word for u64 {
    #[inline]
    fn word(self) -> u64 {
        self
    }
}

impl Word for f64 {
    #[inline]
    fn word(self) -> u64 {
        if self.to_bits() == NULL { f64::NAN } else { self }.to_bits()
    }
}

impl Word for Status {
    #[inline]
    fn word(self) -> u64 {
        STATUSES.iter().take_while(|&&other| other != self).count() as u64
    }
}

impl Word for Void {
    #[inline]
    fn word(self) -> u64 {
        Self::ALL.iter().take_while(|&&other| other != self).count() as u64
    }
}

impl<T: Word> Word for Option<T> {
    #[inline]
    fn word(self) -> u64 {
        self.map_or(NULL, T::word)
    }
}
