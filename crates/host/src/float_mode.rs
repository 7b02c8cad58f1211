//! Keeps a plugin from changing how this thread's own arithmetic rounds.
//!
//! A library linked with `-ffast-math` may flush subnormals to zero from the moment that it is
//! loaded, and a routine may call `fesetround`. Either would spoil the exact sums unnoticed.

use std::hint::black_box;

/// Runs `work`, and then puts the floating-point mode back if it was changed.
pub(crate) fn keeping_float_mode<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    let result = work();
    if !is_default() {
        restore_default();
        if !is_default() {
            return Err("it changed the processor's rounding mode, or turned subnormals off; \
                        build it without -ffast-math, and undo any `fesetround`"
                .to_owned());
        }
    }
    Ok(result)
}

/// To nearest, with subnormals. The subnormal sum is one that processors do at full speed.
fn is_default() -> bool {
    let [one, nudge, tiny] = black_box([1.0, f64::EPSILON / 8.0, f64::from_bits(1)]);
    one + nudge == one && one - nudge == one && (tiny + tiny).to_bits() == 2
}

#[cfg(target_arch = "x86_64")]
fn restore_default() {
    const DEFAULT_MXCSR: u32 = 0x1f80;
    // SAFETY: this is the mode that compiled Rust assumes.
    unsafe { std::arch::asm!("ldmxcsr [{}]", in(reg) &DEFAULT_MXCSR, options(nostack, readonly)) }
}

#[cfg(target_arch = "aarch64")]
fn restore_default() {
    // SAFETY: this is the mode that compiled Rust assumes.
    unsafe { std::arch::asm!("msr fpcr, xzr", options(nomem, nostack, preserves_flags)) }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
fn restore_default() {}
