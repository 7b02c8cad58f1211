//! A judgement in words, as plain text or as Markdown.

use std::fmt;

use crate::change::changed_series;
use crate::{
    Cause, Change, Direction, Judgement, Pace, RunComparison, SizeChange, TimeChange, TimeVerdict,
};

/// The Markdown summary names this many entries under each heading, and counts the rest.
const MARKDOWN_ENTRIES: usize = 10;

impl Judgement {
    /// The answer in one line.
    pub fn headline(&self) -> String {
        let commit = self.commit.as_ref().map(|commit| format!(" at commit {commit}"));
        let answer = match (self.is_regression(), self.accepted) {
            (true, _) => "regression",
            (false, true) => "accepted",
            (false, false) => "no regression",
        };
        format!("Run {}{}: {answer}", self.run, commit.unwrap_or_default())
    }

    /// A short summary, in which users' text is escaped.
    pub fn markdown(&self) -> String {
        let mut text = format!("## {}\n\n", escape(&self.headline()));
        for line in self.counts() {
            text += &format!("- {line}\n");
        }
        let warnings = ("Files left out", self.warnings.clone());
        for (heading, entries) in self.sections().into_iter().chain([warnings]) {
            if !entries.is_empty() {
                text += &format!("\n### {heading}\n\n");
            }
            for entry in entries.iter().take(MARKDOWN_ENTRIES) {
                text += &format!("- {}\n", escape(entry));
            }
            if entries.len() > MARKDOWN_ENTRIES {
                text += &format!("- and {} more\n", entries.len() - MARKDOWN_ENTRIES);
            }
        }
        text
    }

    fn counts(&self) -> Vec<String> {
        let changed = changed_series(&self.changes);
        let (series, new) = (self.series, self.new_series);
        let mut lines = vec![format!("Accuracy: {series} series, {changed} changed, {new} new.")];
        let paces = [
            (Pace::Steady, "steady"),
            (Pace::Faster, "faster"),
            (Pace::Slower, "slower"),
            (Pace::Suspect, "to measure again"),
            (Pace::Learning, "with too short a past to judge"),
        ];
        let counts = paces.map(|(pace, words)| (self.times_at(pace).count(), words));
        let counts = counts.iter().filter(|(count, _)| *count > 0);
        let counts: Vec<String> = counts.map(|(count, words)| format!("{count} {words}")).collect();
        if !counts.is_empty() {
            lines.push(format!("Time: {}.", counts.join(", ")));
        }
        lines
    }

    fn sections(&self) -> [(&'static str, Vec<String>); 7] {
        let changes = |regression| {
            let changes = self.changes.iter().filter(|c| c.is_regression() == regression);
            changes.map(ToString::to_string).collect()
        };
        let standing = self.standing_regressions.iter().map(ToString::to_string).collect();
        let failures =
            self.failures.iter().map(|failed| format!("{}: {}", failed.key, failed.message));
        let times = |pace| self.times_at(pace).map(ToString::to_string).collect();
        [
            ("Failed", failures.collect()),
            ("Less accurate", changes(true)),
            ("Less accurate than an earlier run", standing),
            ("Slower", times(Pace::Slower)),
            ("Perhaps slower: measure again", times(Pace::Suspect)),
            ("Changed results", changes(false)),
            ("Faster", times(Pace::Faster)),
        ]
    }
}

impl fmt::Display for Judgement {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}\n{}", self.headline(), self.counts().join("\n"))?;
        for (heading, entries) in self.sections().iter().filter(|(_, entries)| !entries.is_empty())
        {
            write!(f, "\n\n{heading}:\n  {}", entries.join("\n  "))?;
        }
        Ok(())
    }
}

impl fmt::Display for RunComparison {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { old, new, unchanged, added, removed, .. } = self;
        let changed = changed_series(&self.changes);
        write!(
            f,
            "Run {new} against run {old}: {unchanged} series unchanged, {changed} changed, "
        )?;
        write!(f, "{added} added, {removed} removed")?;
        write_causes(f, &self.causes)?;
        self.changes.iter().try_for_each(|change| write!(f, "\n  {change}"))?;
        self.times.iter().try_for_each(|TimeChange { name, old, new }| {
            write!(
                f,
                "\n  {name}: {:+.0}% in time against the calibration loop",
                percent(new / old)
            )
        })
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { combination: of, data, against, .. } = self;
        let (words, sign) = match self.direction {
            Direction::Better => ("better than", -1.0),
            Direction::Level => ("other bits but as accurate as", 1.0),
            Direction::Worse => ("worse than", 1.0),
        };
        write!(
            f,
            "{}, {}, {}, {data}: {words} run {against}",
            of.strategy, of.format, of.rounding
        )?;
        if self.direction != Direction::Level {
            write!(f, ", {} sampling noise", if self.beyond_noise { "beyond" } else { "within" })?;
        }
        let moved = |size: &&SizeChange| sign * size.contrast();
        if let Some(most) = self.sizes.iter().max_by(|a, b| moved(a).total_cmp(&moved(b))) {
            let SizeChange { n, trials, changed_trials, old_error, new_error } = most;
            write!(f, "; at n = {n}, {changed_trials} of {trials} trials changed")?;
            write!(f, " and the mean error went from {old_error:.3e} to {new_error:.3e}")?;
        }
        write_causes(f, &self.causes)
    }
}

impl fmt::Display for TimeVerdict {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}: {:.3} ns", self.name, self.point.seconds * 1e9)?;
        if let Some(norm) = self.point.norm {
            let ratio = self.point.relative / norm.usual;
            let limit = if ratio < 1.0 { norm.tolerance.recip() } else { norm.tolerance };
            let (moved, noise) = (percent(ratio), percent(limit).abs());
            write!(
                f,
                ", {moved:+.0}% against the calibration loop, where noise allows {noise:.0}%"
            )?;
        }
        write_causes(f, &self.causes)
    }
}

fn percent(factor: f64) -> f64 {
    (factor - 1.0) * 100.0
}

fn write_causes(f: &mut fmt::Formatter, causes: &[Cause]) -> fmt::Result {
    causes.iter().try_for_each(|cause| write!(f, "; {cause}"))
}

/// Keeps text from being read as markup, a link or a mention, and on one line.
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
