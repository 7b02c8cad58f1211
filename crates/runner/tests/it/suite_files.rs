//! Reading suites, and the names in them.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sumbench_core::Format;
use sumbench_runner::Data;

use crate::support::*;

const GOOD: &str = r#"name = "good"
trials = 5
formats = ["fp16"]
roundings = ["nearest-even"]
strategies = ["recursive"]
data = ["uniform"]
sizes = { from = 10, to = 500, per_decade = 2 }
delta = 0.05
"#;

/// The good suite with one line replaced, counting from 1.
fn with_line(number: usize, line: &str) -> String {
    let mut lines: Vec<&str> = GOOD.lines().collect();
    lines[number - 1] = line;
    lines.join("\n")
}

#[test]
fn every_stock_suite_is_valid_and_named_as_its_file() {
    for stock in sumbench_stock::SUITES {
        assert_eq!(parse(stock.text).unwrap().name, stock.name);
    }
}

#[test]
fn an_uncrossed_suite_varies_the_scheme_or_the_strategy_but_not_both() {
    let text = with_line(4, r#"roundings = ["nearest-even", "stochastic", "to-odd"]"#)
        .replace(r#"["recursive"]"#, r#"["recursive", "kahan"]"#);
    let crossed = parse(&text).unwrap();
    let uncrossed = parse(&format!("{text}\ncrossed = false")).unwrap();
    assert_eq!([crossed.records(), uncrossed.records()], [6, 4].map(|methods| methods * 5 * 5));
    assert_ne!(crossed.fingerprint(), uncrossed.fingerprint());
}

#[test]
fn sizes_are_swept_sorted_or_taken_from_the_file() {
    let sizes = |text: &str| parse(text).unwrap().data.remove(0).1;
    assert_eq!(sizes(GOOD), [10, 32, 100, 316, 500]);
    assert_eq!(sizes(&with_line(7, "sizes = [1e3, 1_0, 10]")), [10, 1000]);
    assert_eq!(sizes(&with_line(7, "sizes = { from = 1, to = 3, per_decade = 50 }")), [1, 2, 3]);
    assert_eq!(sizes(&with_line(7, "").replace("\"uniform\"", "{ file = \"x.txt\" }")), [3]);
}

#[test]
fn a_mistake_is_refused_with_its_line_and_a_remedy() {
    for (number, line, remedy) in [
        (1, "name = \" \"", "write name ="),
        (2, "trails = 5", "did you mean `trials`"),
        (2, "trials = 0", "from 1 to 10000000"),
        (2, "trials = -1", "from 1 to"),
        (2, "trials = 2.5", "whole number"),
        (2, "trials = ", "not valid TOML"),
        (3, "formats = \"fp16\"", "write formats = [\"fp16\"]"),
        (3, "formats = []", "one or more"),
        (3, "formats = [\"fp16\", \"half\"]", "`fp16` is listed twice"),
        (3, "formats = [\"custom:precision=54,emax=9\"]", "from 2 to 53"),
        (3, "formats = [\"fp16:precision=3\"]", "overflow, subnormals"),
        (4, "roundings = [\"nearest\"]", "did you mean `nearest-"),
        (5, "strategies = [\"blocked:sise=4\"]", "did you mean `size`"),
        (5, "strategies = [\"fabsum:accumulator=bf16\"]", "give it a wider format"),
        (6, "data = [\"uniform:low=2\"]", "`low` must be below `high`"),
        (6, "data = [\"normal:sd=nan\"]", "finite number, at least 0"),
        (6, "data = [\"sum:x=(dot)\"]", "an operand of a sum cannot be a dot product"),
        (6, "data = [\"x.npy\"]", "{ file = \"x.npy\" }"),
        (6, "data = [{ file = \"missing.txt\" }]", "dir/missing.txt"),
        (6, "data = [{ file = \"x\", colum = \"a\" }]", "did you mean `column`"),
        (7, "sizes = { from = 500, to = 10 }", "write from = 10, to = 500"),
        (7, "sizes = [0]", "from 1 to"),
        (7, "sizes = { from = 1, to = 9, per_decade = 0 }", "`per_decade` must be"),
        (8, "delta = 1", "write delta = 0.05"),
        (8, "delta = 0.0", "above 0 and below 1"),
        (8, "delta = nan", "above 0 and below 1"),
    ] {
        let message = parse(&with_line(number, line)).err().expect(line).to_string();
        let is_helpful =
            message.starts_with(&format!("dir/suite.toml:{number}: ")) && message.contains(remedy);
        assert!(is_helpful, "{line} gave: {message}");
    }
}

#[test]
fn what_is_missing_or_too_much_is_refused() {
    let message = |text: &str| parse(text).err().unwrap().to_string();
    assert!(message(&with_line(2, "")).contains("add trials = 50"));
    assert!(message(&with_line(6, "data = [{ file = \"x\" }]")).contains("end `sizes` at 3"));
    let vast =
        with_line(7, "sizes = { from = 1, to = 1e15 }").replace("trials = 5", "trials = 1e7");
    assert!(message(&vast).contains("the most is 50000000"));
    // All these data sets with all their sizes would take 5 GB.
    let data = Vec::from_iter((1..=5000).map(|high| format!("uniform:high={high}")));
    let wide = with_line(7, "sizes = { from = 1, to = 1e15, per_decade = 10000 }");
    let refusal = message(&wide.replace("[\"uniform\"]", &format!("{data:?}")));
    assert!(refusal.contains("at least 1") && refusal.contains("the most is 1000000:"));
}

#[test]
fn formats_have_their_parameters_and_one_canonical_name() {
    for (alias, name, precision, largest, width) in [
        ("Double", "fp64", 53, f64::MAX, 64),
        ("binary32", "fp32", 24, f64::from(f32::MAX), 32),
        ("custom:precision=11,emax=15", "fp16", 11, 65504.0, 16),
        ("FP8-E5M2:overflow=inf", "e5m2", 3, 57344.0, 8),
        (
            "fp8_e4m3:subnormals=off,overflow=saturate",
            "e4m3:overflow=saturate,subnormals=off",
            4,
            448.0,
            8,
        ),
        ("e3m2", "e3m2", 3, 28.0, 6),
        ("e2m3", "e2m3", 4, 7.5, 6),
        ("fp4", "e2m1", 2, 6.0, 4),
        ("custom:emin=-6,emax=7,precision=4", "custom:precision=4,emax=7", 4, 240.0, 8),
    ] {
        let format = format(alias);
        assert_eq!(
            (&*format.to_string(), format.precision(), format.largest(), format.width()),
            (name, precision, largest, width)
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 3000, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_canonical_name_reads_back_as_itself(
        base in "custom|fp16|E4M3|uniform|normal|fabsum|blocked|stochastic-b|\\PC{0,4}",
        settings in prop::collection::vec(
            "(precision|emax|emin|overflow|subnormals|low|sd|size|bits|accumulator|\\PC?)=\
             (-?[0-9]{1,2}|1e[0-9]{1,3}|nan|off|fp32|\\(custom:precision=30,emax=99\\)|\\PC{0,3})",
            0..4,
        ),
    ) {
        let name = if settings.is_empty() { base } else { format!("{base}:{}", settings.join(",")) };
        let readers: [fn(&str) -> Option<String>; 4] = [
            |name| name.parse::<Format>().ok().map(|format| format.to_string()),
            |name| Data::generator(name).ok().map(|data| data.name().to_owned()),
            |name| PLUGINS.scheme(name).ok().map(|scheme| scheme.name().to_owned()),
            |name| PLUGINS.strategy(name).ok().map(|strategy| strategy.name().to_owned()),
        ];
        for read in readers {
            let canonical = read(&name);
            prop_assert_eq!(canonical.as_deref().and_then(read), canonical);
        }
    }

    #[test]
    fn a_damaged_suite_is_read_or_refused_with_its_place(start in 0..GOOD.len(), len in 0..6usize, patch in "[\\PC\n\"\\[\\]{}=]{0,4}") {
        let text = format!("{}{patch}{}", &GOOD[..start], &GOOD[GOOD.len().min(start + len)..]);
        if let Err(error) = parse(&text) {
            prop_assert!(error.to_string().starts_with("dir/suite.toml:"));
        }
    }
}
