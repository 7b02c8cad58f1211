use serde_json::{Value, json};

use crate::support::{Ran, Sandbox, npy};

const ONE_CHOICE: &str = "--format fp16 --rounding nearest-even --strategy recursive";

fn sum(arguments: &str, input: impl AsRef<[u8]>) -> Ran {
    Sandbox::new().pipe(&format!("sum - {arguments}"), input)
}

fn field(ran: Ran, name: &str) -> Vec<Value> {
    ran.expect(0).json().iter().map(|record| record[name].clone()).collect()
}

/// The words of the first line of the output that has `part` in it.
fn line(ran: &Ran, part: &str) -> String {
    let line = ran.stdout.lines().find(|line| line.contains(part)).expect(&ran.stdout);
    line.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn sums_that_other_tools_got_wrong() {
    let ones = "1\n".repeat(1000);
    let large_term = "1 4096 1 -4096";
    let harmonic: String = (1..=10_000).map(|k| format!("{}\n", 1.0 / f64::from(k))).collect();
    let cases = [
        ("448 18", "e4m3", "recursive", json!("nan")),
        ("448 18", "e4m3:overflow=saturate", "recursive", json!(448.0)),
        ("60000 60000 1", "fp16", "kahan", json!("inf")),
        (large_term, "fp16", "kahan", json!(0.0)),
        (large_term, "fp16", "neumaier", json!(2.0)),
        ("-0 -0", "fp16", "recursive", json!(-0.0)),
        (&ones, "bf16", "recursive", json!(256.0)),
        (&ones, "bf16", "pairwise", json!(1000.0)),
        (&ones, "bf16", "kahan", json!(1000.0)),
        (&ones, "bf16", "neumaier", json!(512.0)),
        (&harmonic, "fp16", "recursive", json!(7.0859375)),
        (&harmonic, "bf16", "recursive", json!(5.0625)),
    ];
    for (input, format, strategy, result) in cases {
        let choice = format!("--format {format} --strategy {strategy} --rounding nearest-even");
        let computed = field(sum(&format!("{choice} --json"), input), "computed");
        assert_eq!(format!("{computed:?}"), format!("{:?}", [result]), "{choice}");
    }
}

#[test]
fn random_schemes_round_up_with_their_odds() {
    let cases = [
        ("0x1p-14", "stochastic", 1.0 / 16.0),
        ("0x1p-13", "stochastic-a:bits=2", 0.0),
        ("0x1p-13", "stochastic-b:bits=2", 0.25),
        ("0x1p-13", "stochastic-c:bits=2", 0.0_f64),
    ];
    for (addend, scheme, odds) in cases {
        let flags = format!("--format fp16 --strategy recursive --rounding {scheme} --json");
        let by_trial = sum(&format!("{flags} --trials 2000"), format!("1 {addend}"));
        let by_row = sum(&format!("{flags} --rows"), format!("1 {addend}\n").repeat(2000));
        for results in [by_trial, by_row].map(|ran| field(ran, "computed")) {
            let up = results.iter().filter(|&result| result != 1.0).count() as f64;
            let deviation = (2000.0 * odds * (1.0 - odds)).sqrt();
            assert_eq!(results.len(), 2000);
            assert!((up - 2000.0 * odds).abs() <= 5.0 * deviation, "{up} under {scheme}");
        }
    }
}

#[test]
fn the_table_tells_the_two_errors_apart() {
    // 1.001 rounds to 1 in bf16, and the sum of those stops at 256.
    let ran = sum("", "1.001\n".repeat(1000)).expect(0);
    assert_eq!(line(&ran, "n "), "n 1000");
    assert_eq!(line(&ran, "exact sum"), "exact sum 1000.9999999999999");
    assert_eq!(line(&ran, "condition"), "condition number 1.00");
    assert!(line(&ran, "bf16:").starts_with("bf16: rounding the inputs gives an error of -1.00"));
    let stalled =
        "recursive nearest-even 256.0 -744 -745 0.1 866 † gap-structural stalls at input 257";
    assert_eq!(line(&ran, " 256.0 "), stalled);
    assert_eq!(line(&ran, "fp64:"), "fp64: no input is rounded");
}

#[test]
fn trouble_is_put_in_words() {
    let cases = [
        (
            "1e5 2e5 1e-9",
            "2 inputs do not fit (the largest value is 65504.0); 1 input becomes zero",
        ),
        ("1 60000 60000", "overflows at input 3"),
        ("1 inf", "2 (1 infinite or nan)"),
        ("0 0", "none"),
    ];
    for (input, words) in cases {
        sum(ONE_CHOICE, input).expect(0).says(&[words]);
    }
    sum("--format e2m1", "4 4").expect(0).says(&["saturates at input 2"]);
}

#[test]
fn a_tolerance_names_the_cheapest_choices() {
    let ones = "1\n".repeat(1000);
    // Pairwise is exact here, and ten levels of fp16 can lose 0.49% at most.
    let ran = sum("--format bf16 --format fp16 --rounding nearest-even --tolerance 5e-3", &ones);
    assert_eq!(line(&ran, "met it"), "met it bf16, pairwise, nearest-even (within 0)");
    assert!(line(&ran, "to, always").starts_with("proved to, always fp16, pairwise, nearest-even"));

    let ran = sum("--format fp16 --strategy recursive --tolerance 0.1", &ones);
    assert!(line(&ran, "probability 95%").contains("fp16, recursive, stochastic"));
    assert!(line(&ran, "to, always").ends_with("none of these choices"));

    // These add without error, so the rounding of the inputs alone is over the tolerance.
    let ran = sum("--format fp16 --tolerance 1e-5", "0.1 0.1").expect(0);
    assert_eq!(line(&ran, "met it"), "met it none of these choices");
    let ran = sum("--format e2m1 --tolerance 0.5", "1e308 1e308").expect(0);
    assert_eq!(line(&ran, "met it"), "met it none of these choices");
}

#[test]
fn with_rows_a_tolerance_holds_for_every_row() {
    let ran = sum("--rows --tolerance 0 --json", "1 2\n4096 1\n3 4").expect(0);
    assert!(ran.stderr.contains("fp32, recursive, nearest-even (within 0)"), "{}", ran.stderr);
    assert_eq!(ran.json().len(), 3 * 14 * (1 + 20));
}

#[test]
fn rows_are_summed_in_order() {
    let input: String = (1..=12).map(|n| "1 ".repeat(n) + "\n").collect();
    let ran = || sum(&format!("{ONE_CHOICE} --rows --json"), &input);
    assert_eq!(field(ran(), "computed"), (1..=12).map(f64::from).collect::<Vec<_>>());
    assert_eq!(field(ran(), "data")[11], "-:row=12");
    let table = sum(&format!("{ONE_CHOICE} --rows"), "name,x,y\nA,2048,1\nB,,").expect(0);
    assert!(
        line(&table, "2049").starts_with("1 2 2049.0 1.00 fp16 0 recursive nearest-even 2048.0")
    );
    assert!(line(&table, " 0.0 ").starts_with("2 0 0.0 none"));
}

#[test]
fn many_rows_are_summarised_and_the_worst_is_named() {
    // Enough for several batches.
    let input = "1 2\n".repeat(20_500) + "2048 1\n2048 1 1 1\n1 inf\n";
    let ran = sum(&format!("{ONE_CHOICE} --rows"), &input).expect(0);
    assert!(ran.stdout.lines().count() < 15, "{}", ran.stdout);
    assert_eq!(line(&ran, "rows "), "rows 20503");
    assert_eq!(line(&ran, "left out"), "left out 1 row whose exact sum is infinite or nan");
    let summary = "recursive nearest-even 20500 exact 2.8 20502 2048.0 2051.0 -3.00";
    assert!(line(&ran, "recursive").starts_with(summary), "{}", ran.stdout);

    let listed = sum(&format!("{ONE_CHOICE} --rows --every-row"), "1 2\n".repeat(21)).expect(0);
    assert_eq!(listed.stdout.lines().count(), 22);
}

#[test]
fn several_files_are_one_sum_without_their_missing_values() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", "id,v\n1,1.5\n2,NA\n");
    sandbox.write("b.csv", "v\n4\n#DIV/0!\nnan\n");
    let command = format!("sum a.csv b.csv --column v {ONE_CHOICE} --json");
    sandbox.run(&command).expect(2).says(&["a.csv, line 3", "--skip-missing"]);
    let ran = sandbox.run(&format!("{command} --skip-missing")).expect(0);
    let ran = ran.says(&["a.csv: skipped 1 missing value", "b.csv: skipped 2 missing values"]);
    assert_eq!(
        (&ran.json()[0]["exact"], &ran.json()[0]["data"]),
        (&json!(5.5), &json!("a.csv+b.csv:column=v"))
    );
}

#[test]
fn a_suite_skips_missing_values_but_not_those_of_a_dot_product() {
    let sandbox = Sandbox::new();
    sandbox.write("a.txt", "1.5\nNA\n4\n");
    sandbox.write("b.npy", npy("|V1", "(1,)", &[0x3e]));
    let run = |data: &str| {
        let choice = "formats = ['fp16']\nroundings = ['nearest-even']\nstrategies = ['recursive']";
        sandbox.write("s.toml", format!("name = 's'\ntrials = 1\n{choice}\ndata = [{data}]"));
        sandbox.run("run s.toml")
    };
    run("{ file = 'a.txt' }").expect(2).says(&["add skip_missing = true"]);
    run("{ x = { file = 'a.txt', skip_missing = true }, y = 'normal' }")
        .expect(2)
        .says(&["a.txt has empty, missing or implied values"]);
    let both = "{ file = 'a.txt', skip_missing = true }, { file = 'b.npy', dtype = 'e5m2' }";
    run(both).expect(0).says(&["skipped 1 missing value"]);
    assert_eq!(field(sandbox.run("export --json"), "exact"), [5.5, 1.5]);
}

#[test]
fn only_random_sums_have_several_trials() {
    let input = "2048 1 1 1 1 -2048";
    let flags = "--format fp16 --format half --strategy recursive --trials 3 --json";
    assert_eq!(field(sum(flags, input), "trial"), [0, 0, 1, 2]);

    let shuffled = |seed| sum(&format!("{ONE_CHOICE} --shuffle --json --seed {seed}"), input);
    assert_eq!(field(shuffled(1), "exact"), [4.0; 20]);
    assert_eq!(field(shuffled(1), "computed"), field(shuffled(1), "computed"));
    assert_ne!(field(shuffled(1), "computed"), field(shuffled(2), "computed"));
    // Three ones and 2048 round to 2052, so an order that ends with -2048 and 1 gives 5.
    sum(&format!("{ONE_CHOICE} --shuffle --trials 500"), input).says(&["from 0.0 to 5.0"]);
}

#[test]
fn the_first_record_is_of_the_first_defaults() {
    let first = &sum("--json --delta 0.01", "1 2").expect(0).json()[0];
    let names = ["format", "rounding", "strategy"].map(|name| first[name].clone());
    assert_eq!(names, ["fp16", "nearest-even", "recursive"]);
    assert_eq!(first["delta"], 0.01);
}

#[test]
fn notes_stay_off_standard_output() {
    let sandbox = Sandbox::new();
    sandbox.write("table.csv", "Title\n\nid;mass\n1;1,5\n2;\n3;2,25\n");
    let ran = sandbox.run(&format!("sum table.csv --column MASS {ONE_CHOICE} --json"));
    let ran = ran.says(&["skipped 3 lines", "skipped 1 empty cell"]);
    assert_eq!(field(ran, "computed"), [3.75]);
}

#[test]
fn a_binary_file_can_come_through_a_pipe() {
    let file = npy("|i1", "(2,)", &[5, 0xff]);
    assert_eq!(field(sum(&format!("{ONE_CHOICE} --json"), file), "computed"), [4.0]);
}

#[test]
fn mistakes_are_named() {
    let cases = [
        ("", "1\n2x\n3", "line 2"),
        ("", "1,234", "--decimal"),
        ("", "", "no numbers"),
        ("--format fp61", "1", "fp16"),
        ("--strategy kahn", "1", "kahan"),
        ("--format fp64 --strategy fabsum", "1", "wider"),
        ("--strategy fabsum:accumulator=e4m3", "1", "--format"),
        ("--tolerance -1", "1", "0 or more"),
        ("--trials 0", "1", "from 1"),
        ("--trials 1e7", "1", "limit"),
        ("--decimal dash", "1", "point and comma"),
    ];
    for (flags, input, message) in cases {
        assert_eq!(sum(flags, input).expect(2).says(&[message]).stdout, "");
    }
    Sandbox::new().run("sum missing.txt").expect(2).says(&["missing.txt"]);
}

#[test]
fn a_broken_bound_or_a_failed_cell_is_a_finding() {
    let sandbox = Sandbox::new();
    let plugin = |name: &str, decide: &str| {
        let source = format!(
            r#"#include "sumbench.h"
            static int32_t decide(const void *i, const sumbench_choices *c, sumbench_error *e) {{ {decide} }}
            static const sumbench_rounding scheme = {{.size = sizeof scheme, .name = "{name}",
                .summary = "", .promises = {{SUMBENCH_NEAREST, 0, 0, 0}}, .decide = decide}};
            SUMBENCH_EXPORT_ROUNDING("1", scheme)"#
        );
        let library = sandbox.c_plugin(name, &source);
        let flags = format!("{ONE_CHOICE} --plugin {library} --rounding {name} --json");
        sandbox.pipe(&format!("sum - {flags}"), "1 0.0001").expect(1)
    };
    let always_away = "for (size_t k = 0; k < c->count; k++) c->away[k] = 1; return 0;";
    assert_eq!(plugin("liar", always_away).says(&["worst-case broke"]).json().len(), 2);
    assert_eq!(plugin("quitter", "return 1;").says(&["failed", "quitter"]).json().len(), 1);
}
