//! The streaming strategies against their definitions, written plainly over the oracle.

use rand::RngExt;

use crate::oracle::Oracle;
use crate::support::*;

fn by_definition(strategy: &str, oracle: &Oracle, x: &[f64]) -> f64 {
    let add = |a: f64, b: f64| oracle.add(a, b, 0);
    let recursive = |x: &[f64]| x.iter().copied().reduce(add).unwrap();
    let finite = |c: f64| if c.is_finite() { c } else { 0.0 };
    let (mut s, mut c) = (x[0], 0.0);
    match strategy {
        "recursive" => recursive(x),
        "pairwise" if x.len() == 1 => x[0],
        "pairwise" => {
            by_definition(strategy, oracle, &x.chunks(2).map(recursive).collect::<Vec<_>>())
        }
        "kahan" => {
            for &x in &x[1..] {
                let y = add(x, -c);
                let t = add(s, y);
                (s, c) = (t, finite(add(add(t, -s), -y)));
            }
            s
        }
        "neumaier" => {
            for &x in &x[1..] {
                let (t, (big, small)) =
                    (add(s, x), if s.abs() >= x.abs() { (s, x) } else { (x, s) });
                (s, c) = (t, add(c, finite(add(add(big, -t), small))));
            }
            if c == 0.0 || !s.is_finite() { s } else { add(s, c) }
        }
        "blocked:size=3" => x.chunks(3).map(recursive).reduce(add).unwrap(),
        _ => {
            let wide = Oracle { format: format("fp64"), ..*oracle };
            oracle.round(x.chunks(3).map(recursive).reduce(|a, b| wide.add(a, b, 0)).unwrap(), 0)
        }
    }
}

#[test]
fn each_strategy_is_its_definition_at_every_size() {
    let mut awkward = Awkward::new(6);
    for name in ["fp16", "bf16:subnormals=off", "e4m3", "e2m3", "fp64"] {
        for (rounding, strategy) in DETERMINISTIC.iter().flat_map(|r| STRATEGIES.map(|s| (*r, s))) {
            let oracle = Oracle { format: format(name), scheme: rounding };
            let exponent = awkward.exponent(&oracle.format);
            let values: Vec<f64> =
                (0..300).map(|_| awkward.value(&oracle.format, exponent, 12)).collect();
            let mut suite = suite_of(name, rounding, strategy, &values);
            suite.data[0].1 = vec![1, 2, 3, 4, 7, awkward.0.random_range(8..300), 300];
            suite.trials = [1, 3, 64][awkward.0.random_range(0..3)];
            let cells = suite.run().cells;
            assert_eq!(cells.len(), 7);
            for cell in cells {
                let expected = by_definition(strategy, &oracle, &values[..cell.key.n as usize]);
                assert!(
                    cell.trials.iter().all(|trial| same(trial.computed, expected)),
                    "{}",
                    cell.key
                );
            }
        }
    }
}
