//! How the library tells its caller what is going on.

/// Receives notes and progress, from any thread. By default it ignores them.
pub trait Observer: Sync {
    /// A line for the user that is no part of the results. A warning starts with `warning: `.
    fn note(&self, _line: &str) {}

    /// A stretch of work begins, of `total` `unit`s. Stretches never overlap.
    fn start(&self, _total: u64, _unit: &'static str) {}

    /// This many more units are done.
    fn advance(&self, _units: u64) {}

    /// The stretch has ended, finished or not.
    fn finish(&self) {}
}

/// An observer that ignores everything.
#[derive(Clone, Copy, Debug, Default)]
pub struct Silent;

impl Observer for Silent {}

/// A stretch of work, which ends when this is dropped.
pub(crate) struct Progress<'a>(&'a dyn Observer);

impl<'a> Progress<'a> {
    pub fn start(observer: &'a dyn Observer, total: u64, unit: &'static str) -> Self {
        observer.start(total, unit);
        Self(observer)
    }

    pub fn advance(&self, units: u64) {
        self.0.advance(units);
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        self.0.finish();
    }
}
