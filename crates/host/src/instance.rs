//! A scheme or strategy with its options set, on the far side of the boundary.

use std::ffi::{CStr, c_void};
use std::mem::MaybeUninit;

use sumbench_core::engine::{OptionValue, PluginError};
use sumbench_plugin::abi;

pub(crate) struct Instance {
    pub handle: abi::Instance,
    destroy: Option<abi::Destroy>,
    /// A plugin without `create` reads these through `handle`.
    _values: Vec<OptionValue>,
}

// SAFETY: the ABI lets several threads call one instance at once.
unsafe impl Send for Instance {}
// SAFETY: as above.
unsafe impl Sync for Instance {}

impl Instance {
    /// # Safety
    /// The first three come from one table, and there is a value for each of its options.
    pub unsafe fn create<Declared>(
        create: Option<abi::Create<Declared>>,
        destroy: Option<abi::Destroy>,
        context: *const c_void,
        values: &[OptionValue],
        declared: &mut Declared,
    ) -> Result<Self, PluginError> {
        let values = values.to_vec();
        let mut handle: abi::Instance = values.as_ptr().cast();
        if let Some(create) = create {
            // SAFETY: the caller vouches for the first two; the rest are ours to write.
            call(|error| unsafe {
                create(context, values.as_ptr(), &mut handle, declared, error)
            })?;
        }
        Ok(Self { handle, destroy: create.and(destroy), _values: values })
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        if let Some(destroy) = self.destroy {
            // SAFETY: the handle came from the same table's `create`, and is not used again.
            unsafe { destroy(self.handle) }
        }
    }
}

/// Gives a plugin's function room for a message, and reads it if the function fails.
#[inline]
pub(crate) fn call(
    function: impl FnOnce(*mut abi::Error) -> abi::Status,
) -> Result<(), PluginError> {
    // Clearing the whole buffer would cost as much as a row of additions.
    let mut error = MaybeUninit::<abi::Error>::uninit();
    let message = error.as_mut_ptr().cast::<u8>();
    // SAFETY: the first byte of the buffer.
    unsafe { message.write(0) };
    let status = function(message.cast());
    if status == 0 {
        return Ok(());
    }
    // SAFETY: the buffer holds the empty string or the plugin's, and now surely a zero byte.
    let text = unsafe {
        message.add(size_of::<abi::Error>() - 1).write(0);
        CStr::from_ptr(message.cast()).to_string_lossy()
    };
    Err(PluginError::new(if text.is_empty() {
        format!("it returned the status {status}")
    } else {
        text.into()
    }))
}
