//! One variable of Octave's text format.

use sumbench_core::Format;

use super::keyword;
use crate::array::{collect_dense, element_count};
use crate::collector::Collector;
use crate::error::{counted, quoted, shortened};
use crate::lines::Line;
use crate::notes::Event;
use crate::number::{Loss, parse_number, trim};
use crate::sparse::{self, Sparse};
use crate::{InputError, MAX_UNPACKED_BYTES};

#[derive(Default)]
pub(super) struct Variable {
    pub name: String,
    line: u64,
    /// What follows `# type:`.
    kind: String,
    /// Whether the variable is a member of something that is not data, such as a function handle.
    is_internal: bool,
    rows: Option<u64>,
    columns: Option<u64>,
    /// The value of `# ndims:`. The variable's numbers then begin with the length of each axis.
    axes: Option<u64>,
    /// The number of entries of a sparse matrix, or of members of a struct.
    count: Option<u64>,
    /// How many bytes of a string value are still to be read.
    string_left: u64,
    numbers: Vec<f64>,
    losses: Vec<(Loss, u64)>,
    /// The first error in the variable's numbers. It is reported only if the user picks this
    /// variable.
    error: Option<InputError>,
}

pub(super) fn is_type(kind: &str) -> bool {
    ["scalar", "matrix", "range", "bool", "string", "struct", "cell"]
        .iter()
        .any(|ending| kind.ends_with(ending))
}

impl Variable {
    pub(super) fn new(name: &str, line: u64) -> Self {
        Self { name: shortened(name).to_owned(), line, ..Self::default() }
    }

    /// Makes the member at `position`, counting from 1. Its name is the Octave expression for it,
    /// such as `s.a` or `c{2}`.
    pub(super) fn member(&self, name: &str, position: u64, line: u64) -> Self {
        let name = match &*self.kind {
            "cell" => format!("{}{{{position}}}", self.name),
            _ => format!("{}.{}", self.name, shortened(name)),
        };
        let is_internal = self.is_internal || self.kind.ends_with("handle");
        Self { name, line, is_internal, ..Self::default() }
    }

    pub(super) fn members(&self) -> u64 {
        match &*self.kind {
            "cell" => self.shape().map_or(0, |(shape, _)| element_count(&shape)),
            "struct" | "scalar struct" | "class" | "function handle" => self.count.unwrap_or(0),
            _ => 0,
        }
    }

    pub(super) fn is_numeric(&self) -> bool {
        let is_other = |ending| self.kind.ends_with(ending);
        !self.is_internal
            && !["string", "struct", "cell", "handle", "function"].into_iter().any(is_other)
    }

    pub(super) fn is_within_string(&self) -> bool {
        self.string_left > 0
    }

    /// Parses one of the lines that follow `# name:`.
    pub(super) fn take(&mut self, line: &Line) {
        if self.is_within_string() {
            self.string_left = self.string_left.saturating_sub(line.text.len() as u64 + 1);
            return;
        }
        match keyword(&line.text) {
            Some(("type", kind)) => self.kind = kind.trim_start_matches("global ").to_owned(),
            Some(("rows", count)) => self.rows = count.parse().ok(),
            Some(("columns", count)) => self.columns = count.parse().ok(),
            Some(("ndims", count)) => self.axes = count.parse().ok(),
            Some(("length", count)) if self.kind.ends_with("string") => {
                self.string_left = count.parse().unwrap_or(0);
            }
            Some(("length" | "nnz", count)) => self.count = count.parse().ok(),
            _ if trim(&line.text).starts_with(['#', '%']) || self.error.is_some() => {}
            _ => trim(&line.text).split_whitespace().for_each(|word| self.take_word(word, line)),
        }
    }

    fn take_word(&mut self, word: &str, line: &Line) {
        match parse_number(if word == "NA" { "nan" } else { word }) {
            Ok(value) => {
                self.losses.extend(Loss::of(word, value).map(|loss| (loss, line.number)));
                self.numbers.push(value);
            }
            Err(error) => {
                self.error.get_or_insert(InputError::from(error).at_line(line.number));
            }
        }
    }

    /// The shape, and the numbers that are the elements. `None` if the sizes are invalid.
    fn shape(&self) -> Option<(Vec<u64>, &[f64])> {
        match (self.axes, self.rows, self.columns) {
            (Some(axes @ 1..), ..) => {
                let (lengths, rest) = self.numbers.split_at_checked(axes as usize)?;
                let shape = lengths.iter().map(|&length| sparse::index(length).ok());
                Some((shape.collect::<Option<_>>()?, rest))
            }
            (None, Some(rows), Some(columns)) => Some((vec![rows, columns], &self.numbers)),
            (None, None, None) => Some((vec![1], &self.numbers)),
            _ => None,
        }
    }

    fn refusal(&self, error: InputError) -> InputError {
        let line = error.line().unwrap_or(self.line);
        error.about("variable", &self.name).at_line(line)
    }

    pub(super) fn collect(&self, collector: &mut Collector) -> Result<(), InputError> {
        self.collect_whole(collector).map_err(|error| self.refusal(error))
    }

    /// Collects the column of a dense matrix at the position `wanted`.
    pub(super) fn collect_column(
        &self,
        wanted: &str,
        collector: &mut Collector,
    ) -> Result<(), InputError> {
        if ["sparse", "diagonal", "range"].iter().any(|form| self.kind.contains(form)) {
            let cause = format!("it is not a dense matrix with a column {wanted}");
            return Err(self.refusal(InputError::new(cause)));
        }
        self.collect(collector)?;
        collector.keep_column(Some(wanted)).map_err(|error| self.refusal(error))
    }

    fn collect_whole(&self, collector: &mut Collector) -> Result<(), InputError> {
        if !self.is_numeric()
            || !is_type(&self.kind)
            || ["complex", "permutation"].iter().any(|form| self.kind.contains(form))
        {
            let kind = quoted(&self.kind);
            let cause = format!("its type, {kind}, is not supported; save it as a real matrix");
            return Err(InputError::new(cause));
        }
        self.error.clone().map_or(Ok(()), Err)?;
        for &(loss, line) in &self.losses {
            collector.count(Event::Lost(loss), 1, Some(line));
        }
        let (shape, numbers) = self.shape().ok_or_else(|| InputError::damaged("bad sizes"))?;
        let expect = |count: u64| match numbers.len() as u64 {
            held if held == count => Ok(()),
            held => {
                Err(InputError::damaged(format!("it has {} for {count}", counted(held, "number"))))
            }
        };
        // Octave prints a single with only enough digits to identify it, so the decimal must be
        // rounded back to fp32.
        let is_single = self.kind.starts_with("float");
        let is_integer = self.kind.contains("int") || self.kind.contains("bool");
        collector.format =
            (!is_integer).then_some(if is_single { Format::FP32 } else { Format::FP64 });
        let value = |number: f64| if is_single { f64::from(number as f32) } else { number };
        match shape[..] {
            _ if self.kind.ends_with("range") => {
                expect(3).and_then(|()| range(numbers[0], numbers[1], numbers[2], collector))
            }
            [rows, columns] if self.kind.contains("sparse") => {
                expect(self.count.unwrap_or(0).saturating_mul(3))?;
                Sparse::from_triples(rows, columns, numbers.as_chunks().0)?.collect(collector)
            }
            [rows, columns] if self.kind.contains("diagonal") => {
                expect(rows.min(columns))?;
                let mut matrix = Sparse::new(rows, columns);
                (1..)
                    .zip(numbers)
                    .try_for_each(|(at, &number)| matrix.push(at, at, value(number)))?;
                matrix.collect(collector)
            }
            _ => {
                expect(element_count(&shape))?;
                // With `ndims` the first index varies fastest in the file. With `rows` and
                // `columns` the last index does.
                let numbers = numbers.iter().map(|&number| value(number));
                collect_dense(numbers, &shape, self.axes.is_some(), collector)
            }
        }
    }
}

/// Collects the range `base:step:limit`. Octave includes a last element that misses the limit only
/// by rounding, and replaces that element by the limit if it lies beyond.
fn range(base: f64, limit: f64, step: f64, collector: &mut Collector) -> Result<(), InputError> {
    let steps = (limit - base) / step;
    let whole = steps.round();
    let miss = (steps - whole).abs() / whole.max(1.0);
    let count = match miss / f64::EPSILON {
        _ if steps < 0.0 => 0.0,
        ..=2.0 => whole + 1.0,
        _ if (base + whole * step - limit).abs() < 2.0 * f64::EPSILON * limit.abs() => whole + 1.0,
        // For a miss of between 2 and 10,000 epsilons, the count depends on the version of Octave.
        1e4.. => steps.floor() + 1.0,
        _ => f64::NAN,
    };
    if !(0.0..=(MAX_UNPACKED_BYTES / 8) as f64).contains(&count) {
        let cause = "the range is too long, or its length is in doubt; save it as a matrix, [x]";
        return Err(InputError::new(cause));
    }
    let within = |value: f64| if step > 0.0 { value.min(limit) } else { value.max(limit) };
    let values = (0..count as u32).map(|index| within(base + f64::from(index) * step));
    collect_dense(values, &[count as u64], false, collector)
}
