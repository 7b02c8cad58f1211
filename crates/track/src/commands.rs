//! The commands that reproduce and accept a run's changes.

use std::collections::BTreeSet;
use std::path::Path;

use sumbench_store::{JobCommands, Run};

/// Makes and judges the named suites of `run` again, and with `timed` times them too.
pub fn reproduce(
    run: &Run,
    job: Option<&JobCommands>,
    suites: &BTreeSet<&str>,
    timed: bool,
) -> String {
    let plan = &run.manifest().plan;
    let chosen = || plan.suites.iter().filter(|suite| suites.contains(suite.name.as_str()));
    let paths: String = chosen().map(|suite| format!(" {}", shell_path(&suite.path))).collect();
    if let Some(job) = job {
        return line(&job.reproduce) + &paths;
    }
    if chosen().any(|suite| suite.path.starts_with('<') && suite.path.ends_with('>')) {
        return format!("repeat the call that made the run, and then sumbench track {}", out(run));
    }
    // `--seed` sets all suites' seeds, so different ones are the files' own.
    let seed = match Vec::from_iter(BTreeSet::from_iter(chosen().map(|suite| suite.seed)))[..] {
        [seed] => format!(" --seed {seed}"),
        _ => String::new(),
    };
    let outside = plan.plugins.iter().filter(|plugin| plugin.outside);
    let plugins = outside.map(|plugin| format!(" --plugin {}", shell_path(&plugin.file)));
    let plugins = String::from_iter(BTreeSet::from_iter(plugins));
    let (out, time) = (out(run), if timed { format!(" --time{plugins}") } else { String::new() });
    format!("sumbench run{paths}{seed} {out}{plugins}; sumbench track {out}{time}")
}

pub fn accept(run: &Run, job: Option<&JobCommands>) -> String {
    let plain = || format!("sumbench track {} --run {} --accept REASON", out(run), run.id());
    job.map_or_else(plain, |job| line(&job.accept))
}

fn out(run: &Run) -> String {
    let store = run.dir().ancestors().nth(2).filter(|dir| *dir != "").unwrap_or(Path::new("."));
    format!("--out {}", shell_path(&store.to_string_lossy()))
}

fn line(words: &[String]) -> String {
    words.iter().map(|word| shell_word(word)).collect::<Vec<_>>().join(" ")
}

/// A path that a shell reads as one word, and no program as an option.
#[doc(hidden)]
pub fn shell_path(path: &str) -> String {
    shell_word(&format!("{}{path}", if path.starts_with('-') { "./" } else { "" }))
}

fn shell_word(word: &str) -> String {
    let is_plain = |glyph: char| glyph.is_ascii_alphanumeric() || "/._-=".contains(glyph);
    if word.chars().all(is_plain) && !word.is_empty() {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_is_one_word_to_a_shell() {
        assert_eq!(shell_path("suites/a-1.toml"), "suites/a-1.toml");
        assert_eq!(shell_path("-it's $(x)"), r"'./-it'\''s $(x)'");
    }
}
