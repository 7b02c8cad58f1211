//! Changes of speed.

use sumbench_store::{Note, Timing, Timings};
use sumbench_track::{Pace, READINGS_TO_CONFIRM};

use crate::nights::{Nights, uniform};

impl Nights {
    /// Adds a run with one sitting for each relative time, on a machine `load` times slower.
    fn time_on(&self, cpu: &str, load: f64, readings: &[f64]) -> Pace {
        let run = self.add("aa", vec![]);
        for relative in readings {
            let timing =
                Timing { name: "add".into(), seconds: relative * load, calibration_seconds: load };
            let mut sitting = Timings::new(vec![timing]);
            sitting.cpu = cpu.into();
            run.add_note(Note::Timings(sitting)).unwrap();
        }
        self.judge().times[0].point.pace
    }

    fn time(&self, readings: &[f64]) -> Pace {
        self.time_on("one", 1.0, readings)
    }

    /// Ten nights at about 1, spread evenly over a range of `noise`.
    fn with_past(noise: f64) -> Self {
        let nights = Self::new();
        for night in 0..10 {
            nights.time(&[1.0 + noise * (uniform(1, night) - 0.5); READINGS_TO_CONFIRM]);
        }
        nights
    }
}

#[test]
fn a_short_series_is_not_judged() {
    let nights = Nights::new();
    let paces = [1.0; 4].map(|time| nights.time(&[time]));
    assert_eq!(paces, [Pace::Learning, Pace::Learning, Pace::Learning, Pace::Steady]);
}

#[test]
fn a_slow_reading_is_measured_again_before_any_alarm() {
    let nights = Nights::with_past(0.02);
    assert_eq!(nights.time(&[2.0, 2.0]), Pace::Suspect);
    assert!(!nights.judge().is_regression());
    assert_eq!(nights.time(&[2.0, 2.0, 1.01]), Pace::Steady);
    assert_eq!(nights.time(&[1.25; READINGS_TO_CONFIRM]), Pace::Slower);
    assert!(nights.judge().is_regression());
}

#[test]
fn a_lasting_slowdown_alarms_until_it_is_accepted() {
    let nights = Nights::with_past(0.02);
    for _ in 0..25 {
        assert_eq!(nights.time(&[1.25; READINGS_TO_CONFIRM]), Pace::Slower);
    }
    nights.accept();
    assert!(!nights.judge().is_regression());
    assert_eq!(nights.time(&[1.25]), Pace::Steady);
    assert_eq!(nights.time(&[1.6; READINGS_TO_CONFIRM]), Pace::Slower);
}

#[test]
fn a_noisy_series_gets_a_wider_limit() {
    assert_eq!(Nights::with_past(0.4).time(&[1.25; READINGS_TO_CONFIRM]), Pace::Steady);
}

#[test]
fn a_busy_machine_or_another_cpu_is_no_slowdown() {
    let nights = Nights::with_past(0.02);
    assert_eq!(nights.time_on("one", 3.0, &[1.0; READINGS_TO_CONFIRM]), Pace::Steady);
    assert_eq!(nights.time_on("two", 1.0, &[3.0; READINGS_TO_CONFIRM]), Pace::Learning);
}

#[test]
fn a_lasting_speedup_becomes_the_norm() {
    let nights = Nights::with_past(0.02);
    assert_eq!(nights.time(&[0.5]), Pace::Faster);
    for _ in 0..11 {
        nights.time(&[0.5]);
    }
    assert_eq!(nights.time(&[1.0; READINGS_TO_CONFIRM]), Pace::Slower);
}
