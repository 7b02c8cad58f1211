//! CSV in which text stays text and numbers read back to the same bits.

use std::io::{self, Write};

use sumbench_store::export::spreadsheet_text;

/// A failure to write is kept until [`Self::finish`], so that fields can be chained.
pub struct Spreadsheet<W: Write> {
    writer: csv::Writer<W>,
    outcome: csv::Result<()>,
}

impl<W: Write> Spreadsheet<W> {
    pub fn new(out: W, header: impl IntoIterator<Item: AsRef<[u8]>>) -> Self {
        let mut writer = csv::Writer::from_writer(out);
        Self { outcome: writer.write_record(header), writer }
    }

    pub fn text(&mut self, text: &str) -> &mut Self {
        self.field(&spreadsheet_text(text))
    }

    pub fn number(&mut self, number: impl Into<Option<f64>>) -> &mut Self {
        self.field(&match number.into() {
            None => String::new(),
            Some(x) if x.is_nan() => "nan".to_owned(),
            Some(x) if x == 0.0 || (1e-4..1e16).contains(&x.abs()) => x.to_string(),
            Some(x) => format!("{x:e}"),
        })
    }

    pub fn end_row(&mut self) {
        if self.outcome.is_ok() {
            self.outcome = self.writer.write_record(None::<&[u8]>);
        }
    }

    pub fn finish(self) -> io::Result<W> {
        self.outcome?;
        self.writer.into_inner().map_err(csv::IntoInnerError::into_error)
    }

    fn field(&mut self, field: &str) -> &mut Self {
        if self.outcome.is_ok() {
            self.outcome = self.writer.write_field(field);
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_defused_and_negative_numbers_are_not() {
        let mut sheet = Spreadsheet::new(Vec::new(), ["a", "b", "c", "d", "e"]);
        sheet.text(" =1+1").text("x,\"y").number(-0.1).number(5e-324).number(f64::INFINITY);
        sheet.end_row();
        assert_eq!(sheet.finish().unwrap(), b"a,b,c,d,e\n' =1+1,\"x,\"\"y\",-0.1,5e-324,inf\n");
    }
}
