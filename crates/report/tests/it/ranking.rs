//! The ranking that a suite's conclusion opens with: errors, times, and what an option buys.

use sumbench_record::{Cell, Fact, OWN_ROUNDING, Records, Results};
use sumbench_store::{Note, Plan, Timing, Timings};

use crate::sample::{PLAIN, Sample, altered, overflow};
use crate::site::Site;

/// A method whose relative errors have the mean `error`, and all one sign.
fn method(sample: Sample, strategy: &str, rounding: &str, error: f64) -> Vec<Cell> {
    altered(Sample { strategy, rounding, sizes: &[4, 8], ..sample }.cells(), |_, trial| {
        trial.exact = 1.0;
        trial.error = error * (0.5 + trial.index as f64 / 20.0);
        trial.computed = trial.exact + trial.error;
        trial.bounds.clear();
    })
}

#[test]
fn a_routines_cost_never_shares_a_chart_with_the_simulators_time() {
    let methods = [
        ("quick", OWN_ROUNDING, 0.25),
        ("slow", OWN_ROUNDING, 2.0),
        ("kahan", "stochastic", 1.0),
        ("klein", "stochastic", 0.1),
    ];
    let site = Site::new();
    let run = site.add(
        methods.map(|(name, rounding, time)| method(PLAIN, name, rounding, 0.01 / time)).concat(),
    );
    assert!(!site.render().conclusions.contains(" ns"));

    let timings = methods.map(|(name, rounding, nanoseconds)| Timing {
        name: Timing::name_of("bf16", rounding, name),
        seconds: nanoseconds / 1e9,
        calibration_seconds: 1e-10,
    });
    run.add_note(Note::Timings(Timings::new(timings.into()))).unwrap();
    site.render();
    site.assert_says("index.html", "each element runs from 0.25 ns with quick to 2 ns with slow.");
    site.assert_says("index.html", "slow 0.0050 ↑ (1st) 2 kahan 0.010 ↑ (2nd) 1 simulated");
    let shown = |name| Vec::from_iter(site.rows(name).into_iter().map(|row| row["series"].clone()));
    assert_eq!(shown("pages/suite-plain-cost.csv"), ["quick", "slow"]);
    assert_eq!(
        shown("pages/suite-plain-simulation-time.csv"),
        ["kahan · stochastic", "klein · stochastic"]
    );
}

pub fn matrix_units() -> Site {
    let e4m3 = Sample { data: "dot:x=normal,y=normal,operands=e4m3", ..PLAIN };
    let fp16 = Sample { data: "dot:x=normal,y=normal,operands=fp16", ..PLAIN };
    let cells = [
        method(e4m3, "unit:device=h100,promote=0", OWN_ROUNDING, -0.4),
        method(e4m3, "unit:device=h100,promote=128", OWN_ROUNDING, -0.01),
        method(e4m3, "recursive", "stochastic", 0.005),
        method(fp16, "unit:device=h100,promote=0", OWN_ROUNDING, 0.05),
        method(fp16, "unit:device=h100,promote=128", OWN_ROUNDING, 0.01),
    ];
    Site::of(cells.concat())
}

#[test]
fn devices_stand_beside_the_accumulator_with_what_promotion_buys() {
    let site = matrix_units();
    for phrase in [
        "In bf16 · stochastic on products of normal at n = 8, the relative error runs from 0.005 with recursive",
        "Raising “promote” divides a routine’s error by 5 to 40, in the 2 of 2 cases",
        "Method e4m3 fp16 recursive 0.0050 ↑ (1st) –",
        "unit:device=h100,promote=0 0.40 ↓ (3rd) 0.050 ↑ (2nd)",
        "unit:device=h100,promote=128 40.0 (40.0 to 40.0) 5.00 (5.00 to 5.00)",
    ] {
        site.assert_says("index.html", phrase);
    }
    let rows = site.rows("pages/suite-plain-error.csv");
    assert_eq!(rows.iter().filter(|row| row["panel"].starts_with("e4m3 products")).count(), 3 * 2);
}

#[test]
fn a_users_suite_leads_with_its_question_and_the_papers_with_the_verdict() {
    let headline = |suite| {
        let site = Site::of(Sample { suite, ..PLAIN }.under_both_roundings());
        let page = site.words("index.html");
        let is_answer_first =
            page.find("Ranking").is_some_and(|at| Some(at) < page.find("Proved bounds"));
        let heading = site.read("index.html").split("h1>").nth(1).unwrap().to_owned();
        (heading, is_answer_first, site.render().conclusions.is_empty())
    };
    assert_eq!(headline("mine"), ("About mine</".to_owned(), true, false));
    assert_eq!(headline("paper-bf16"), ("Every proved bound held.</".to_owned(), false, true));
}

#[test]
fn a_method_that_overflows_or_lacks_the_size_gets_no_rank() {
    let mut short = method(PLAIN, "short", OWN_ROUNDING, 0.001);
    short.pop();
    let ruined = altered(method(PLAIN, "ruined", OWN_ROUNDING, 0.001), |_, trial| {
        if trial.index == 3 {
            overflow(trial);
        }
    });
    let site = Site::of([short, ruined, method(PLAIN, "sound", OWN_ROUNDING, 0.5)].concat());
    site.assert_says("index.html", "sound 0.50 ↑ (1st) ruined ∞ Mean error");
}

#[test]
fn too_few_trials_give_errors_but_no_ranks() {
    let few = Sample { trials: 9, ..PLAIN };
    let site = Site::of(
        [method(few, "a", OWN_ROUNDING, 0.1), method(few, "b", OWN_ROUNDING, 1.0)].concat(),
    );
    site.assert_says("index.html", "a 0.070 b 0.70 Mean error");
}

#[test]
fn operands_are_ranked_by_their_total_loss_with_the_addings_share() {
    // With the exact sum 1, an operand error of -1 means that the unrounded numbers sum to 2.
    let losses = [("mxfp4", -1.0), ("(mxfp4:scale=even)", -0.25), ("e4m3", 0.0)];
    let site = Site::new();
    let mut writer = site.store.begin(Plan::default()).unwrap();
    for (operands, operand_error) in losses {
        let data = format!("dot:x=normal,y=normal,operands={operands}");
        let cells = method(Sample { data: &data, ..PLAIN }, "recursive", "stochastic", -0.05);
        let mut records = Records::from(Results { cells, failures: Vec::new() });
        for columns in records.cells.iter_mut().map(|cell| &mut cell.columns) {
            (0..columns.len()).for_each(|at| columns.set(Fact::OPERAND_ERROR, at, operand_error));
        }
        writer.add_records(records).unwrap();
    }
    writer.commit().unwrap();
    assert_eq!(site.render().figures[0].name(), "plain-loss");
    for phrase in [
        "with 4-bit operands at n = 8, mxfp4:scale=even loses least: 0.24. The adding’s largest \
         share of a loss is 17%.",
        "mxfp4:scale=even 0.240 (1st) adding: 17% mxfp4 0.525 (2nd) adding: 4.8%",
        "e4m3 0.0500 adding: 100%",
    ] {
        site.assert_says("index.html", phrase);
    }
}
