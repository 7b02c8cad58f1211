//! Many rows in one table: how each choice did across them, and on which row it did worst.

use std::collections::BTreeMap;
use std::io::{self, Write};

use sumbench_runner::comparison::{Certainty, Choice, Given, InFormat};

use super::{tables, words};
use crate::output::{self, counted, exact_number, short_number};

const HEADINGS: [&str; 9] = [
    "strategy",
    "rounding",
    "exact rows",
    "median digits",
    "least digits",
    "worst row",
    "its result",
    "its exact sum",
    "its total error",
];

#[derive(Default)]
pub struct Summary {
    rows: u64,
    /// The least and the greatest length of a row.
    lengths: Option<(u64, u64)>,
    /// The rows that have no sum to measure against. They are left out of the table.
    empty: u64,
    not_finite: u64,
    /// The largest condition number, and its row.
    condition: Option<(f64, u64)>,
    /// For each format, its choices in order.
    formats: Vec<(String, Vec<Across>)>,
}

/// One choice across the rows.
#[derive(Default)]
struct Across {
    strategy: String,
    rounding: String,
    /// How many rows had each count of correct tenths of a digit. Exact ones have `u32::MAX`.
    tenths: BTreeMap<u32, u64>,
    /// The relative and the absolute error on the worst row, and its cells.
    worst: Option<([f64; 2], [String; 5])>,
    stalled: u64,
    out_of_range: u64,
}

impl Summary {
    pub fn add(&mut self, row: u64, given: &Given, formats: &[InFormat]) {
        let (least, greatest) = self.lengths.unwrap_or((given.n, given.n));
        self.lengths = Some((least.min(given.n), greatest.max(given.n)));
        self.rows += 1;
        self.empty += u64::from(given.n == 0);
        self.not_finite += u64::from(!given.exact.is_finite());
        if given.n == 0 || !given.exact.is_finite() {
            return;
        }
        if given.condition > self.condition.map_or(0.0, |(largest, _)| largest) {
            self.condition = Some((given.condition, row));
        }
        // A choice whose plugin failed is missing from that row, so they are matched by name.
        for choice in formats.iter().flat_map(|format| &format.choices) {
            let key = &choice.cell.key;
            let is_own = |(format, _): &(String, _)| *format == key.format;
            let (_, choices) =
                find_or_push(&mut self.formats, is_own, || (key.format.clone(), Vec::new()));
            let is_own =
                |own: &Across| own.strategy == key.strategy && own.rounding == key.rounding;
            let new = || Across {
                strategy: key.strategy.clone(),
                rounding: key.rounding.clone(),
                ..Across::default()
            };
            find_or_push(choices, is_own, new).add(row, given, choice);
        }
    }

    pub fn print(&self, out: &mut impl Write) -> io::Result<()> {
        let n = match self.lengths.unwrap_or_default() {
            (least, greatest) if least == greatest => least.to_string(),
            (least, greatest) => format!("{least} to {greatest}"),
        };
        let left_out = |count: u64, why: &str| {
            (count > 0).then(|| ("left out", format!("{} {why}", counted(count, "row"))))
        };
        let facts = [
            Some(("rows", self.rows.to_string())),
            Some(("n", n)),
            self.condition.map(|(largest, row)| {
                ("condition number", format!("up to {}, in row {row}", short_number(largest)))
            }),
            left_out(self.empty, "without numbers"),
            left_out(self.not_finite, "whose exact sum is infinite or nan"),
        ];
        let facts = facts.into_iter().flatten().map(|(name, value)| vec![name.to_owned(), value]);
        output::table(out, &facts.collect::<Vec<_>>())?;

        let paragraph = |(format, choices): &(String, Vec<Across>)| {
            (format.clone(), choices.iter().map(Across::cells).collect())
        };
        tables::paragraphs(
            out,
            &HEADINGS,
            &self.formats.iter().map(paragraph).collect::<Vec<_>>(),
        )?;
        writeln!(
            out,
            "\nA row counts with its worst trial. The worst row has the largest relative error."
        )?;
        writeln!(out, "--every-row prints each row with its bounds, and --json each record.")
    }
}

fn find_or_push<T>(
    items: &mut Vec<T>,
    is_it: impl Fn(&T) -> bool,
    new: impl FnOnce() -> T,
) -> &mut T {
    let index = items.iter().position(is_it).unwrap_or_else(|| {
        items.push(new());
        items.len() - 1
    });
    &mut items[index]
}

impl Across {
    fn add(&mut self, row: u64, given: &Given, choice: &Choice) {
        *self.tenths.entry((choice.digits() * 10.0) as u32).or_default() += 1;
        let trials = &choice.cell.trials;
        self.stalled += u64::from(trials.iter().any(|trial| trial.stagnated_at.is_some()));
        self.out_of_range += u64::from(trials.iter().any(|trial| trial.overflowed_at.is_some()));

        // An error that is NaN counts as infinite.
        let errors = [
            choice.relative_error(Certainty::Observed),
            choice.total_error.abs().min(f64::INFINITY),
        ];
        if errors > self.worst.as_ref().map_or([0.0; 2], |(worst, _)| *worst) {
            let cells = [
                words::digits(choice),
                row.to_string(),
                exact_number(choice.worst.computed),
                exact_number(given.exact),
                short_number(choice.total_error),
            ];
            self.worst = Some((errors, cells));
        }
    }

    fn cells(&self) -> Vec<String> {
        let rows: u64 = self.tenths.values().sum();
        let mut seen = 0;
        let median = self.tenths.iter().find(|(_, count)| {
            seen += **count;
            2 * seen >= rows
        });
        let median = match median.map_or(u32::MAX, |(&tenths, _)| tenths) {
            u32::MAX => "exact".to_owned(),
            tenths => format!("{}.{}", tenths / 10, tenths % 10),
        };
        let exact = self.tenths.get(&u32::MAX).unwrap_or(&0).to_string();
        let worst = self.worst.as_ref().map(|(_, cells)| cells.clone());
        let remarks = [(self.stalled, "stalls"), (self.out_of_range, "passes the largest value")];
        let remarks = remarks.iter().filter(|(count, _)| *count > 0);
        let remarks = remarks.map(|(count, what)| format!("{what} in {}", counted(*count, "row")));

        let mut cells = vec![self.strategy.clone(), self.rounding.clone(), exact, median];
        cells.extend(worst.unwrap_or_else(|| ["exact", "", "", "", ""].map(str::to_owned)));
        cells.push(remarks.collect::<Vec<_>>().join("; "));
        cells
    }
}
