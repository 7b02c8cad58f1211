//! Sums, dot products and rows.

use sumbench_api::files::{self, ReadOptions, Source};
use sumbench_api::plugins::Plugins;
use sumbench_api::sum::{Label, Options, Summation, Terms};
use sumbench_api::{BoundId, ErrorKind, Records, Silent, Tensor, dot, run, sum};

use crate::support::{bits, message, numbers};

fn options(formats: &[&str], roundings: &[&str], strategies: &[&str]) -> Options {
    let owned = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect();
    let mut options = Options::default();
    options.formats = owned(formats);
    options.roundings = owned(roundings);
    options.strategies = owned(strategies);
    options
}

fn summation(options: &Options) -> Summation<'static> {
    Summation::new(options, &Plugins::load(&[]).unwrap(), &Silent).unwrap()
}

fn rows_of(options: &Options, x: &[f64], y: Option<&[f64]>, len: usize) -> Records {
    let matrix = |values: &[f64]| Tensor::new(values.to_vec(), &[values.len() / len, len]).unwrap();
    summation(options).records(&Label::new("x"), matrix(x), y.map(matrix), None).unwrap()
}

#[test]
fn a_sum_comes_with_its_error_and_its_bounds() {
    let records = sum(&[1.0_f32; 1000], "bf16").run().unwrap();
    assert_eq!(
        [records.computed(), records.exact(), records.error()],
        [[256.0], [1000.0], [-744.0]]
    );
    assert_eq!(records.numbers("stagnated_at").unwrap(), [257.0]);
    assert_eq!(records.texts("strategy").unwrap(), ["recursive"]);
    assert!(records.numbers("strategy").is_none() && records.texts("nothing").is_none());
    let trial = records.trials().next().unwrap();
    assert!(trial.bound(BoundId::WorstCase).unwrap().value >= 744.0);
}

#[test]
fn errors_have_kinds() {
    let kind = |error| ErrorKind::of(&error);
    assert_eq!(kind(sum(&[1.0], "bf17").run().unwrap_err()), ErrorKind::BadInput);
    assert_eq!(kind(run("missing.toml").unwrap_err()), ErrorKind::NotFound);
    let read = |path| files::read(&[Source::File(path)], &ReadOptions::default(), &Silent);
    let empty = tempfile::NamedTempFile::new().unwrap();
    assert_eq!(kind(read("missing.csv".into()).unwrap_err()), ErrorKind::NotFound);
    assert_eq!(kind(read(empty.path().to_owned()).unwrap_err()), ErrorKind::BadInput);
    let mut many = options(&["bf16", "fp16"], &["stochastic"], &["recursive"]);
    many.trials = Some(10_000_000);
    let error = Summation::new(&many, &Plugins::load(&[]).unwrap(), &Silent).err().unwrap();
    assert!(error.to_string().ends_with("lower trials or name fewer choices"), "{error}");
    assert_eq!(kind(error), ErrorKind::TooLarge);
}

#[test]
fn routines_and_strategies_come_in_the_order_that_was_asked_for() {
    let names = ["native-pairwise", "recursive", "native-kahan", "pairwise"];
    let records = rows_of(&options(&["fp32"], &["nearest-even"], &names), &[1.0; 6], None, 3);
    let listed = records.texts("strategy").unwrap();
    assert!(listed.iter().map(|name| name.split(':').next().unwrap()).eq(names.repeat(2)));
}

#[test]
fn a_routine_that_takes_no_format_does_not_stop_the_others() {
    let both = options(&["fp16"], &["nearest-even"], &["native-pairwise", "recursive"]);
    assert_eq!(rows_of(&both, &[1.0, 2.0], None, 2).computed(), [3.0]);
    let alone = sum(&[1.0], "fp16").strategy("native-pairwise").run();
    assert!(message(alone).starts_with("nothing is left to run"));
}

#[test]
fn a_row_has_the_same_bits_beside_any_others() {
    let x = numbers(1, 9 * 40, 3);
    for shuffle in [false, true] {
        let mut options = options(&["bf16"], &["nearest-even", "stochastic"], &["recursive"]);
        options.trials = Some(3);
        options.shuffle = shuffle;
        let together = rows_of(&options, &x, None, 40);
        assert_eq!(together.len(), 9 * if shuffle { 6 } else { 4 });

        // Every other row is cut short, so that no two neighbours can run side by side.
        let cut = |(place, row): (usize, &'_ [f64])| row[..40 - place % 2].to_vec();
        let ragged: Vec<Vec<f64>> = x.chunks(40).enumerate().map(cut).collect();
        let terms: Vec<_> = ragged.iter().map(|row| Terms::sum(&row[..])).collect();
        let apart =
            Records::from(summation(&options).records_of_rows(&Label::new("x"), &terms).unwrap());

        let each = together.len() / 9;
        let whole_rows =
            |all: Vec<f64>| bits(&all.chunks(each).step_by(2).collect::<Vec<_>>().concat());
        assert_eq!(whole_rows(together.computed()), whole_rows(apart.computed()));
        assert_eq!(together.texts("data"), apart.texts("data"));
        assert_eq!(together.numbers("trial"), apart.numbers("trial"));
    }
}

#[test]
fn tiny_products_get_one_answer_and_a_row_out_of_reach_fails_alone() {
    let mut options = options(&["fp64"], &["nearest-even"], &["recursive"]);
    options.dot = true;
    let alone = dot(&[1e-140], &[1e-140], "fp64").run().unwrap().computed();
    assert_eq!(alone, [1e-140 * 1e-140]);

    let x = [1e-140, 1e-200, 3.0];
    let records = rows_of(&options, &x, Some(&x), 1);
    assert_eq!(records.computed(), [alone[0], 9.0]);
    assert_eq!(records.texts("data").unwrap(), ["x:row=1", "x:row=3"]);
    let [failure] = &records.failures[..] else { panic!("{:?}", records.failures) };
    assert_eq!((&*failure.key.data, failure.trials.clone()), ("x:row=2", 0..1));
    assert!(message(dot(&[1e-200], &[1e-200], "fp64").run()).contains("out of reach"));
}

#[test]
fn records_that_are_stored_have_the_hash_of_their_numbers() {
    let records = || sum(&[1.0, 2.0], "bf16").run().unwrap();
    let folder = tempfile::tempdir().unwrap();
    let store = sumbench_api::Store::at(folder.path());
    sumbench_api::report::of_results(records(), &store, &Silent).unwrap();
    let stored = store.latest().unwrap().columns().unwrap().texts("data_id").unwrap();
    assert!(stored[0].starts_with("sha256:"));
    assert_eq!(Some(stored), records().texts("data_id"));
}
