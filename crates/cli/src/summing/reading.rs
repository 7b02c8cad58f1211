//! The flags that say how to read a file.

use std::path::PathBuf;

use anyhow::Result;
use sumbench_api::files::{Decimal, Delimiter, Dtype, Operand, ReadOptions, Source};

use crate::arguments;

#[derive(clap::Args)]
#[command(next_help_heading = "Reading the file")]
pub struct Reading {
    /// The column, field, tensor or variable: its name, its position counting from 1, or all
    #[arg(long)]
    pub column: Option<String>,
    /// The decimal mark, where the file leaves it open: point or comma
    #[arg(long, value_name = "MARK")]
    decimal: Option<Decimal>,
    /// What separates cells: comma, semicolon, tab, pipe or space
    #[arg(long)]
    delimiter: Option<Delimiter>,
    /// The number of lines at the top that are not data
    #[arg(long, value_name = "LINES")]
    skip: Option<u64>,
    /// Leave out NA, NaN and spreadsheets' error cells, and count them
    #[arg(long)]
    skip_missing: bool,
    /// The type of a file of raw bytes, or of a NumPy array that names none: fp32, bf16, int32, ...
    #[arg(long, value_name = "TYPE")]
    dtype: Option<Dtype>,
}

impl Reading {
    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.column.clone_from(&self.column);
        options.decimal = self.decimal;
        options.delimiter = self.delimiter;
        options.skip = self.skip;
        options.skip_missing = self.skip_missing;
        options.dtype = self.dtype;
        options
    }

    /// The files of a product: its two operands, and its initial values if it has any.
    pub fn operands(
        &self,
        [x, y]: [&PathBuf; 2],
        y_column: Option<&str>,
        initial: Option<&PathBuf>,
    ) -> Result<(Operand, Operand, Option<Operand>)> {
        arguments::check_standard_input([x, y].into_iter().chain(initial))?;
        let operand = |path: &PathBuf, options| Operand::new(Source::from_argument(path), options);
        let mut of_y = self.options();
        of_y.column = y_column.or(self.column.as_deref()).map(str::to_owned);
        // Only --decimal applies to the file of --initial. The other reading flags are for the
        // operands.
        let mut of_initial = ReadOptions::default();
        of_initial.decimal = self.decimal;
        let initial = initial.map(|path| operand(path, of_initial));
        Ok((operand(x, self.options()), operand(y, of_y), initial))
    }
}
