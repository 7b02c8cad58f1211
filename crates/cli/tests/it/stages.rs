//! Operands, result formats and `matmul` on the command line.

use crate::support::Sandbox;

#[test]
fn a_narrow_dot_product_is_also_computed_as_frameworks_do() {
    let sandbox = Sandbox::with_files(&[("x", "300\n300\n"), ("y", "300\n-299\n")]);
    let line = "dot x y --format fp16 --rounding nearest-even";
    let records = sandbox.run(&format!("{line} --json")).expect(0).json();
    let [.., accumulated, as_frameworks_do] = &records[..] else { panic!("{records:?}") };
    assert_eq!(accumulated["computed"], "nan");
    assert_eq!(as_frameworks_do["computed"], 300.0);
    assert_eq!(as_frameworks_do["data"], "dot:x=(x),y=(y),operands=fp16,result_format=fp16");
    let met = "fp16 through fp32, recursive, nearest-even (within 0)";
    sandbox
        .run(&format!("{line} --tolerance 1e-3"))
        .expect(0)
        .says(&["\nfp16 through fp32: ", met]);
}

#[test]
fn the_rounding_of_operands_is_laid_to_their_own_format() {
    let sandbox = Sandbox::with_files(&[("x", "1000\n1\n"), ("y", "1.1\n1\n"), ("c", "1e39\n")]);
    let ran = sandbox.run("dot x y --operands e4m3 --format fp32").expect(0);
    ran.says(&["fp32: 1 input does not fit e4m3 (the largest value is 448"]);
    let ran = sandbox.run("dot y y --operands e4m3 --y-operands e5m2 --format fp32").expect(0);
    ran.says(&["fp32: rounding the inputs to e4m3 and e5m2 gives an error of -0.0850"]);
    let ran = sandbox.run("dot y y --initial c --operands e4m3 --format fp32").expect(0);
    ran.says(&["1 input does not fit fp32 (the largest value is 3.4"]);
}

#[test]
fn nothing_is_proved_from_one_set_of_random_operands() {
    let line = "sum - --operands e4m3 --operand-rounding stochastic --format fp32 --tolerance 0.5";
    let ran = Sandbox::new().pipe(line, "1.05\n1.3\n").expect(0);
    let always = ran.stdout.lines().find(|line| line.contains("proved to, always")).unwrap();
    assert!(always.ends_with("none of these choices"), "{always}");
}

#[test]
fn a_summary_shows_the_adding_apart_from_the_operands() {
    let row = format!("{}\n", "1.05 ".repeat(600));
    let sandbox = Sandbox::with_files(&[("x", &row.repeat(21))]);
    let line = "dot x x --rows --operands e4m3 --format bf16 --rounding nearest-even";
    let ran = sandbox.run(&format!("{line} --strategy recursive --strategy pairwise")).expect(0);
    let cells = |strategy: &str| {
        let line = ran.stdout.lines().find(|line| line.trim_start().starts_with(strategy)).unwrap();
        Vec::from_iter(line.split_whitespace())
    };
    // The operands are 1, and the exact sum 661.5. Only the recursive sum adds them wrongly.
    assert_eq!(
        cells("pairwise")[3..],
        ["1.0", "1.0", "1", "600.0", "661.5", "-61.5", "exact", "exact"]
    );
    assert_eq!(cells("recursive")[9..11], ["0.2", "0.2"]);
}

#[test]
fn matmul_summarises_a_product_and_saves_it() {
    let files = [("a", "1 2 3\n4 5 6.1\n"), ("b", "1 0\n0 1\n1 2\n"), ("c", "10 20\n")];
    let sandbox = Sandbox::with_files(&files);
    let ran = sandbox.run("matmul a b --operands e4m3 --initial c --save out.npy").expect(0);
    ran.says(&["elements  4", "fp32, operands=e4m3", "worst element", "[1, 1]", "-0.200"]);
    let saved = sandbox.run(
        "sum out.npy --rows --format fp64 --rounding nearest-even --strategy recursive --json",
    );
    let sums =
        Vec::from_iter(saved.expect(0).json().iter().map(|record| record["computed"].clone()));
    assert_eq!(sums, [14.0 + 28.0, 20.0 + 37.0]);
    sandbox.run("matmul a a").expect(2).says(&["(2, 3) and (2, 3) do not fit"]);
    sandbox.run("matmul a b --initial a").expect(2).says(&["initial values have the shape (2, 3)"]);
}

#[test]
fn round_takes_a_block_format() {
    let ran = Sandbox::new().pipe("round --format mxfp4", "100\n\n30\n3\n").expect(0);
    assert_eq!(ran.stdout, "96.0\n\n32.0\n0.0\n");
}
