//! The library's notes and progress, on standard error.

use std::fmt::Write;
use std::sync::RwLock;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressState, ProgressStyle};
use sumbench_api::Observer;

use crate::output::{self, short_number};

/// Shows a bar with the rate and the time left, where standard error is a terminal.
#[derive(Default)]
pub struct Console {
    bar: RwLock<Option<ProgressBar>>,
}

impl Console {
    /// Calls `print` with the bar out of the way.
    pub fn suspend<T>(&self, print: impl FnOnce() -> T) -> T {
        match &*self.bar.read().expect("no panic") {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }
}

impl Observer for Console {
    fn note(&self, line: &str) {
        self.suspend(|| output::note(line));
    }

    fn start(&self, total: u64, unit: &'static str) {
        let rate = move |state: &ProgressState, out: &mut dyn Write| {
            let _ = write!(out, "{} {unit}/s", short_number(state.per_sec()));
        };
        let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {rate}  {eta} left")
            .expect("the template is well formed")
            .with_key("rate", rate);
        let bar = ProgressBar::new(total).with_style(style).with_finish(ProgressFinish::AndClear);
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(250));
        }
        *self.bar.write().expect("no panic") = Some(bar);
    }

    fn advance(&self, units: u64) {
        if let Some(bar) = &*self.bar.read().expect("no panic") {
            bar.inc(units);
        }
    }

    fn finish(&self) {
        *self.bar.write().expect("no panic") = None;
    }
}
