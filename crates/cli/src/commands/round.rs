//! `sumbench round`

use std::io::{self, BufRead, IsTerminal, Read, Write};

use anyhow::{Context, Result};
use sumbench_api::{DEFAULT_ROUNDING, DEFAULT_SEED, round};
use sumbench_core::Format;
use sumbench_input::{decode_text, parse_number};

use crate::outcome::Outcome;
use crate::output;
use crate::plugins::PluginPaths;

/// Round the numbers on standard input, one per line
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  echo 0.1 | sumbench round --format bf16 --rounding toward-zero"
)]
pub struct Arguments {
    /// The format, such as fp16 or e4m3:overflow=saturate
    #[arg(long)]
    format: Format,
    /// The rounding scheme; `sumbench plugins` lists them
    #[arg(long, default_value = DEFAULT_ROUNDING)]
    rounding: String,
    /// The seed of the random bits
    #[arg(long, default_value_t = DEFAULT_SEED)]
    seed: u64,
}

pub fn execute(arguments: Arguments, plugins: &PluginPaths) -> Result<Outcome> {
    let Arguments { format, rounding, seed } = arguments;
    let mut rounder = round::rounder(format, &rounding, seed, &plugins.load()?)?;
    let (mut out, is_interactive) = (output::stdout(), io::stdin().is_terminal());
    for (number, line) in (1..).zip(lines()?) {
        let place = || format!("standard input, line {number}");
        let line = line.with_context(place)?;
        // A blank line stays, so that output and input line up.
        if !line.trim().is_empty() {
            match rounder.round(parse_number(&line).with_context(place)?) {
                Ok(rounded) => out.write_all(output::exact_number(rounded).as_bytes())?,
                Err(failure) => {
                    output::note(format_args!("error: {failure}"));
                    return Ok(Outcome::Finding);
                }
            }
        }
        writeln!(out)?;
        if is_interactive {
            out.flush()?;
        }
    }
    out.flush()?;
    Ok(Outcome::Fine)
}

/// Plain text streams. Text that starts with a byte-order mark is decoded whole.
fn lines() -> Result<Box<dyn Iterator<Item = io::Result<String>>>> {
    let mut input = io::stdin().lock();
    if !matches!(input.fill_buf()?.first(), Some(0xef | 0xfe | 0xff)) {
        return Ok(Box::new(input.lines()));
    }
    let mut bytes = Vec::new();
    input.read_to_end(&mut bytes)?;
    Ok(Box::new(io::Cursor::new(decode_text(&bytes)?).lines()))
}
