//! Timing one turn.
//!
//! The clock is the wall's and not the processor's, so that a plugin which sleeps, or waits for
//! threads or a device, is charged for it.

use std::time::{Duration, Instant};

use anyhow::Result;

/// A turn repeats its work for this long. That is far shorter than a scheduler's time slice, so
/// most turns run undisturbed, and both builds meet the machine in the same state.
const TURN: Duration = Duration::from_micros(250);

/// Does some work, and returns the number of its inputs.
pub type Repetition = Box<dyn FnMut() -> Result<u64>>;

/// The least seconds per input, since other work on the machine only ever adds time.
pub fn turn(repeat: &mut Repetition) -> Result<f64> {
    let per_input = |time: Duration, inputs: u64| time.as_secs_f64().max(1e-9) / inputs as f64;
    let (began, queued_before) = (Instant::now(), time_queued());
    let (mut least, mut all_inputs) = (f64::INFINITY, 0);
    while all_inputs == 0 || began.elapsed() < TURN {
        let start = Instant::now();
        let inputs = repeat()?;
        least = least.min(per_input(start.elapsed(), inputs));
        all_inputs += inputs;
    }
    // A slow plugin's one repetition is interrupted often. The queue is read within the span of
    // the clock, so that too much is never taken off.
    let queued = time_queued().zip(queued_before).and_then(|(now, then)| now.checked_sub(then));
    let own = queued.and_then(|queued| began.elapsed().checked_sub(queued));
    Ok(own.map_or(least, |own| least.min(per_input(own, all_inputs))))
}

/// How long this thread has stood ready while others had its core. Only Linux tells.
fn time_queued() -> Option<Duration> {
    let counters = std::fs::read_to_string("/proc/thread-self/schedstat").ok()?;
    counters.split(' ').nth(1)?.parse().ok().map(Duration::from_nanos)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sleep_counts() {
        let mut sleep: Repetition = Box::new(|| {
            std::thread::sleep(Duration::from_millis(4));
            Ok(2)
        });
        assert!(turn(&mut sleep).unwrap() > 1e-3);
    }
}
