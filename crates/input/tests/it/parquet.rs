//! Parquet.

use polars::prelude::*;
use proptest::sample::Index;
use proptest::{prop_assert, proptest};

use crate::{fixture, fixture_bytes, sample, seeded};

fn parquet(mut frame: DataFrame, compression: ParquetCompression) -> Vec<u8> {
    let mut bytes = Vec::new();
    let writer = ParquetWriter::new(&mut bytes).with_compression(compression);
    writer.with_row_group_size(Some(2)).finish(&mut frame).unwrap();
    bytes
}

fn table(compression: ParquetCompression) -> Vec<u8> {
    let frame = df!(
        "name" => ["a", "b", "c", "d"],
        "mass" => [Some(0.5_f32), None, Some(-2.0), Some(4.0)],
        "count" => [1, 2, 3, (1_i64 << 53) + 1],
    );
    parquet(frame.unwrap(), compression)
}

#[test]
fn a_column_is_picked_by_name() {
    let file = table(ParquetCompression::Snappy);
    sample(&file).is_refused(&["2 columns", "\"mass\"", "\"count\""]);
    sample(&file).with("column=MASS").gives(&[0.5, -2.0, 4.0]).notes("skipped 1 empty cell");
    sample(&file).with("column=count").notes("rounded 1 integer");
    sample(&file).with("column=name").is_refused(&["numeric type"]);
    sample(&file).gives_rows(&[&[0.5, 1.0], &[2.0], &[-2.0, 3.0], &[4.0, 9007199254740992.0]]);
}

#[test]
fn lists_are_rows() {
    let lists = [&[1.0, 2.0][..], &[], &[3.0]].map(|list| Series::new("".into(), list));
    let file = sample(parquet(df!("embedding" => lists).unwrap(), ParquetCompression::Zstd(None)));
    file.gives(&[1.0, 2.0, 3.0]).gives_rows(&[&[1.0, 2.0], &[], &[3.0]]);
}

#[test]
fn a_huge_count_anywhere_is_not_allocated() {
    let file = table(ParquetCompression::Uncompressed);
    for count in [&b"\xfc\xff\xff\xff\xff\x07"[..], b"\x7f"] {
        for place in 0..file.len() - count.len() {
            let changed = [&file[..place], count, &file[place + count.len()..]].concat();
            let outcome = sample(changed).with("column=mass").read();
            assert!(outcome.map_or(true, |numbers| numbers.values.len() <= 4));
        }
    }
}

#[test]
fn numbers_inside_structs_and_maps_are_columns() {
    let file = |column| fixture("nested.parquet").with(&format!("column={column}"));
    file("s.a").gives(&[1.5]).notes("skipped 2 empty cells");
    file("s.b.c").gives(&[2.0]);
    file("l").gives_rows(&[&[1.0], &[], &[3.0]]);
    file("m.key").gives(&[10.0]);
    file("wait").is_refused(&["numeric type"]);
    file("void").is_refused(&["no numbers"]);
    file("all")
        .gives(&[1.0, 0.1, 4294967295.0, 1.5, 2.0, 2.5, 0.1, 1.0, 3.0, 0.1])
        .notes("column \"void\": it holds no numbers")
        .notes("\"m.key\" (an index)");
}

#[test]
fn what_is_not_supported_is_neither_damaged_nor_passed_over() {
    fixture("wide-decimal.parquet").with("column=x").gives(&[1.5]);
    let refusal = fixture("wide-decimal.parquet").with("column=all").read().unwrap_err();
    assert!(
        refusal.to_string().ends_with("\"wide\": numbers of more than 38 digits are not supported")
    );
}

#[test]
fn a_changed_value_and_a_second_file_are_noticed() {
    let mut file = fixture_bytes("checksum.parquet");
    sample(file.repeat(2)).is_refused(&["several files"]);
    let value = file.windows(8).position(|bytes| bytes == 2.25_f64.to_le_bytes()).unwrap();
    file[value + 6] += 1;
    sample(file).is_refused(&["damaged", "checksum"]);
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_cut_file_is_refused_and_a_changed_one_never_panics(place: Index, byte: u8) {
        let mut file = table(ParquetCompression::Uncompressed);
        let place = place.index(file.len());
        prop_assert!(sample(&file[..place]).with("column=mass").read().is_err());
        file[place] = byte;
        let changed = sample(&file).with("column=mass").read();
        prop_assert!(changed.map_or(true, |numbers| numbers.values.len() <= 4));
    }
}
