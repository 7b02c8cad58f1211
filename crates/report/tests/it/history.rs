//! The history, and the comparison of two runs.

use sumbench_record::Results;
use sumbench_report::{Options, render};
use sumbench_store::{Note, RunId, Timing, Timings};

use crate::sample::{PLAIN, altered};
use crate::site::Site;

/// Six timed runs. The errors double in the fourth, and the time in the sixth.
pub fn six_nights() -> Site {
    let site = Site::new();
    for night in 1..=6 {
        let factor = if night < 4 { 1.0 } else { 2.0 };
        let cells = altered(PLAIN.under_both_roundings(), |_, trial| trial.error *= factor);
        let run = site.add_at(&format!("c0ffee0{night}"), Results { cells, failures: Vec::new() });
        let timing = |rounding, seconds| Timing {
            name: Timing::name_of("bf16", rounding, "recursive"),
            seconds,
            calibration_seconds: 1e-9,
        };
        let timings = vec![
            timing("nearest-even", 1e-9),
            timing("stochastic", if night < 6 { 2e-9 } else { 4e-9 }),
        ];
        for _ in 0..sumbench_track::READINGS_TO_CONFIRM {
            run.add_note(Note::Timings(Timings::new(timings.clone()))).unwrap();
        }
    }
    site.render();
    site
}

fn commits(site: &Site, figure: &str) -> Vec<String> {
    site.labels(figure).into_iter().filter(|label| label.contains("c0ffee")).collect()
}

#[test]
fn changes_are_marked_with_their_commits() {
    let site = six_nights();
    assert_eq!(commits(&site, "pages/accuracy-history.svg"), ["↑ c0ffee04"; 2]);
    assert_eq!(commits(&site, "pages/time-history.svg"), ["↑ c0ffee06"]);
    site.assert_says("index.html", "Less accurate than an earlier run in 2 combinations.");
    site.assert_says("index.html", "Slower in 1 benchmark.");
    site.assert_says(
        "pages/compare.html",
        "Run 6 against run 5 Accuracy Not a bit differs in the 6 series",
    );
}

#[test]
fn timings_give_accuracy_against_cost() {
    let times = six_nights().series("pages/suite-plain-cost.csv", "n = 1,000", "stochastic", "x");
    assert_eq!(times, [4.0]);
}

#[test]
fn any_two_runs_can_be_compared() {
    let site = six_nights();
    let mut options = Options::default();
    options.compare = Some((RunId(5), RunId(2)));
    render(&site.store, &options).unwrap();
    site.assert_says("pages/compare.html", "Results differ in 6 of the 6 series");
    site.assert_says("pages/compare.html", "better than run 5");
    assert!(site.rows("pages/comparison.csv").iter().all(|row| row["y"] == "0.5"));

    options.compare = Some((RunId(1), RunId(9)));
    let error = render(&site.store, &options).unwrap_err();
    assert!(error.to_string().contains("no run 9"), "{error}");
}

#[test]
fn a_change_is_shown_at_a_size_that_moved_its_way() {
    let site = Site::of(altered(PLAIN.cells(), |_, trial| trial.error = 0.004));
    site.add(altered(PLAIN.cells(), |n, trial| trial.error = if n == 100 { 0.4 } else { 0.003 }));
    site.render();
    site.assert_says("index.html", "worse than run 1 beyond noise 100 0.00400 0.400");
}
