//! Parquet.

use polars::prelude::*;
use proptest::sample::Index;
use proptest::{prop_assert, proptest};

use crate::{sample, seeded};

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
