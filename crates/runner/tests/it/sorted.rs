//! Strategies that have their inputs sorted, and Klein's.

use sumbench_record::Trial;
use sumbench_runner::{Data, Suite};

use crate::support::*;

#[test]
fn the_rivals_give_the_right_answers() {
    for row in table("rivals.csv") {
        let values = numbers(&row["values"]);
        for trials in [1, 9] {
            let mut suite = suite_of(&row["format"], &row["rounding"], &row["strategy"], &values);
            suite.trials = trials;
            for trial in &suite.run().cells[0].trials {
                assert_eq!([trial.computed], *numbers(&row["result"]), "{row:?}");
            }
        }
    }
}

#[test]
fn inputs_that_round_to_one_magnitude_keep_their_order() {
    // In bf16 the last two are 256 and -256, and 1 + 256 rounds to 256.
    let increasing = |values: &[f64]| sum("bf16", "nearest-even", "sorted", values).computed;
    assert_eq!(increasing(&[256.9, -256.1, 1.0]), 0.0);
    assert_eq!(increasing(&[-256.9, 256.1, 1.0]), 1.0);
}

#[test]
fn an_infinite_sum_stays_infinite_and_an_empty_one_is_zero() {
    for strategy in ["sorted", "priest", "klein"] {
        let in_fp16 = |values: &[f64]| sum("fp16", "nearest-even", strategy, values);
        assert_eq!(in_fp16(&[60000.0, 1.0, 60000.0, 3.0]).computed, f64::INFINITY, "{strategy}");
        assert_eq!(in_fp16(&[1.0, f64::NEG_INFINITY, 2.0]).computed, f64::NEG_INFINITY);
        assert_eq!(in_fp16(&[1.0, 2.0, 1e6, 3.0]).exact, f64::INFINITY);
        assert!(in_fp16(&[1.0, f64::NAN, 2.0]).computed.is_nan());
        assert_eq!(in_fp16(&[]).computed, 0.0);
    }
}

#[test]
fn a_dot_product_is_sorted_by_its_products_after_its_initial_value() {
    let mut awkward = Awkward::new(41);
    let mut factor = || awkward.value(&format("fp16"), 1, 6);
    let mut pairs: Vec<[f64; 2]> = (0..700).map(|_| [factor(), factor()]).collect();
    let trials_of = |strategy: &str, pairs: &[[f64; 2]]| -> Vec<Trial> {
        let [x, y] = [0, 1].map(|at| Vec::from_iter(pairs.iter().map(|pair| pair[at])));
        let mut suite = suite_of("fp16", "stochastic", strategy, &[]);
        suite.data = vec![dot_data(&x, &y, "fp16", Some(0.01))];
        suite.trials = 11;
        suite.run().cells.remove(0).trials
    };
    let sorted = trials_of("sorted:order=decreasing", &pairs);
    pairs.sort_by(|a, b| (b[0] * b[1]).abs().total_cmp(&(a[0] * a[1]).abs()));
    let facts = |trial: &Trial| (trial.computed, trial.exact, trial.node_norm);
    let expected = trials_of("recursive", &pairs);
    assert_eq!(
        Vec::from_iter(sorted.iter().map(facts)),
        Vec::from_iter(expected.iter().map(facts))
    );
}

#[test]
fn each_size_sorts_its_own_inputs_whatever_else_is_in_the_suite() {
    let text = |formats: &str, strategies: &str, sizes: &str, trials: u64| {
        format!(
            "name = 'sorting'\ntrials = {trials}\ntight = true\nformats = [{formats}]\n\
             roundings = ['nearest-even', 'stochastic']\nstrategies = [{strategies}]\n\
             data = ['normal']\nsizes = [{sizes}]"
        )
    };
    let strategies = "'recursive', 'sorted', 'priest', 'sorted:order=decreasing', 'split-k:size=8'";
    let whole = parse(&text("'fp32', 'fp16'", strategies, "10, 300, 700", 70)).unwrap().run();
    let all = records(&whole);
    let alone = records(&parse(&text("'fp16'", "'sorted'", "300", 3)).unwrap().run());
    assert!(alone.len() == 6 && alone.iter().all(|(key, record)| all[key] == *record));
    for cell in &whole.cells {
        let is_rival = |other: &&sumbench_record::Cell| {
            (&other.key.format, other.key.n) == (&cell.key.format, cell.key.n)
        };
        let first = whole.cells.iter().find(is_rival).unwrap();
        assert!(cell.trials.iter().zip(&first.trials).all(|(a, b)| a.exact == b.exact));
        for trial in &cell.trials {
            let mut certain = trial.bounds.iter().filter(|bound| bound.id.is_deterministic());
            let holds = |value: f64| trial.void.is_some() || trial.error.abs() <= value;
            assert!(certain.all(|it| holds(it.value)), "{trial:?}");
        }
    }
}

#[test]
fn too_many_inputs_are_refused() {
    let text = "name = 'big'\nformats = ['fp32']\nroundings = ['nearest-even']\n\
                strategies = ['priest']\ndata = ['normal']\nsizes = [10000001]\ntrials = 1";
    let refusal = parse(text).err().unwrap().to_string();
    assert!(refusal.contains("`priest`") && refusal.contains("at most 10000000"), "{refusal}");

    let mut suite = suite_of("fp32", "nearest-even", "sorted", &[]);
    suite.data = vec![(Data::generator("normal").unwrap(), vec![5, Suite::MAX_SORTED_SIZE + 1])];
    let results = suite.run();
    assert!(results.cells.len() == 1 && results.failures[0].message.contains("at most 10000000"));
}
