//! Arrays in brackets: JSON's and Python's lists, and what NumPy, PyTorch and JAX print.

use crate::collector::Collector;
use crate::error::{check_depth, quoted};
use crate::lines::{Line, Lines};
use crate::notes::Event;
use crate::number::trim;
use crate::text::patterns::{is_comment, is_missing, is_only_words};
use crate::{Delimiter, InputError, ReadOptions};

/// Whether these first lines are arrays in brackets, with no number outside the brackets. A title
/// or a timestamp in brackets does not count.
pub(crate) fn begins(lines: &[Line]) -> bool {
    let mut scratch = Collector::default();
    let mut parser = Parser { skips_missing: true, ..Parser::default() };
    match lines.iter().try_for_each(|line| parser.take_line(line, &mut scratch)) {
        Ok(()) => !parser.lengths.is_empty(),
        // A malformed list still counts as a list, unless it is a title such as `[1 of 3]` above
        // data.
        Err(_) => {
            let has_begun = parser.has_object || !scratch.values().is_empty();
            let last_number = lines.iter().rposition(|line| line.text.contains(char::is_numeric));
            let count =
                |mark| lines.iter().map(|line| line.text.matches(mark).count()).sum::<usize>();
            let is_enclosed = count('[') > count(']')
                || lines[last_number.unwrap_or(0)..].iter().any(|line| line.text.contains(']'));
            parser.depth() > 0 && has_begun && is_enclosed
        }
    }
}

pub(crate) fn read(
    mut lines: Lines,
    options: &ReadOptions,
    collector: &mut Collector,
) -> Result<(), InputError> {
    let mut parser = Parser { skips_missing: options.skip_missing, ..Parser::default() };
    let mut line = Line::default();
    while lines.read(&mut line)? {
        parser.take_line(&line, collector).map_err(|error| error.at_line(line.number))?;
    }
    if !parser.open.is_empty() {
        return Err(InputError::damaged("a bracket is never closed"));
    }
    if parser.is_printout {
        collector.note("it is a printed array, whose numbers may have been rounded for display");
    }
    collector.restate_shape(parser.shape());
    collector.keep_column(options.column.as_deref())
}

/// A bracket that is not closed yet.
enum Open {
    List {
        closer: char,
        items: usize,
        has_numbers: bool,
    },
    /// As in `array([1, 2], dtype=float32)`. Its first argument is data, and the others are not.
    Call {
        is_past_data: bool,
    },
}

/// What came last in the innermost list.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Previous {
    #[default]
    Bracket,
    Number,
    Comma,
}

#[derive(Default)]
struct Parser {
    skips_missing: bool,
    open: Vec<Open>,
    previous: Previous,
    /// Whether commas separate the numbers, once two of them have shown it.
    uses_commas: Option<bool>,
    /// For each depth, the length of the first list that was closed there.
    lengths: Vec<Option<usize>>,
    /// The depth of the first number.
    axes: Option<usize>,
    is_ragged: bool,
    outermost_lists: usize,
    is_printout: bool,
    has_object: bool,
}

impl Parser {
    fn depth(&self) -> usize {
        self.open.iter().filter(|open| matches!(open, Open::List { .. })).count()
    }

    /// Several outermost lists are the rows of one more axis.
    fn shape(&self) -> Option<Vec<usize>> {
        let rows = (self.outermost_lists > 1).then_some(self.outermost_lists);
        let is_regular = !self.is_ragged && self.axes == Some(self.lengths.len());
        is_regular.then(|| rows.into_iter().chain(self.lengths.iter().flatten().copied()).collect())
    }

    fn take_line(&mut self, line: &Line, collector: &mut Collector) -> Result<(), InputError> {
        let is_mark = |c: char| "[](),".contains(c);
        let mut rest = trim(&line.text);
        // PyTorch prints "Parameter containing:" above a tensor.
        let is_title = self.lengths.is_empty()
            && !rest.contains(|c: char| c.is_numeric() || c == '[' || c == '(')
            && rest.contains(char::is_alphabetic)
            && is_only_words(rest);
        if !line.continues && (is_title || is_comment(rest, Delimiter::Comma)) {
            collector.count(Event::Comment, 1, Some(line.number));
            return Ok(());
        }
        while let Some(first) = rest.chars().next() {
            let word_end = rest.find(|c: char| is_mark(c) || c.is_whitespace());
            let (word, after) = rest.split_at(word_end.unwrap_or(rest.len()));
            let is_call = after.starts_with('(') && is_array_call(word);
            let is_past_data = matches!(self.open.last(), Some(Open::Call { is_past_data: true }));
            match first {
                '(' if is_past_data => self.push(Open::Call { is_past_data })?,
                ']' | ')' => self.close(first, collector)?,
                _ if is_past_data => {}
                _ if is_call => {
                    self.is_printout |= self.open.is_empty();
                    self.push(Open::Call { is_past_data: false })?;
                }
                '[' => self.open_list(']')?,
                '(' if self.depth() > 0 => self.open_list(')')?,
                ',' => self.take_comma()?,
                _ if self.depth() == 0 || word.is_empty() => {
                    return Err(InputError::new(format!(
                        "{} is outside the brackets",
                        quoted(rest)
                    )));
                }
                _ => self.take_number(word, line.number, collector)?,
            }
            let is_mark_taken = word.is_empty() || (is_call && !is_past_data);
            rest = after[usize::from(is_mark_taken)..].trim_start();
        }
        // A long line is cut at a space or a comma, which is then lost.
        if line.continues && self.previous == Previous::Number {
            self.previous = Previous::Bracket;
        }
        Ok(())
    }

    fn push(&mut self, open: Open) -> Result<(), InputError> {
        self.open.push(open);
        check_depth(self.open.len())
    }

    fn open_list(&mut self, closer: char) -> Result<(), InputError> {
        self.count_item(false);
        self.lengths.resize(self.lengths.len().max(self.depth() + 1), None);
        self.previous = Previous::Bracket;
        self.push(Open::List { closer, items: 0, has_numbers: false })
    }

    fn count_item(&mut self, is_number: bool) {
        match self.open.iter_mut().rfind(|open| matches!(open, Open::List { .. })) {
            Some(Open::List { items, has_numbers, .. }) => {
                *items += 1;
                *has_numbers |= is_number;
            }
            _ => self.outermost_lists += 1,
        }
    }

    fn close(&mut self, mark: char, collector: &mut Collector) -> Result<(), InputError> {
        match self.open.pop() {
            Some(Open::Call { .. }) if mark == ')' => {}
            Some(Open::List { closer, items, has_numbers }) if closer == mark => {
                let depth = self.depth();
                self.is_ragged |= *self.lengths[depth].get_or_insert(items) != items;
                self.previous = Previous::Bracket;
                if has_numbers || items == 0 {
                    collector.end_row();
                }
            }
            _ => return Err(InputError::new(format!("its `{mark}` closes nothing"))),
        }
        Ok(())
    }

    fn take_comma(&mut self) -> Result<(), InputError> {
        match self.open.last_mut() {
            Some(Open::Call { is_past_data }) => *is_past_data = true,
            _ if self.previous == Previous::Comma => {
                return Err(InputError::new("two commas have nothing between them"));
            }
            _ if self.previous == Previous::Number => self.check_separator(true)?,
            _ => {}
        }
        if !matches!(self.open.last(), Some(Open::Call { .. })) {
            self.previous = Previous::Comma;
        }
        Ok(())
    }

    /// In `[1,5 2,25]` the commas are decimal marks, and must not split the numbers.
    fn check_separator(&mut self, is_comma: bool) -> Result<(), InputError> {
        self.is_printout |= !is_comma;
        match *self.uses_commas.get_or_insert(is_comma) == is_comma {
            true => Ok(()),
            false => Err(InputError::new(
                "some numbers have commas between them, and some only spaces; \
                 decimal commas are not read inside brackets",
            )),
        }
    }

    fn take_number(
        &mut self,
        word: &str,
        line: u64,
        collector: &mut Collector,
    ) -> Result<(), InputError> {
        let unquoted = |quote| word.strip_prefix(quote)?.strip_suffix(quote);
        let word = unquoted('"').or_else(|| unquoted('\'')).unwrap_or(word);
        self.has_object = word.starts_with('{');
        let value = match word {
            _ if self.has_object => {
                return Err(InputError::new("it is JSON with objects; export the numbers as CSV"));
            }
            "..." | "…" => {
                let cause = "the printout leaves numbers out; write the array with numpy.save";
                return Err(InputError::new(cause));
            }
            _ if is_missing(word) && self.skips_missing => f64::NAN,
            _ if is_missing(word) => {
                collector.parse(word, line).map_err(InputError::advise_skip_missing)?
            }
            _ => collector.parse(word, line)?,
        };
        if self.previous == Previous::Number {
            self.check_separator(false)?;
        }
        self.previous = Previous::Number;
        self.count_item(true);
        let depth = self.depth();
        self.is_ragged |= *self.axes.get_or_insert(depth) != depth;
        collector.push(value)
    }
}

/// Whether `name(x)` stands for the array or the number `x`, as `np.float32(1.5)` does.
fn is_array_call(name: &str) -> bool {
    let name = name.trim_start_matches("np.").trim_start_matches("torch.");
    let name = name.trim_end_matches(|c: char| c.is_ascii_digit());
    matches!(name, "array" | "Array" | "matrix" | "tensor" | "float" | "int" | "uint")
}
