//! What the report says of routines: their cost, and the errors of tensor cores.

use sumbench_record::{Cell, OWN_ROUNDING};
use sumbench_store::{Note, Timing, Timings};

use crate::sample::{PLAIN, Sample, altered};
use crate::site::Site;

/// A method whose relative errors have the median `error`, and all one sign.
fn method(sample: Sample, strategy: &str, rounding: &str, error: f64) -> Vec<Cell> {
    altered(Sample { strategy, rounding, sizes: &[4, 8], ..sample }.cells(), |_, trial| {
        (trial.exact, trial.error) = (1.0, error * (0.5 + trial.index as f64 / 20.0));
        trial.bounds.clear();
    })
}

#[test]
fn a_routines_cost_never_shares_a_chart_with_the_simulators_time() {
    let methods =
        [("quick", OWN_ROUNDING, 0.25), ("slow", OWN_ROUNDING, 2.0), ("kahan", "stochastic", 1.0)];
    let site = Site::new();
    let run = site.add(
        methods.map(|(name, rounding, time)| method(PLAIN, name, rounding, 0.01 / time)).concat(),
    );
    assert_eq!(site.render().conclusions, "");

    let timings = methods.map(|(name, rounding, nanoseconds)| Timing {
        name: Timing::name_of("bf16", rounding, name),
        seconds: nanoseconds / 1e9,
        calibration_seconds: 1e-10,
    });
    run.add_note(Note::Timings(Timings::new(timings.into()))).unwrap();
    let words = site.render().conclusions;
    assert!(words.starts_with("In bf16, quick takes 0.250 ns for each element"), "{words}");
    assert!(!words.contains("kahan"), "{words}");
    site.assert_says("index.html", "quick 0.250 0.0400 slow 2.00 0.00500");
    let shown = |name| Vec::from_iter(site.rows(name).into_iter().map(|row| row["series"].clone()));
    assert_eq!(shown("pages/suite-plain-cost.csv"), ["quick", "slow"]);
    assert_eq!(shown("pages/suite-plain-simulation-time.csv"), ["kahan · stochastic"]);
}

pub fn tensor_cores() -> Site {
    let e4m3 = Sample { data: "dot:x=normal,y=normal,operands=e4m3", ..PLAIN };
    let fp16 = Sample { data: "dot:x=normal,y=normal,operands=fp16", ..PLAIN };
    let cells = [
        method(e4m3, "tensor-core:device=h100,promote=0", OWN_ROUNDING, -0.4),
        method(e4m3, "tensor-core:device=h100,promote=128", OWN_ROUNDING, -0.01),
        method(e4m3, "recursive", "stochastic", 0.002),
        method(fp16, "tensor-core:device=h100,promote=0", OWN_ROUNDING, 0.05),
        method(fp16, "tensor-core:device=h100,promote=128", OWN_ROUNDING, 0.01),
    ];
    Site::of(cells.concat())
}

#[test]
fn devices_stand_beside_the_accumulator_with_what_promotion_buys() {
    let site = tensor_cores();
    for phrase in [
        "the devices’ relative errors are 0.05 to 0.4, against 0.002 for the other methods",
        "Promotion divides a device’s error by 5 to 40.",
        "recursive · stochastic 0.0020 ↑ – h100 0.40 ↓ 0.050 ↑",
        "h100, promote=128 40.0 (40.0 to 40.0) 5.00 (5.00 to 5.00)",
    ] {
        site.assert_says("index.html", phrase);
    }
    let rows = site.rows("pages/suite-plain-error.csv");
    assert_eq!(rows.iter().filter(|row| row["panel"].starts_with("e4m3 products")).count(), 3 * 2);
}
