//! Commands for a reader to run: those that reproduce and accept a run's changes, and their parts.

use std::collections::BTreeSet;
use std::path::{self, Path};
use std::{env, fs};

use sumbench_store::{JobCommands, Run};

/// Makes and judges the named suites of `run` again, and with `timed` times them too.
pub(crate) fn reproduce(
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
    let (program, out) = (program(), store_flag(run));
    if chosen().any(|suite| suite.path.starts_with('<') && suite.path.ends_with('>')) {
        return format!("repeat the call that made the run, and then {program} track {out}");
    }
    // `--seed` sets all suites' seeds, so different ones are the files' own.
    let seed = match Vec::from_iter(BTreeSet::from_iter(chosen().map(|suite| suite.seed)))[..] {
        [seed] => format!(" --seed {seed}"),
        _ => String::new(),
    };
    let outside = plan.plugins.iter().filter(|plugin| plugin.outside);
    let plugins = outside.map(|plugin| format!(" --plugin {}", shell_path(&plugin.file)));
    let plugins = String::from_iter(BTreeSet::from_iter(plugins));
    let time = if timed { format!(" --time{plugins}") } else { String::new() };
    format!("{program} run{paths}{seed} {out}{plugins}; {program} track {out}{time}")
}

pub(crate) fn accept(run: &Run, job: Option<&JobCommands>) -> String {
    let plain =
        || format!("{} track {} --run {} --accept REASON", program(), store_flag(run), run.id());
    job.map_or_else(plain, |job| line(&job.accept))
}

/// The flag that names the run's store, in any folder.
pub fn store_flag(run: &Run) -> String {
    let dir = run.dir().ancestors().nth(2).unwrap_or(Path::new("."));
    let dir = path::absolute(dir).unwrap_or_else(|_| dir.to_owned());
    format!("--out {}", shell_path(&dir.to_string_lossy()))
}

/// The name `sumbench`; or this program's path, if a shell would not find it by that name.
pub fn program() -> String {
    const NAME: &str = "sumbench";
    let file_name = format!("{NAME}{}", env::consts::EXE_SUFFIX);
    let folders = env::var_os("PATH").unwrap_or_default();
    let found =
        env::split_paths(&folders).find_map(|dir| fs::canonicalize(dir.join(&file_name)).ok());
    // Where the library serves another program, such as Python, the name is the best there is.
    let own =
        env::current_exe().and_then(fs::canonicalize).ok().filter(|own| own.ends_with(&file_name));
    match own {
        Some(own) if found.as_ref() != Some(&own) => shell_path(&own.to_string_lossy()),
        _ => NAME.to_owned(),
    }
}

fn line(words: &[String]) -> String {
    words.iter().map(|word| shell_word(word)).collect::<Vec<_>>().join(" ")
}

/// A path that a shell reads as one word, and no program as an option.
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
