//! What a line or a cell that is not a number looks like.

use crate::Delimiter;
use crate::number::{is_digits, parse, to_plain, trim};

const SPREADSHEET_ERRORS: &[&str] = &[
    "#N/A", "#NV", "#DIV/0", "#VALUE!", "#WERT!", "#REF!", "#NUM!", "#NAME?", "#NULL!", "#SPILL!",
    "#CALC!", "#ERROR!",
];
const MISSING: &[&str] = &["na", "n/a", "n.a.", "<na>", "null", "none", "missing", "-", "?", "."];
const TOTALS: &[&str] =
    &["total", "totals", "subtotal", "grand total", "sum", "summe", "gesamt", "totale", "totaal"];

pub(super) fn is_comment(line: &str, delimiter: Delimiter) -> bool {
    match line.as_bytes() {
        [b'#', ..] => !is_spreadsheet_error(line),
        [b'/', b'/', ..] | [b'`', b'`', b'`', ..] => true,
        // In a table, a label may well begin with a percent sign.
        [b'%', ..] => delimiter == Delimiter::Space,
        _ => false,
    }
}

/// A comment without its marker.
pub(super) fn comment_text(line: &str) -> &str {
    trim(line).trim_start_matches(['#', '%', '/'])
}

/// A line such as `-----` or `|:--|--:|`.
pub(super) fn is_rule(line: &str) -> bool {
    let is_stroke = |c: &char| matches!(c, '-' | '=' | '_' | '*' | '─');
    line.chars().filter(is_stroke).count() >= 3 && !line.contains(char::is_alphanumeric)
}

pub(super) fn is_total_label(cell: &str) -> bool {
    let label = cell.trim_end_matches(':');
    TOTALS.iter().any(|total| label.eq_ignore_ascii_case(total))
}

/// Whether a cell stands where a number should: a mistyped one, or a mark for a missing one.
/// Such a cell is never taken for a title or a column's name.
pub(super) fn is_failed_number(cell: &str) -> bool {
    is_mistyped_number(cell)
        || is_spreadsheet_error(cell)
        || MISSING.iter().any(|mark| cell.eq_ignore_ascii_case(mark))
}

/// `1.2.3`, `12x`, `l00`, `$5` and `about 1.5`, but not `x1`, `Run 7`, `n = 1.5` or a date.
pub(super) fn is_mistyped_number(cell: &str) -> bool {
    let cell: String = cell.chars().map(to_plain).collect();
    let is_digit = |c: char| c.is_ascii_digit();
    let words = cell.split_whitespace().filter(|word| word.contains(char::is_alphabetic)).count();
    if !cell.contains(is_digit) || words > 1 || is_date_or_time(&cell) {
        return false;
    }
    if cell.trim_start_matches(|c: char| !c.is_alphanumeric()).starts_with(is_digit) {
        return true;
    }
    let has_fraction = cell.split(['.', ',']).skip(1).any(|after| after.starts_with(is_digit));
    let with_lookalikes = cell.replace('o', "0").replace(['l', 'i'], "1");
    (has_fraction && !cell.contains([':', '='])) || parse(&with_lookalikes).is_some()
}

fn is_spreadsheet_error(cell: &str) -> bool {
    SPREADSHEET_ERRORS.iter().any(|error| cell.starts_with(error))
}

fn is_date_or_time(cell: &str) -> bool {
    let start = cell.split([' ', 't']).next().unwrap_or_default();
    let lengths = |mark: char| -> Vec<usize> {
        start.split(mark).map(|part| if is_digits(part) { part.len() } else { 0 }).collect()
    };
    let is_date = |mark| matches!(lengths(mark)[..], [4, 1..=2, 1..=2] | [1..=2, 1..=2, 4]);
    ['-', '/', '.'].into_iter().any(is_date)
        || matches!(lengths('/')[..], [1..=2, 1..=2, 2])
        || matches!(lengths('-')[..], [4, 2])
        || matches!(lengths(':')[..], [1..=2, 2, ..])
}
