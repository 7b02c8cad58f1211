//! What `sum` and `dot` call proved, where the sampled trials alone would mislead.

use crate::support::{Ran, Sandbox, npy};

const NONE: &str = "none of these choices";

fn sum(arguments: &str, input: impl AsRef<[u8]>) -> Ran {
    Sandbox::new().pipe(&format!("sum - {arguments}"), input).expect(0)
}

/// The ends of the three lines of `--tolerance`: met, probable and always.
fn claims(ran: &Ran) -> [&str; 3] {
    ["  met it", "  proved to, with probability", "  proved to, always"].map(|start| {
        let line = ran.stdout.lines().find(|line| line.starts_with(start)).expect(&ran.stdout);
        line.rsplit("  ").next().unwrap()
    })
}

fn is_proved(ran: &Ran) -> [bool; 2] {
    let [_, probable, always] = claims(ran);
    [probable != NONE, always != NONE]
}

fn within(claim: &str) -> f64 {
    claim.rsplit_once("(within ").expect(claim).1.trim_end_matches(')').parse().unwrap()
}

#[test]
fn a_sum_that_can_overflow_has_no_proof() {
    for strategy in ["recursive", "pairwise", "fabsum:size=1", "kahan", "neumaier"] {
        let flags = format!("--format fp16 --rounding stochastic --strategy {strategy}");
        // The first sum is infinite one time in 16, and the second one time in 65,536.
        let ran = sum(&format!("{flags} --tolerance 1e-2"), "65504 2");
        assert_eq!(is_proved(&ran), [false; 2], "{}", ran.stdout);
        let ran = sum(&format!("{flags} --tolerance 1e-2"), "65504 0x1p-11");
        assert_eq!(is_proved(&ran), [false; 2], "{}", ran.stdout);
        sum(&flags, "65504 0x1p-11").says(&["none", "overflow is not ruled out"]);
        assert_eq!(is_proved(&sum(&format!("{flags} --tolerance 1e-2"), "30000 2")), [true; 2]);
    }
    let saturating = "--format e2m3 --rounding stochastic-a --strategy recursive --tolerance 0.5";
    assert_eq!(is_proved(&sum(&format!("{saturating} --trials 1"), "4 3.25 0.25")), [false; 2]);
}

#[test]
fn a_sum_that_cannot_overflow_keeps_its_proof() {
    let flags = "--format fp16 --strategy recursive --tolerance 0.1 --rounding";
    assert_eq!(is_proved(&sum(&format!("{flags} nearest-even"), "65504 2")), [true; 2]);
    assert_eq!(is_proved(&sum(&format!("{flags} stochastic"), "65472 32")), [true; 2]);
    let swings = "60000 -60000 ".repeat(20) + "60000";
    assert_eq!(is_proved(&sum(&format!("{flags} stochastic"), &swings)), [true; 2]);
    assert_eq!(is_proved(&sum(&format!("{flags} stochastic --shuffle"), swings)), [false; 2]);
    // Rounding up every time would overflow, but that is too unlikely to count against 95%.
    assert_eq!(
        is_proved(&sum(&format!("{flags} stochastic"), "0.5 ".repeat(10_000))),
        [true, false]
    );
}

#[test]
fn a_product_that_can_overflow_has_no_proof() {
    let sandbox = Sandbox::new();
    sandbox.write("x.txt", "255.875\n");
    sandbox.write("y.txt", "256.001\n");
    let flags = "--operands fp32 --format fp16 --rounding stochastic --strategy recursive";
    let ran = sandbox.run(&format!("dot x.txt y.txt {flags} --trials 1 --tolerance 0.1")).expect(0);
    assert_eq!(is_proved(&ran.says(&["overflow is not ruled out"])), [false; 2]);
}

#[test]
fn without_subnormals_only_a_bound_that_allows_for_underflow_is_claimed() {
    // The first sum can round down, and the second is then below the normal range.
    let input = "0x1.004p-14 0x1.008p-14 -0x1.00cp-14";
    let flags = "--format fp16:subnormals=off --rounding stochastic-equal --trials 1 --seed 2";
    let ran = sum(&format!("{flags} --strategy recursive --tolerance 2"), input);
    assert_eq!(within(claims(&ran.says(&["gap-structural"]))[2]), 1.01);
    sum(&format!("{flags} --strategy neumaier"), "1 0x1.004p-14").says(&["underflow"]);
    sum(&format!("{flags} --strategy neumaier"), "1 0.3 -0.7").says(&["worst-case"]);
}

#[test]
fn under_shuffle_a_proof_covers_the_files_own_order() {
    let input = "1.0019\n".repeat(50_000) + &"-1\n".repeat(49_000);
    let flags = "--format fp32 --strategy recursive --rounding nearest-even";
    let in_order = within(claims(&sum(&format!("{flags} --tolerance 1"), &input))[0]);
    assert!((0.027..0.029).contains(&in_order));
    let ran = sum(&format!("{flags} --shuffle --tolerance 1e-2"), &input);
    assert_eq!((claims(&ran)[0] != NONE, is_proved(&ran)), (true, [false; 2]));
    let ran = sum(&format!("{flags} --shuffle --tolerance 1"), &input).says(&["every order"]);
    assert!(within(claims(&ran)[2]) > in_order);
}

#[test]
fn a_routines_bound_covers_no_other_order() {
    let sandbox = Sandbox::new();
    sandbox.write("x.txt", "1\n2\n3\n");
    let dot =
        "dot x.txt x.txt --operands fp16 --format fp32 --strategy tensor-core --tolerance 1e-3";
    assert_eq!(is_proved(&sandbox.run(dot).expect(0).says(&["†", "worst-case"])), [true; 2]);
    assert_eq!(is_proved(&sandbox.run(&format!("{dot} --shuffle")).expect(0)), [false; 2]);
}

#[test]
fn rows_share_the_probability() {
    let row = [vec![1.0_f32], vec![2_f32.powi(-24); 200]].concat();
    let row = Vec::from_iter(row.iter().flat_map(|x| x.to_le_bytes()));
    let file = |rows: usize| npy("<f4", &format!("({rows}, 201)"), &row.repeat(rows));
    let flags = "--rows --format fp32 --rounding stochastic --strategy recursive --trials 1";
    let with = |rows, tolerance: &str| sum(&format!("{flags} --tolerance {tolerance}"), file(rows));
    assert_eq!(is_proved(&with(1, "2.3e-6")), [true, false]);
    assert_eq!(claims(&with(1000, "2.3e-6")), [NONE; 3]);
    let ran = with(1000, "5e-6").says(&["probability 95%", "all 1000 rows together"]);
    let [met, probable, _] = claims(&ran);
    assert!(within(met) < within(probable), "{}", ran.stdout);
}
