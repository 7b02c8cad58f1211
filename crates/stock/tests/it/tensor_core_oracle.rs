//! A tensor core in integers, one term at a time, as docs/arithmetic.md defines it.

use sumbench_core::Format;

pub struct Unit {
    pub operands: Format,
    pub format: Format,
    /// N, F and the least E.
    pub block: usize,
    pub fraction_bits: i32,
    pub floor: i32,
}

/// `significand * 2^(exponent - point)`
#[derive(Clone, Copy)]
struct Term {
    significand: i128,
    exponent: i32,
    point: i32,
}

impl Term {
    fn of(x: f64, format: &Format) -> Self {
        let is_below = |exponent: &i32| x.abs() < 2f64.powi(exponent + 1);
        let exponent = (format.emin()..).find(is_below).unwrap();
        let point = format.precision() as i32 - 1;
        Self { significand: (x * 2f64.powi(point - exponent)) as i128, exponent, point }
    }

    fn times(self, other: Self) -> Self {
        Self {
            significand: self.significand * other.significand,
            exponent: self.exponent + other.exponent,
            point: self.point + other.point,
        }
    }

    /// In units of 2^unit. Integer division truncates toward zero.
    fn truncated(self, unit: i32) -> i128 {
        match self.exponent - self.point - unit {
            _ if self.significand == 0 => 0,
            up @ 0.. => self.significand << up,
            down => self.significand / (1 << (-down).min(100)),
        }
    }
}

impl Unit {
    pub fn dot(&self, x: &[f64], y: &[f64], initial: f64, promote: usize) -> f64 {
        let len = if promote == 0 { usize::MAX } else { promote };
        let mut total: Option<f32> = None;
        for (x, y) in x.chunks(len).zip(y.chunks(len)) {
            let blocks = x.chunks(self.block).zip(y.chunks(self.block));
            let start = if total.is_none() { initial } else { 0.0 };
            let piece = blocks.fold(start, |c, (x, y)| self.add_block(x, y, c)) as f32;
            total = Some(total.map_or(piece, |total| total + piece));
        }
        let result = self.format.nearest(total.map_or(initial, f64::from));
        if result == 0.0 { 0.0 } else { result }
    }

    fn add_block(&self, x: &[f64], y: &[f64], c: f64) -> f64 {
        let plain = x.iter().zip(y).fold(c, |sum, (x, y)| sum + x * y);
        if !plain.is_finite() {
            return plain;
        }
        let operand = |&x: &f64| Term::of(x, &self.operands);
        let products = x.iter().zip(y).map(|(x, y)| operand(x).times(operand(y)));
        let terms: Vec<Term> = products.chain([Term::of(c, &self.format)]).collect();
        let exponents = terms.iter().filter(|term| term.significand != 0).map(|term| term.exponent);
        let unit = exponents.fold(self.floor, i32::max) - self.fraction_bits;
        let sum: i128 = terms.iter().map(|term| term.truncated(unit)).sum();
        if self.format == Format::FP16 {
            return self.format.nearest(sum as f64 * 2f64.powi(unit));
        }
        let kept = if self.operands.precision() <= 4 { 14 } else { 24 };
        let length = 128 - sum.unsigned_abs().leading_zeros() as i32;
        let dropped = (length - kept).max(-149 - unit).clamp(0, 100);
        let rounded = (sum / (1 << dropped)) as f64 * 2f64.powi(unit + dropped);
        rounded.clamp(f32::MIN.into(), f32::MAX.into())
    }
}
