//! `tensor-core`

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use sumbench_core::ExactSum;
use sumbench_host::Routine;

use crate::tensor_core_oracle::Unit;
use crate::{PLUGINS, draw, format, numbers, rows, same};

/// The device, operands, working format, N, F and floor of every unit.
const UNITS: &str = "\
    v100 fp16 fp32 4 23 -999, v100 fp16 fp16 4 23 -19, \
    a100 fp16 fp32 8 24 -132, a100 fp16 fp16 8 24 -20, a100 bf16 fp32 8 24 -132, \
    a100 tf32 fp32 4 24 -132, \
    ada fp16 fp32 8 24 -132, ada fp16 fp16 8 24 -20, ada bf16 fp32 8 24 -132, \
    ada tf32 fp32 4 24 -132, ada e4m3 fp32 16 13 -132, ada e4m3 fp16 16 13 -20, \
    ada e5m2 fp32 16 13 -132, ada e5m2 fp16 16 13 -20, \
    h100 fp16 fp32 16 25 -133, h100 fp16 fp16 16 25 -21, h100 bf16 fp32 16 25 -133, \
    h100 tf32 fp32 8 25 -133, h100 e4m3 fp32 32 13 -133, h100 e5m2 fp32 32 13 -133, \
    b200 fp16 fp32 16 25 -133, b200 fp16 fp16 16 25 -21, b200 bf16 fp32 16 25 -133, \
    b200 tf32 fp32 8 25 -133";

fn units() -> impl Iterator<Item = (&'static str, Unit)> {
    UNITS.split(", ").map(|line| {
        let words: Vec<&str> = line.split(' ').collect();
        let [block, fraction_bits, floor] = [3, 4, 5].map(|at| words[at].parse::<i32>().unwrap());
        let (operands, format) = (format(words[1]), format(words[2]));
        (words[0], Unit { operands, format, block: block as usize, fraction_bits, floor })
    })
}

fn tensor_core(device: &str, promote: usize) -> Routine {
    PLUGINS.routine(&format!("tensor-core:device={device},promote={promote}")).unwrap()
}

#[test]
fn the_vectors_are_met_by_the_routine_and_by_the_oracle() {
    let rows = rows(include_str!("../vectors/tensor-core.csv"));
    assert_eq!(rows.len(), 144);
    for [device, operands, working, x, y, initial, result] in rows {
        let (operands, working, [x, y]) = (format(operands), format(working), [x, y].map(numbers));
        let (initial, result) = (numbers(initial)[0], numbers(result)[0]);
        let computed = tensor_core(device, 0).dot(&working, &operands, &x, &y, Some(initial));
        assert!(same(computed.unwrap().value, result), "{device} {operands} {working} {x:?}");
        let key = (device, operands, working);
        let (_, unit) =
            units().find(|(of, unit)| (*of, unit.operands, unit.format) == key).unwrap();
        assert!(same(unit.dot(&x, &y, initial, 0), result));
    }
}

#[test]
fn it_agrees_with_the_oracle_and_keeps_within_its_bound() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(4);
    let (mut subnormal, mut infinite, mut nan, mut near_bound) = (0, 0, 0, 0);
    for (device, unit) in units() {
        for case in 0..600 {
            let n = rng.random_range(0..[10, 70, 300][case % 3]);
            let promote = [0, 0, 0, 5, 32, 128][rng.random_range(0..6)];
            let mut list = |format, n| {
                let is_tame = rng.random_ratio(1, 3);
                draw(&mut rng, format, n, is_tame)
            };
            let (x, y) = (list(&unit.operands, n), list(&unit.operands, n));
            let initial = (case % 2 == 0).then(|| list(&unit.format, 1)[0]);
            let computed = tensor_core(device, promote)
                .dot(&unit.format, &unit.operands, &x, &y, initial)
                .unwrap();
            let (value, right) =
                (computed.value, unit.dot(&x, &y, initial.unwrap_or(0.0), promote));
            let case = || format!("{device} {} {promote} {initial:?} {x:?} {y:?}", unit.format);
            assert!(same(value, right), "{value:?} for {right:?}: {}", case());

            assert_eq!(computed.bound.is_some(), value.is_finite());
            if let Some(bound) = computed.bound {
                let mut exact = ExactSum::default();
                x.iter()
                    .zip(&y)
                    .map(|(x, y)| x * y)
                    .chain(initial)
                    .for_each(|term| exact.add(term));
                let error = exact.error_of(value).abs();
                assert!(error <= bound, "{error:?} is past {bound:?}: {}", case());
                near_bound += usize::from(error > bound / 2.0);
            }
            subnormal += usize::from(value != 0.0 && value.abs() < 2f64.powi(unit.format.emin()));
            infinite += usize::from(value.is_infinite());
            nan += usize::from(value.is_nan());
        }
    }
    let reached = [subnormal, infinite, nan, near_bound];
    assert!(reached.iter().all(|&count| count > 100), "{reached:?}");
}

#[test]
fn it_takes_what_the_device_has_and_says_why_not() {
    let names =
        ["fp64", "fp32", "tf32", "fp16", "bf16", "e5m2", "e4m3", "e3m2", "e2m1"].map(format);
    for device in ["v100", "a100", "ada", "h100", "b200"] {
        for (working, operands) in names.iter().flat_map(|a| names.iter().map(move |b| (*a, *b))) {
            let key = (device, operands, working);
            let is_there = units().any(|(of, unit)| (of, unit.operands, unit.format) == key);
            assert_eq!(tensor_core(device, 0).takes(&working, Some(&operands)).is_ok(), is_there);
        }
    }
    let refusal = |working: &str, operands: Option<&str>| {
        tensor_core("a100", 0).takes(&format(working), operands.map(format).as_ref()).unwrap_err()
    };
    assert!(
        refusal("fp32", Some("e4m3")).ends_with("operands of this device are fp16, bf16, tf32")
    );
    assert!(refusal("fp16", Some("bf16")).ends_with("adds bf16 products in fp32"));
    assert!(refusal("fp32", None).contains("take `constant` as y"));
}
