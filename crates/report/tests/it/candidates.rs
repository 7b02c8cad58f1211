//! What the report says of the candidates of `compare`.

use sumbench_record::Cell;
use sumbench_store::{Candidate, Interval, Note, SchemeProfile, Timing, Timings};

use crate::sample::{PLAIN, Sample, altered, overflow};
use crate::site::Site;

const SIZES: &[u64] = &[4, 8, 16, 32];

/// The errors of `stochastic`, each times a factor that depends on the size.
fn scaled(rounding: &str, factor: impl Fn(u64) -> f64) -> Vec<Cell> {
    let error = |index: u64| (index as f64 - 10.0) * 1e-5;
    let cells = Sample { rounding, sizes: SIZES, ..PLAIN }.cells();
    altered(cells, |n, trial| trial.error = factor(n) * error(trial.index))
}

fn profile(change: impl FnOnce(&mut SchemeProfile)) -> SchemeProfile {
    let near = |value: f64| Interval { low: value - 0.001, value, high: value + 0.001 };
    let mut profile = SchemeProfile {
        moves_exact: false,
        unbiased: false,
        has_state: false,
        promised_bias: None,
        samples: 1000,
        outward: near(-0.125),
        upward: near(0.0),
        variance: near(0.17),
        odds: [0.25, 0.75].map(|fraction| (fraction, [near(0.25); 2])).into(),
    };
    change(&mut profile);
    profile
}

/// The report on `mine` and `stochastic`, and its words for a terminal.
fn compared(mine: Vec<Cell>, profile: SchemeProfile) -> (Site, String) {
    let mut names: Vec<String> = mine.iter().map(|cell| cell.key.rounding.clone()).collect();
    names.dedup();
    let site = Site::new();
    let run = site.add([mine, scaled("stochastic", |_| 1.0)].concat());
    let candidate = |name| Candidate {
        suite: PLAIN.suite.into(),
        name,
        reference: "stochastic".into(),
        profile: Some(profile.clone()),
    };
    run.add_note(Note::Candidates(names.into_iter().map(candidate).collect())).unwrap();
    let name = Timing::name_of("bf16", "mine", "recursive");
    let timing = Timing { name, seconds: 2.5e-9, calibration_seconds: 1e-10 };
    run.add_note(Note::Timings(Timings::new(vec![timing]))).unwrap();
    let words = site.render().conclusions.split_whitespace().collect::<Vec<_>>().join(" ");
    (site, words)
}

pub fn parted() -> (Site, String) {
    // Better at first, then the same, and worse from 16 on.
    compared(scaled("mine", |n| n as f64 / 8.0), profile(|_| {}))
}

#[track_caller]
fn assert_has(words: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(words.contains(phrase), "{phrase:?} is not in:\n{words}");
    }
}

#[test]
fn the_page_and_the_terminal_open_with_the_same_answers() {
    let (site, terminal) = parted();
    let page = site.words("index.html");
    assert!(
        terminal.starts_with("mine is less accurate than stochastic, from n = 16."),
        "{terminal}"
    );
    for words in [&terminal, &page] {
        let phrases = [
            "mine is biased toward zero",
            "most clearly at 0.750, where they are 0.250",
            "−0.12500 ± 0.00100",
            "parts from stochastic at n = 16. At n = 32 its error is 4.00 (4.00 to 4.00) times",
            "makes no promise about its bias",
            "2.50",
        ];
        assert_has(words, &phrases);
    }
    assert!(page.find("One rounding") < page.find("Every proved bound held"));
    assert!(!page.contains("The paper"));
    let ratios = site.series("pages/plain-paired.csv", "", "mine", "y");
    assert_eq!(ratios, [0.5, 1.0, 2.0, 4.0]);
}

#[test]
fn a_difference_that_does_not_last_is_no_parting() {
    let reordered = altered(scaled("mine", |_| 1.0), |n, trial| {
        trial.error =
            if n == 8 { 9.0 * trial.error } else { (trial.index * 2 % 21) as f64 * 1e-5 - 1e-4 };
    });
    let (_, words) = compared(reordered, profile(|_| {}));
    assert_has(
        &words,
        &["no lasting difference in accuracy from stochastic up to n = 32", "within noise 1.00 ("],
    );
    let one_sided = altered(scaled("mine", |_| 1.0), |_, trial| trial.error = trial.error.abs());
    let (_, words) = compared(one_sided, profile(|_| {}));
    assert_has(&words, &["but its errors are biased, from n = 4", "errs upward on average"]);
    let (_, words) = compared(scaled("mine", |_| 1.0), profile(|_| {}));
    assert_has(&words, &["gives the results of stochastic, bit for bit"]);
}

#[test]
fn an_overflow_ends_the_comparison_and_is_told() {
    let cells = altered(scaled("mine", |_| 0.5), |n, trial| {
        if n == 32 {
            overflow(trial);
        }
    });
    let (_, words) = compared(cells, profile(|_| {}));
    assert_has(
        &words,
        &["mine is more accurate", "Beyond n = 16, some errors are not finite", "void: overflow"],
    );
}

#[test]
fn a_scheme_without_a_bound_is_told_why() {
    let unbounded = altered(scaled("mine", |_| 1.0), |_, trial| trial.bounds.clear());
    let (_, words) = compared(unbounded, profile(|profile| profile.moves_exact = true));
    assert_has(&words, &["mine has none: it may move a representable value"]);
}

#[test]
fn a_promise_that_the_odds_belie_is_not_taken_on_trust() {
    // The odds are 0.25 at a fraction of 0.75.
    for (bias, is_kept) in [(0.5, true), (0.4, false)] {
        let promising = profile(|profile| profile.promised_bias = Some(bias));
        let (_, words) = compared(scaled("mine", |_| 1.0), promising);
        assert_eq!(words.contains("MORE BIAS than it promises"), !is_kept, "{words}");
        assert_eq!(words.contains("bound is proved for it"), is_kept, "{words}");
    }
}

#[test]
fn a_broken_bound_still_heads_the_page() {
    let (site, words) = compared(scaled("mine", |_| 1e6), profile(|_| {}));
    assert_has(&words, &["BROKEN: worst case"]);
    let page = site.words("index.html");
    assert!(page.find("A proved bound was broken").unwrap() < page.find("One rounding").unwrap());
}

#[test]
fn all_that_were_asked_for_share_one_chart() {
    let many = (1..=14).flat_map(|bits| scaled(&format!("mine:bits={bits}"), |_| 1.0));
    let (site, _) = compared(many.collect(), profile(|_| {}));
    let rows = site.rows("pages/suite-plain-error.csv");
    assert_eq!(rows.len(), 15 * SIZES.len());
    assert!(rows.iter().all(|row| row["panel"].is_empty()));
}
