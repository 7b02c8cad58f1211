//! `sumbench dot`, and routines wherever a strategy is named.

use serde_json::Value;
use sumbench_store::Store;

use crate::support::Sandbox;

const PLAIN: &str = "--rounding nearest-even --strategy recursive";

fn numbers(records: &[Value], field: &str) -> Vec<f64> {
    records.iter().map(|record| record[field].as_f64().unwrap()).collect()
}

#[test]
fn the_operands_are_rounded_and_then_each_product() {
    let sandbox = Sandbox::with_files(&[("x", "3\n5.1\n"), ("y", "7\n9\n")]);
    let line = format!("dot x y --operands e4m3 --format e4m3 --format fp32 {PLAIN}");
    let records = sandbox.run(&format!("{line} --json")).expect(0).json();
    // 5.1 becomes 5. In e4m3 the products 21 and 45 become 20 and 44.
    assert_eq!(numbers(&records, "computed"), [64.0, 66.0]);
    assert_eq!(numbers(&records, "exact"), [66.0, 66.0]);
    assert_eq!(records[0]["data"], "dot:x=(x),y=(y),operands=e4m3");
    sandbox.run(&line).expect(0).says(&["exact sum", "an error of -0.900", "64.0"]);
}

#[test]
fn each_row_starts_from_its_own_initial_value() {
    let sandbox =
        Sandbox::with_files(&[("x", "1 1\n1 2\n"), ("y", "1 1\n3 4\n"), ("c", "256\n0.5\n")]);
    let line = format!("dot x y --rows --initial c --format bf16 {PLAIN} --json");
    let records = sandbox.run(&line).expect(0).json();
    // The initial 256 is added first, so both ones are rounded away.
    assert_eq!(numbers(&records, "computed"), [256.0, 11.5]);
    assert_eq!(numbers(&records, "exact"), [258.0, 11.5]);
    assert_eq!(records[1]["data"], "dot:x=(x),y=(y),initial=(c),row=2");
}

#[test]
fn two_columns_of_one_file_stay_paired_when_shuffled() {
    let sandbox = Sandbox::with_files(&[("t.csv", "a,b\n1,1\n2,10\n3,100\n")]);
    let line = "dot t.csv t.csv --column a --y-column b --shuffle --format fp32 --json";
    let records = sandbox.run(line).expect(0).json();
    assert!(records.len() >= 20 && numbers(&records, "computed").iter().all(|&sum| sum == 321.0));
}

#[test]
fn numbers_that_do_not_pair_up_are_refused_before_any_output() {
    let sandbox = Sandbox::with_files(&[
        ("two", "1\n2\n"),
        ("three", "1\n2\n3\n"),
        ("square", "1 2\n3 4\n"),
        ("wide", "1 2 3\n4 5 6\n"),
        ("tall", "1 2\n3 4\n5 6\n"),
        ("ragged", "1 2 3\n4 5\n"),
        ("gap.csv", "a,b\n1,\n,2\n3,4\n"),
    ]);
    for (arguments, message) in [
        ("two three", "x has 2 numbers and y has 3"),
        ("two three --rows", "two has 2 rows, but three has 3"),
        ("square ragged --rows", "in row 1 x has 2"),
        ("wide tall --column all", "wide is 2 x 3 and tall is 3 x 2"),
        ("square wide --rows", "use `matmul`"),
        ("square square", "pass --column all"),
        ("two two --initial two", "--initial needs one for each"),
        ("square square --rows --initial three", "so 2"),
        ("gap.csv gap.csv --column a --y-column b", "pair the wrong numbers"),
        ("- -", "standard input"),
        ("two two --operands fp17", "fp17"),
        ("two two --operands fp64 --format fp32", "at most 26 bits"),
    ] {
        let ran = sandbox.run(&format!("dot {arguments}")).expect(2).says(&[message]);
        assert_eq!(ran.stdout, "");
    }
    for (x, status) in [("wide", 2), ("tall", 0)] {
        let suite = format!(
            "name = 's'\ntrials = 1\nformats = ['fp32']\nstrategies = ['native-fma']\n\
             data = [{{ x = {{ file = '{x}', column = 'all' }}, \
                        y = {{ file = 'tall', column = 'all' }} }}]"
        );
        sandbox.write("s.toml", suite);
        let ran = sandbox.run("run s.toml").expect(status);
        assert_eq!(ran.stderr.contains("use `matmul`"), status == 2);
    }
    let wide = sandbox.run("dot two two --operands fp64 --json").expect(0).json();
    assert!(!wide.is_empty() && wide.iter().all(|record| record["format"] == "fp64"));
}

#[test]
fn a_routine_runs_once_in_each_format_that_it_takes() {
    let sandbox = Sandbox::with_files(&[("x", "1\n2\n")]);
    let ran = sandbox.run("sum x --strategy native-kahan --trials 5 --json").expect(0);
    let records = ran.says(&["left out", "does not take sums in fp16"]).json();
    let names = records.iter().map(|record| [&record["format"], &record["rounding"]]);
    assert_eq!(names.collect::<Vec<_>>(), [["fp32", "own"], ["fp64", "own"]]);

    let line = "dot x x --operands fp16 --strategy tensor-core:device=v100 --tolerance 0";
    sandbox.run(line).expect(0).says(&["met it", "tensor-core:device=v100"]);
    for line in ["sum x --strategy native-kahan --format bf16", "sum x --strategy tensor-core"] {
        sandbox.run(line).expect(2).says(&["nothing is left to run"]);
    }
}

#[test]
fn a_run_lists_its_routines_and_says_what_it_leaves_out() {
    let suite = "name = 's'\ntrials = 2\nformats = ['bf16', 'fp32']\nstrategies = ['native-fma']\n\
                 data = ['dot:x=(normal),y=(normal)']\nsizes = [10]";
    let sandbox = Sandbox::with_files(&[("s.toml", suite)]);
    sandbox.run("run s.toml").expect(0).says(&["left out: `native-fma`", "2 records"]);
    let run = Store::at(sandbox.path("reports")).latest().unwrap();
    let [plugin] = &run.manifest().plan.plugins[..] else { panic!("{:?}", run.manifest()) };
    assert!(plugin.name == "native-fma" && plugin.sha256.len() == 64);
}
