//! The history, and the comparison of two runs.

use sumbench_record::Results;
use sumbench_report::{Options, render};
use sumbench_store::{
    Note, Pairing, PairingOutcome, Plan, RunId, SuiteEntry, TimeRatio, Timing, Timings,
};

use crate::sample::{PLAIN, Sample, altered};
use crate::site::Site;

/// Six timed runs. The first two have timings without pairings, as version 0.1 stored them. The
/// errors double in the fourth run, and one time doubles in the sixth.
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
        let mut note = Timings::new(timings);
        for Timing { name, seconds, .. } in note.timings.iter().filter(|_| night > 2) {
            let median = if *seconds == 4e-9 { 2.0 } else { 1.0 };
            let ratio = TimeRatio::new([median - 0.02, median, median + 0.03], 16);
            let outcome = match night {
                3 => PairingOutcome::First,
                _ => PairingOutcome::Measured { reference: 3, ratio, same_program: false },
            };
            note.pairings.push(Pairing::new(name, "plain", Vec::new(), outcome));
        }
        run.add_note(Note::Timings(note)).unwrap();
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
    assert_eq!(commits(&site, "pages/time-ratios.svg"), ["↑ c0ffee06"]);
    site.assert_says("index.html", "Less accurate than an earlier run in 2 combinations.");
    site.assert_says("index.html", "Slower in 1 benchmark.");
    site.assert_says(
        "pages/compare.html",
        "Run 6 against run 5 Accuracy Not a bit differs in the 6 series",
    );
}

#[test]
fn every_timing_is_drawn_by_date() {
    let site = six_nights();
    let panel = "recursive, bf16, stochastic";
    let times = "pages/time-history.csv";
    assert_eq!(site.series(times, panel, "time", "y"), [2.0, 2.0, 2.0, 2.0, 2.0, 4.0]);
    assert_eq!(site.series("pages/time-ratios.csv", panel, "ratio", "y"), [1.0, 1.0, 2.0]);
    let year = site.store.latest().unwrap().manifest().time[..4].to_owned();
    for figure in ["accuracy-history", "time-history", "time-ratios"] {
        let labels = site.labels(&format!("pages/{figure}.svg"));
        assert!(labels.iter().any(|label| label.contains(&year)), "{labels:?}");
    }
}

#[test]
fn the_front_page_leads_with_the_worst_finding() {
    let site = Site::of(PLAIN.cells());
    let headline = || site.read("index.html").split("h1>").nth(1).unwrap().to_owned();
    site.add(altered(PLAIN.cells(), |_, trial| trial.error /= 20.0));
    site.render();
    assert!(headline().contains("About plain"));

    let run = site.add(PLAIN.cells());
    site.render();
    assert!(headline().contains("Less accurate: ") && headline().contains("20 times the error"));
    site.assert_says("index.html", "To reproduce: sumbench run plain.toml --seed 1 --out");
    site.assert_says("pages/history.html", "--run 3 --accept REASON");

    let mut note = Timings::new(Vec::new());
    let failed = PairingOutcome::Failed { message: "it died".into() };
    note.pairings.push(Pairing::new("<b>", "plain", Vec::new(), failed));
    run.add_note(Note::Timings(note)).unwrap();
    site.render();
    assert!(headline().contains("Failed while being timed: &lt;b&gt;"));

    site.add(altered(PLAIN.cells(), |_, trial| trial.error = 1e9));
    site.render();
    assert!(headline().contains("A proved bound was broken"));
}

#[test]
fn timings_give_accuracy_against_cost() {
    let times = six_nights().series(
        "pages/suite-plain-simulation-time.csv",
        "n = 1,000",
        "stochastic",
        "x",
    );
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
fn a_series_that_differs_from_its_own_past_and_from_its_former_default_counts_once() {
    let schemes = ["mine:bits=8", "mine:bits=2"];
    let site = Site::new();
    for (meaning, factors) in [(schemes[0], [1.0, 2.0]), (schemes[1], [3.0, 4.0])] {
        let names = schemes.into_iter().chain([PLAIN.data, PLAIN.format, PLAIN.strategy]);
        let entries = names.map(|name| {
            let written = if name == meaning { "mine" } else { name };
            SuiteEntry::new(PLAIN.suite, name, written, false)
        });
        let mut writer = site.store.begin(Plan::default()).unwrap();
        writer.set_entries(entries.collect());
        for (rounding, factor) in schemes.into_iter().zip(factors) {
            let cells = Sample { rounding, ..PLAIN }.cells();
            let cells = altered(cells, |_, trial| trial.error *= factor);
            writer.add(Results { cells, failures: Vec::new() }).unwrap();
        }
        writer.commit().unwrap();
    }
    site.render();
    for page in ["index.html", "pages/compare.html"] {
        site.assert_says(page, "Less accurate in 2 combinations.");
        site.assert_says(page, " in 6 of the 6 series");
    }
}

#[test]
fn a_change_is_shown_at_a_size_that_moved_its_way() {
    let site = Site::of(altered(PLAIN.cells(), |_, trial| trial.error = 0.004));
    site.add(altered(PLAIN.cells(), |n, trial| trial.error = if n == 100 { 0.4 } else { 0.003 }));
    site.render();
    site.assert_says("index.html", "worse than run 1 beyond noise 100 0.00400 0.400");
}
