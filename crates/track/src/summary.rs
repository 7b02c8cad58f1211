//! A whole judgement in words, as plain text or as Markdown.

use std::fmt;

use crate::change::changed_series;
use crate::judgement::{CauseGroup, Judgement, TimeVerdict};
use crate::ratio::Pace;

/// The Markdown summary names this many entries under each heading, and counts the rest.
const MARKDOWN_ENTRIES: usize = 10;

/// A heading and its entries.
type List = (&'static str, Vec<String>);

impl Judgement {
    /// The answer in one line: the worst finding, or else what the judgement does not cover.
    pub fn headline(&self) -> String {
        let commit = self.commit.as_ref().map(|commit| format!(" at commit {commit}"));
        let answer = match self.worst() {
            Some(worst) if self.later_run_died => format!("out of date. {worst}"),
            Some(worst) => format!("regression. {worst}"),
            None if self.accepted => "accepted".into(),
            None => match self.caveats().join("; ") {
                caveats if caveats.is_empty() => "no regression found".into(),
                caveats => format!("no regression found, but {caveats}"),
            },
        };
        format!("Run {}{}: {answer}", self.run, commit.unwrap_or_default())
    }

    /// A short summary, in which users' text is escaped.
    pub fn markdown(&self) -> String {
        let mut text = format!("## {}\n\n", escape(&self.headline()));
        for line in self.counts() {
            text += &format!("- {line}\n");
        }
        text += &markdown_lists("###", self.failed());
        for group in &self.groups {
            text += &format!("\n### Cause: {}\n", escape(&group.title()));
            text += &markdown_lists("####", self.lists(group));
            for (purpose, command) in commands(group) {
                text +=
                    &format!("\n{purpose}:\n\n    {}\n", command.replace(char::is_control, " "));
            }
        }
        let warnings = ("Warnings", self.warnings.clone());
        text + &markdown_lists("###", self.unjudged().into_iter().chain([warnings]))
    }

    /// How many benchmarks there are at each pace, as a phrase; empty if there are none.
    #[doc(hidden)]
    pub fn time_counts(&self) -> String {
        let at = |pace| self.times_at(pace).count();
        let first = self.times_at(Pace::Learning).filter(|time| time.pairing.is_some()).count();
        let counts = [
            (self.timing_failures.len(), "failed"),
            (at(Pace::Slower), "slower"),
            (at(Pace::Steady), "steady"),
            (at(Pace::Faster), "faster"),
            (self.suspect_times(true).count(), "too noisy to judge"),
            (self.suspect_times(false).count(), "without their reference"),
            (first, "timed for the first time"),
            (at(Pace::Learning) - first, "only recorded"),
        ];
        let counts = counts.iter().filter(|(count, _)| *count > 0);
        counts.map(|(count, words)| format!("{count} {words}")).collect::<Vec<_>>().join(", ")
    }

    fn counts(&self) -> Vec<String> {
        let Self { series, new_series, .. } = self;
        let changed = changed_series(&self.changes);
        let mut lines =
            vec![format!("Accuracy: {series} series, {changed} changed, {new_series} new.")];
        let times = Some(self.time_counts()).filter(|counts| !counts.is_empty());
        lines.extend(times.map(|counts| format!("Time: {counts}.")));
        // Without a regression, the caveats are already in the headline.
        if self.is_regression() && !self.caveats().is_empty() {
            lines.push(format!("Also, {}.", self.caveats().join("; ")));
        }
        lines
    }

    fn failed(&self) -> [List; 2] {
        let cells = self.failures.iter().map(|it| format!("{}: {}", it.key, it.message));
        let timings = self.timing_failures.iter().map(|it| format!("{}: {}", it.name, it.message));
        [("Failed", cells.collect()), ("Failed while being timed", timings.collect())]
    }

    fn lists(&self, group: &CauseGroup) -> [List; 4] {
        let changes = |is_regression: bool| {
            let all = group.changes(self).into_iter();
            all.filter(|it| it.is_regression() == is_regression).map(|it| it.describe()).collect()
        };
        let times = |pace: Pace| {
            let all = group.times(self).into_iter();
            all.filter(|time| time.point.pace == pace).map(TimeVerdict::describe).collect()
        };
        [
            ("Less accurate", changes(true)),
            ("Slower", times(Pace::Slower)),
            ("Changed results", changes(false)),
            ("Faster", times(Pace::Faster)),
        ]
    }

    /// The findings that are neither a pass nor an alarm, under their headings.
    #[doc(hidden)]
    pub fn unjudged(&self) -> [List; 3] {
        let times =
            |is_noisy: bool| self.suspect_times(is_noisy).map(TimeVerdict::describe).collect();
        let vanished = self.vanished.iter().map(ToString::to_string).collect();
        [("Vanished", vanished), ("Too noisy to judge", times(true)), ("Not judged", times(false))]
    }
}

fn commands(group: &CauseGroup) -> impl Iterator<Item = (&str, &String)> {
    let accept = group.accept.iter().map(|command| ("To accept", command));
    [("To reproduce", &group.reproduce)].into_iter().chain(accept)
}

fn markdown_lists(level: &str, lists: impl IntoIterator<Item = List>) -> String {
    let mut text = String::new();
    for (heading, entries) in lists.into_iter().filter(|(_, entries)| !entries.is_empty()) {
        text += &format!("\n{level} {heading}\n\n");
        for entry in entries.iter().take(MARKDOWN_ENTRIES) {
            text += &format!("- {}\n", escape(entry));
        }
        if entries.len() > MARKDOWN_ENTRIES {
            text += &format!("- and {} more\n", entries.len() - MARKDOWN_ENTRIES);
        }
    }
    text
}

impl fmt::Display for Judgement {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}\n{}", self.headline(), self.counts().join("\n"))?;
        write_lists(f, "\n\n", "\n  ", &self.failed())?;
        for group in &self.groups {
            write!(f, "\n\nCause: {}", group.title())?;
            write_lists(f, "\n  ", "\n    ", &self.lists(group))?;
            commands(group).try_for_each(|(purpose, line)| write!(f, "\n  {purpose}: {line}"))?;
        }
        write_lists(f, "\n\n", "\n  ", &self.unjudged())
    }
}

/// `outer` goes before each heading, and `inner` before each entry.
fn write_lists(f: &mut fmt::Formatter, outer: &str, inner: &str, lists: &[List]) -> fmt::Result {
    let mut filled = lists.iter().filter(|(_, entries)| !entries.is_empty());
    filled
        .try_for_each(|(title, entries)| write!(f, "{outer}{title}:{inner}{}", entries.join(inner)))
}

/// Puts text on one line, and escapes what Markdown would read as markup, a link or a mention.
fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for (at, character) in text.char_indices() {
        let before = &text[..at];
        let starts_a_list =
            "+-.)".contains(character) && before.trim().chars().all(char::is_numeric);
        let starts_a_link = character == ':' && text[at..].starts_with("://")
            || character == '.' && before.ends_with("www");
        if starts_a_list || starts_a_link || "\\`*_[]<>&|~#!$@".contains(character) {
            escaped.push('\\');
        }
        escaped.push(if character.is_control() { ' ' } else { character });
    }
    escaped.trim_start().to_owned()
}

#[cfg(test)]
mod tests {
    use super::escape;

    #[test]
    fn markup_in_users_text_stays_text() {
        assert_eq!(escape("<b>[a](b)\n# *c*"), r"\<b\>\[a\](b) \# \*c\*");
        assert_eq!(
            escape("1. https://a.example www.b.example"),
            r"1\. https\://a.example www\.b.example"
        );
        assert_eq!(escape("uniform:low=-1.5, fp16"), "uniform:low=-1.5, fp16");
    }
}
