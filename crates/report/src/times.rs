//! How long the methods of a run take.

use sumbench_record::CellKey;
use sumbench_track::History;

pub struct Times<'a>(pub &'a History);

impl Times<'_> {
    pub fn nanoseconds(&self, key: &CellKey) -> Option<f64> {
        let seconds = self.0.seconds_per_input(&key.format, &key.rounding, &key.strategy);
        seconds.filter(|&seconds| seconds > 0.0).map(|seconds| seconds * 1e9)
    }
}
