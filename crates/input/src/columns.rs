//! Which of a file's columns or tensors the user means.

use crate::InputError;
use crate::encoding::is_misread_of;
use crate::error::quoted;

/// A column of a table, or a tensor.
pub(crate) struct Column {
    /// Empty when the file gives none.
    pub name: String,
    pub holds_numbers: bool,
}

/// The columns of a file.
pub(crate) struct Columns {
    /// "column" or "tensor".
    pub noun: &'static str,
    pub list: Vec<Column>,
}

/// Whether `wanted` asks for every column, supposing that none has that name.
pub(crate) fn means_all(wanted: &str) -> bool {
    wanted.eq_ignore_ascii_case("all")
}

/// Whether two names agree but for spaces, letter case and the file's code page.
pub(crate) fn same_name(name: &str, wanted: &str) -> bool {
    let fold = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
    let wanted = fold(wanted);
    !wanted.is_empty() && (fold(name) == wanted || is_misread_of(name, |name| fold(name) == wanted))
}

impl Columns {
    /// The indices of the columns to read: those `wanted`, or else the only one with numbers, or
    /// for a read `by_row` all that have numbers.
    pub(crate) fn choose(
        &self,
        wanted: Option<&str>,
        by_row: bool,
    ) -> Result<Vec<usize>, InputError> {
        if let Some(wanted) = wanted {
            if let Some(index) = self.find(wanted)? {
                return Ok(vec![index]);
            }
            if !means_all(wanted) {
                return Err(InputError::new(format!(
                    "there is no {} {}; the file has{}",
                    self.noun,
                    quoted(wanted),
                    self.listing(&self.indices(|_| true), wanted)
                )));
            }
        }
        let numeric = self.indices(|column| column.holds_numbers);
        match numeric.len() {
            0 => Err(InputError::no_numbers()),
            1 => Ok(numeric),
            _ if by_row || wanted.is_some() => Ok(numeric),
            count => {
                let listing = self.listing(&numeric, "");
                Err(InputError::new(format!("{count} {}s hold numbers:{listing}", self.noun))
                    .remedy("column", "NAME", "to pick one by its name or its position")
                    .remedy("column", "all", "to sum them all together"))
            }
        }
    }

    fn find(&self, wanted: &str) -> Result<Option<usize>, InputError> {
        let mut found = self.indices(|column| !wanted.is_empty() && column.name == wanted);
        if found.is_empty() {
            found = self.indices(|column| same_name(&column.name, wanted));
        }
        match found[..] {
            [] => {
                let position = wanted.trim().parse::<usize>().ok();
                Ok(position.filter(|at| (1..=self.list.len()).contains(at)).map(|at| at - 1))
            }
            [index] => Ok(Some(index)),
            [first, ..] => {
                let listing = self.listing(&found, "");
                let cause =
                    format!("several {}s are named {}:{listing}", self.noun, quoted(wanted));
                Err(InputError::new(cause).remedy("column", first + 1, "for the first, and so on"))
            }
        }
    }

    fn indices(&self, keep: impl Fn(&Column) -> bool) -> Vec<usize> {
        (0..self.list.len()).filter(|&index| keep(&self.list[index])).collect()
    }

    /// One column a line. A model can have thousands of tensors, so a long list is cut, and the
    /// names that contain `sought` come first.
    fn listing(&self, indices: &[usize], sought: &str) -> String {
        const LONGEST: usize = 400;
        let sought = sought.to_lowercase();
        let mut indices = indices.to_vec();
        indices.sort_by_cached_key(|&at| !self.list[at].name.to_lowercase().contains(&sought));
        let line = |&index: &usize| match self.list[index].name.as_str() {
            "" => format!("\n  {:>4}  (no name)", index + 1),
            name => format!("\n  {:>4}  {}", index + 1, quoted(name)),
        };
        let mut listing: String = indices.iter().take(LONGEST).map(line).collect();
        if indices.len() > LONGEST {
            listing += &format!("\n        and {} more", indices.len() - LONGEST);
        }
        listing
    }

    /// A note on which columns were read, when others were left out.
    pub(crate) fn note(&self, chosen: &[usize]) -> Option<String> {
        let (noun, count) = (self.noun, self.list.len());
        match *chosen {
            _ if chosen.len() == count => None,
            [index] => Some(match self.list[index].name.as_str() {
                "" => format!("read {noun} {} of {count}", index + 1),
                name => format!("read {noun} {} of {count}, {}", index + 1, quoted(name)),
            }),
            _ => Some(format!("read the {} of {count} {noun}s that hold numbers", chosen.len())),
        }
    }
}
