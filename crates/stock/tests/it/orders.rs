//! `numpy` and `strided`

use crate::{format, numbers, rows, simulate};

#[test]
fn the_vectors_are_met() {
    let rows = rows(include_str!("../vectors/orders.csv"));
    assert_eq!(rows.len(), 36);
    for [name, scheme, strategy, values, result] in rows {
        let sum = simulate(&format(name), scheme, strategy, &numbers(values));
        assert_eq!(sum, numbers(result)[0], "{name} {scheme} {strategy} {values}");
    }
}

/// The file has `x.astype(dtype).sum()`, where `i = np.arange(1, n + 1)` and
/// `x = ((i * i + n) % 10007 - 5003) / (i % 97 + 1)`.
#[test]
fn numpy_gives_what_numpy_gave() {
    let rows = rows(include_str!("../vectors/numpy.csv"));
    assert!(rows.len() > 300);
    for [n, fp32, fp64] in rows {
        let n: i64 = n.parse().unwrap();
        for (format, result) in [(format("fp32"), fp32), (format("fp64"), fp64)] {
            let input = |i: i64| ((i * i + n) % 10007 - 5003) as f64 / (i % 97 + 1) as f64;
            let values: Vec<f64> = (1..=n).map(|i| format.nearest(input(i))).collect();
            let sum = simulate(&format, "nearest-even", "numpy", &values);
            assert_eq!(sum, numbers(result)[0], "{format}, n = {n}");
        }
    }
}

#[test]
fn strided_is_recursive_with_one_lane_and_pairwise_with_a_lane_for_each() {
    let fp16 = format("fp16");
    for n in 1..=128 {
        let values: Vec<f64> = (1..=n).map(|i| fp16.nearest(f64::from(i).sqrt().tan())).collect();
        let sum = |strategy: &str| simulate(&fp16, "toward-zero", strategy, &values);
        assert_eq!(sum("strided:lanes=1"), sum("recursive"));
        assert_eq!(sum("strided:lanes=128"), sum("pairwise"));
    }
}
