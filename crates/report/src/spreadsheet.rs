//! CSV in which text stays text and numbers read back to the same bits.

use sumbench_store::export::spreadsheet_text;

const IN_MEMORY: &str = "rows of one length are written to memory";

pub struct Spreadsheet(csv::Writer<Vec<u8>>);

impl Spreadsheet {
    pub fn new(header: &[impl AsRef<[u8]>]) -> Self {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(header).expect(IN_MEMORY);
        Self(writer)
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
        self.0.write_record(None::<&[u8]>).expect(IN_MEMORY);
    }

    pub fn finish(self) -> Vec<u8> {
        self.0.into_inner().expect(IN_MEMORY)
    }

    fn field(&mut self, field: &str) -> &mut Self {
        self.0.write_field(field).expect(IN_MEMORY);
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_defused_and_negative_numbers_are_not() {
        let mut sheet = Spreadsheet::new(&["a", "b", "c", "d", "e"]);
        sheet.text(" =1+1").text("x,\"y").number(-0.1).number(5e-324).number(f64::INFINITY);
        sheet.end_row();
        assert_eq!(sheet.finish(), b"a,b,c,d,e\n' =1+1,\"x,\"\"y\",-0.1,5e-324,inf\n");
    }
}
