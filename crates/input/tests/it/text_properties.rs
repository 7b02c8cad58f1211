//! Random tables, saved in random styles.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::{sample, seeded};

#[derive(Clone, Debug)]
struct Style {
    preamble: &'static str,
    delimiter: &'static str,
    line_end: &'static str,
    decimal_comma: bool,
    quoted: bool,
    labelled: bool,
    by_name: bool,
    encoding: u8,
}

fn styles() -> impl Strategy<Value = Style> {
    let preambles = &["", "Survey of 2024, part 3\n\n", "# 1 2 3\n", "Gain: 1.5\nRuns: 12\n\n"][..];
    let delimiters = &[",", ", ", ";", "\t", "|", "   "][..];
    (
        select(preambles),
        select(delimiters),
        select(&["\n", "\r\n", "\r"][..]),
        any::<[bool; 4]>(),
        0..4_u8,
    )
        .prop_map(|(preamble, delimiter, line_end, flags, encoding)| {
            let [decimal_comma, quoted, labelled, by_name] = flags;
            let decimal_comma = decimal_comma && (quoted || delimiter == ";");
            Style {
                preamble,
                delimiter,
                line_end,
                decimal_comma,
                quoted,
                labelled,
                by_name,
                encoding,
            }
        })
}

fn values() -> impl Strategy<Value = Vec<f64>> {
    let cents = (-1_000_000..1_000_000).prop_map(|cents| f64::from(cents) / 100.0);
    prop::collection::vec(prop_oneof![cents, (-999..999).prop_map(f64::from), -1e-9..1e-9], 2..20)
}

impl Style {
    fn cells(&self, values: &[f64]) -> Vec<String> {
        let mark = if self.decimal_comma { "," } else { "." };
        values.iter().map(|value| format!("{value:?}").replace('.', mark)).collect()
    }

    fn save(&self, cells: &[String]) -> crate::Sample {
        let quote = if self.quoted { "\"" } else { "" };
        let row = |label: &str, cell: &str| {
            let label = format!("{quote}{label}{quote}{}", self.delimiter);
            format!("{}{quote}{cell}{quote}\n", if self.labelled { &label } else { "" })
        };
        let rows: String = cells.iter().map(|cell| row("café", cell)).collect();
        let text = format!("{}{}{rows}", self.preamble, row("name", "Mass"));
        let text = text.replace('\n', self.line_end);
        let marked = format!("\u{feff}{text}");
        let bytes = match self.encoding {
            0 => text.into_bytes(),
            1 => marked.into_bytes(),
            2 => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            _ => text.chars().map(|latin| latin as u8).collect(),
        };
        sample(bytes).with(if self.by_name { "column=mass" } else { "" })
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn a_table_reads_the_same_in_any_style(values in values(), style in styles()) {
        let is_ambiguous = style.decimal_comma && !style.labelled && !style.quoted && !style.by_name;
        let file = style.save(&style.cells(&values));
        file.with(if is_ambiguous { "decimal=comma" } else { "" }).gives(&values);
    }

    #[test]
    fn a_stray_character_is_found_on_its_line(
        values in values(),
        style in styles(),
        (row, place, stray) in (any::<Index>(), any::<Index>(), select(&['q', 'O', '$', '/'][..])),
    ) {
        let mut cells = style.cells(&values);
        let row = row.index(cells.len());
        let place = 1 + place.index(cells[row].len());
        cells[row].insert(place, stray);
        let file = style.save(&cells).with(if style.decimal_comma { "decimal=comma" } else { "" });
        let line = style.preamble.lines().count() + 2 + row;
        file.is_refused(&[&format!("line {line}:")]);
    }

    #[test]
    fn any_text_gives_numbers_or_a_message(
        text in "([0-9]{1,3}|[-.,;\t \"#|xé−]|\n|\r|total|---){0,30}",
        options in select(&["", "column=2", "column=x", "column=all", "skip=1", "decimal=comma", "delimiter=;"][..]),
    ) {
        let file = sample(&text).with(options);
        prop_assert!(file.read().map_or(true, |numbers| !numbers.values.is_empty()));
        prop_assert!(file.try_rows().map_or(true, |rows| !rows.is_empty()));
    }

    #[test]
    fn any_bytes_give_numbers_or_a_message(bytes: Vec<u8>) {
        prop_assert!(sample(bytes).read().map_or(true, |numbers| !numbers.values.is_empty()));
    }
}
