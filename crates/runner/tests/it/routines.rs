//! Routines in suites.

use sumbench_bounds::BoundId;
use sumbench_core::{Arrays, Computed};
use sumbench_host::Routine;
use sumbench_record::{Verdict, Void};
use sumbench_runner::{Data, Suite};

use crate::support::*;

fn suite(formats: &str, strategies: &str, data: &str, sizes: &str) -> Result<Suite, String> {
    let lists = format!("formats = [{formats}]\nstrategies = [{strategies}]\ndata = [{data}]");
    let text = format!("name = 'routines'\ntrials = 19\n{lists}\nsizes = [{sizes}]");
    parse(&text).map_err(|error| error.to_string())
}

#[test]
fn a_routine_runs_once_on_the_same_data_as_a_strategy() {
    let data = "'normal', 'ill-conditioned'";
    let mut suite = suite("'fp16', 'fp32', 'fp64'", "'native-kahan'", data, "1, 700").unwrap();
    suite.add_method(&PLUGINS, "kahan").unwrap();
    suite.roundings = vec![scheme("nearest-even"), scheme("to-odd")];
    assert!(matches!(&*suite.left_out(), [note] if note.contains("does not take sums in fp16")));
    let cells = suite.run().cells;
    let own: Vec<_> = cells.iter().filter(|cell| cell.key.strategy == "native-kahan").collect();
    assert_eq!((own.len(), suite.records()), (2 * 2 * 2, 19 * (8 + 24)));
    for cell in own {
        let (strategy, rounding) = ("kahan".to_owned(), "nearest-even".to_owned());
        let key = sumbench_record::CellKey { strategy, rounding, ..cell.key.clone() };
        let simulated = cells.iter().find(|other| other.key == key).unwrap();
        assert_eq!((&*cell.key.rounding, cell.trials.len()), ("own", 19));
        for (a, b) in cell.trials.iter().zip(&simulated.trials) {
            assert_eq!((a.computed, a.exact, a.error), (b.computed, b.exact, b.error), "{key}");
        }
    }
}

#[test]
fn no_tensor_core_passes_its_own_bound() {
    let devices = "'tensor-core:device=h100', 'tensor-core:device=ada,promote=128'";
    let data =
        "'dot:x=(normal),operands=e4m3', 'dot:x=(uniform:low=0),y=(uniform:low=0),operands=fp16'";
    let cells = suite("'fp32'", devices, data, "1, 33, 2000").unwrap().run().cells;
    let verdict = Verdict::of(&cells);
    assert_eq!((verdict.proved, verdict.void_trials, &verdict.faults[..]), (12, 0, &[][..]));
}

#[test]
fn a_routine_with_nothing_to_do_or_too_much_is_refused() {
    let refusal =
        |data, sizes| suite("'fp32'", "'tensor-core:device=v100'", data, sizes).err().unwrap();
    assert!(refusal("'dot:operands=e4m3'", "9").contains("does not take e4m3 products"));
    assert!(refusal("'dot:operands=fp16'", "1e9").contains("at most 50000000 inputs"));
}

#[test]
fn a_failure_or_a_nan_costs_only_its_own_trial() {
    let moody = Routine::from_fn("moody", |task| match task.arrays {
        Arrays::SumF32([1.0, ..]) => Err("it dislikes ones".to_owned()),
        Arrays::SumF32([2.0, ..]) => Ok(Computed::new(f64::NAN).with_bound(1.0)),
        Arrays::SumF32(x) => Ok(Computed::new(x[0] + x[1]).with_bound(0.0)),
        _ => Err("fp32 comes as float".to_owned()),
    });
    let mut suite = Suite::new("moody");
    (suite.formats, suite.routines) = (vec![format("fp32")], vec![moody]);
    let rows = vec![3.0, 4.0, 1.0, 0.0, 2.0, 0.0, 3e38, 3e38];
    suite.data = vec![(Data::rows("rows", rows, 4).unwrap(), vec![2])];
    let results = suite.run();
    let ([cell], [failure]) = (&*results.cells, &*results.failures) else { panic!("{results:?}") };
    assert_eq!(
        (&failure.trials, &*failure.message),
        (&(1..2), "the routine `moody` failed: it dislikes ones")
    );
    let judged = cell
        .trials
        .iter()
        .map(|it| (it.index, it.void, it.exceeds(it.bound(BoundId::WorstCase).unwrap())));
    assert!(judged.eq([(0, None, false), (2, None, true), (3, Some(Void::Overflow), false)]));
}
