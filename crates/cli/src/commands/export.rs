//! `sumbench export`

use anyhow::Result;
use clap::ArgGroup;
use sumbench_api::RunId;
use sumbench_api::records::{self, Form};

use crate::console::Console;
use crate::flags::StoreFolder;
use crate::outcome::Outcome;
use crate::output;

const EXAMPLES: &str = "\
Examples:
  sumbench export --json > records.jsonl
  sumbench export --csv --run 12 > records.csv";

/// Print the records of a stored run, one for each trial
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group = ArgGroup::new("form").required(true))]
pub struct Arguments {
    #[command(flatten)]
    folder: StoreFolder,
    /// As JSON Lines
    #[arg(long, group = "form")]
    json: bool,
    /// As CSV
    #[arg(long, group = "form")]
    csv: bool,
    /// The run's number [default: the latest finished run]
    #[arg(long, value_name = "ID")]
    run: Option<RunId>,
}

pub fn execute(Arguments { folder, csv, run, .. }: Arguments) -> Result<Outcome> {
    let form = if csv { Form::Csv } else { Form::Json };
    records::export(&folder.store(), run, form, output::stdout(), &Console::default())?;
    Ok(Outcome::Fine)
}
