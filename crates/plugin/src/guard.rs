//! Turns a panic into a status and a message, before it can reach the boundary.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::abi;

thread_local! {
    static LAST_PANIC_PLACE: Cell<Option<String>> = const { Cell::new(None) };
}

/// The host reports a panic once, by the plugin's name, so it is not printed here as well. Each
/// library has a standard library of its own: the host's hook is not touched.
pub(crate) fn silence_panics() {
    std::panic::set_hook(Box::new(|panic| {
        let place = panic.location().map(|place| format!(" at {place}"));
        let _ = LAST_PANIC_PLACE.try_with(|last| last.set(place));
    }));
}

/// # Safety
/// `error` is valid for writing.
#[inline]
pub(crate) unsafe fn guard(error: *mut abi::Error, work: impl FnOnce()) -> abi::Status {
    let Err(payload) = catch_unwind(AssertUnwindSafe(work)) else {
        return 0;
    };
    let text = (payload.downcast_ref::<&str>().copied())
        .or_else(|| payload.downcast_ref::<String>().map(String::as_str))
        .unwrap_or("no message");
    let place = LAST_PANIC_PLACE.take().unwrap_or_default();
    let report = format!("it panicked{place}: {text}");
    let mut message = [0; size_of::<abi::Error>()];
    let len = report.floor_char_boundary(message.len() - 1);
    message[..len].copy_from_slice(&report.as_bytes()[..len]);
    // SAFETY: the caller vouches for `error`.
    unsafe { error.write(abi::Error { message }) };
    1
}
