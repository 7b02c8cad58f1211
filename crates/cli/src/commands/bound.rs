//! `sumbench bound`

use std::io::{self, Write};

use anyhow::Result;
use serde::Serialize;
use sumbench_bounds::hallman::DataModel;
use sumbench_bounds::{Bound, BoundId};
use sumbench_core::Format;
use sumbench_record::JsonBounds;
use sumbench_runner::APriori;

use crate::arguments;
use crate::outcome::Outcome;
use crate::output::{self, short_number};
use crate::plugins::PluginPaths;

/// Show the a priori bounds on recursive summation, without running anything
#[derive(clap::Args)]
#[command(after_help = "\
The inputs are taken to be independent, and within SPREAD of their MEAN once rounded. Overflow
and underflow are not allowed for.

Example:
  sumbench bound --format fp16 -n 1e4 --rounding stochastic --mean 0.5 --spread 0.5")]
pub struct Arguments {
    /// The format, such as fp16
    #[arg(long, value_parser = crate::arguments::format)]
    format: Format,
    /// The number of inputs
    #[arg(short, value_parser = |text: &str| arguments::count(text, u64::MAX - 1))]
    n: u64,
    /// The rounding scheme; `sumbench plugins` lists them
    #[arg(long, default_value = "nearest-even")]
    rounding: String,
    /// The mean of the inputs
    #[arg(long, default_value_t = 0.0, allow_hyphen_values = true, value_parser = finite)]
    mean: f64,
    /// The furthest that an input lies from the mean
    #[arg(long, default_value_t = 1.0, allow_hyphen_values = true, value_parser = not_negative)]
    spread: f64,
    /// The probability with which a probabilistic bound may fail
    #[arg(long, default_value_t = 0.05, value_parser = arguments::delta)]
    delta: f64,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

fn finite(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|x: &f64| x.is_finite()).ok_or("it must be a finite number")
}

fn not_negative(text: &str) -> Result<f64, &'static str> {
    Some(finite(text)?).filter(|&x| x >= 0.0).ok_or("it must not be negative")
}

/// The paper's round figure: lambda stays below it down to delta = 1e-16.
const PAPER_LAMBDA: f64 = 9.0;

#[derive(Serialize)]
struct Answer<'a> {
    format: String,
    rounding: &'a str,
    strategy: &'static str,
    n: u64,
    mean: f64,
    spread: f64,
    delta: f64,
    u: f64,
    bounds: JsonBounds<'a>,
    thresholds: [Threshold; 2],
}

/// The n at which `lambda sqrt(n) u` reaches 1.
#[derive(Serialize)]
struct Threshold {
    lambda: f64,
    n: f64,
}

pub fn execute(arguments: Arguments, plugins: &PluginPaths) -> Result<Outcome> {
    let Arguments { format, n, rounding, mean, spread, delta, json } = arguments;
    let scheme = plugins.load()?.registry.scheme(&rounding)?;
    let theory = APriori::new(n, &format, scheme.promises(), delta, DataModel { mean, spread });
    let threshold = |lambda: f64| Threshold { lambda, n: theory.threshold(lambda) };
    let answer = Answer {
        format: format.to_string(),
        rounding: scheme.name(),
        strategy: "recursive",
        n,
        mean,
        spread,
        delta,
        u: format.unit_roundoff(),
        bounds: JsonBounds(theory.bounds()),
        thresholds: [PAPER_LAMBDA, theory.lambda()].map(threshold),
    };
    let mut out = output::stdout();
    if json { output::json_line(&mut out, &answer) } else { print(&mut out, &answer, &theory) }?;
    out.flush()?;
    Ok(Outcome::Fine)
}

fn print(out: &mut impl Write, answer: &Answer, theory: &APriori) -> io::Result<()> {
    let Answer { format, rounding, n, mean, spread, delta, .. } = answer;
    writeln!(out, "Recursive summation in {format} under {rounding}")?;
    writeln!(out, "n = {n}, inputs within {spread:?} of {mean:?}, delta = {delta:?}\n")?;
    let row = |bound: &Bound| {
        let subject = if bound.id == BoundId::Lemma32 { "|product - 1|" } else { "|error|" };
        let remark = if theory.is_informative(bound) { "" } else { "uninformative" };
        let cells = [
            &output::marked(bound.id.name(), bound.id),
            subject,
            &short_number(bound.value),
            bound.status.name(),
            remark,
        ];
        cells.map(str::to_owned).to_vec()
    };
    if theory.bounds().is_empty() {
        writeln!(out, "No bound covers a scheme that moves representable values.")?;
    } else {
        let header = ["bound", "on", "value", "status"].map(str::to_owned).to_vec();
        output::table(out, &[vec![header], theory.bounds().iter().map(row).collect()].concat())?;
        writeln!(out, "{}", output::UNREFEREED)?;
    }
    writeln!(out, "\nThe paper's bounds stop informing where lambda sqrt(n) u reaches 1:")?;
    for (Threshold { lambda, n }, origin) in
        answer.thresholds.iter().zip(["as in the paper", "from delta"])
    {
        writeln!(
            out,
            "  at n = {} with lambda = {} ({origin})",
            short_number(*n),
            short_number(*lambda)
        )?;
    }
    Ok(())
}
