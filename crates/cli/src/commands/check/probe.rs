//! The child's side: loads the plugin and answers one question about it.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use sumbench_check::{Property, SCHEME_PROPERTIES, STRATEGY_PROPERTIES};
use sumbench_host::{Kind, Registry};

use crate::plugins::PluginPaths;

#[derive(Serialize, Deserialize)]
pub enum Question {
    /// What is there to check?
    Subjects,
    Check {
        subject: String,
        property: String,
    },
}

#[derive(Serialize, Deserialize)]
pub enum Answer {
    Subjects(Vec<Subject>),
    Holds(String),
    Fails(String),
    /// The plugin or its name is no good, and nothing was checked.
    Refused(String),
}

/// A scheme or a strategy.
#[derive(Serialize, Deserialize)]
pub struct Subject {
    pub name: String,
    pub properties: Vec<String>,
}

/// Replaces the question in `file` with its answer.
pub fn answer(file: &Path, target: &Path, plugins: &PluginPaths) -> Result<()> {
    let question = serde_json::from_slice(&fs::read(file)?)?;
    let answer = consider(question, target, plugins)
        .unwrap_or_else(|error| Answer::Refused(format!("{error:#}")));
    Ok(fs::write(file, serde_json::to_vec(&answer)?)?)
}

fn consider(question: Question, target: &Path, plugins: &PluginPaths) -> Result<Answer> {
    // A library is loaded alone, since an earlier build of it may be among the usual ones.
    let is_path = sumbench_api::plugins::is_path(target);
    let registry =
        if is_path { Registry::load(&[target.to_owned()])? } else { plugins.load()?.registry };
    let Question::Check { subject, property } = question else {
        let names = if is_path {
            registry.offers().iter().map(|offer| offer.name.to_owned()).collect()
        } else {
            vec![target.to_string_lossy().into_owned()]
        };
        ensure!(!names.is_empty(), "there is no library in {}", target.display());
        let subjects = names.iter().map(|name| describe(&registry, name, is_path));
        return Ok(Answer::Subjects(subjects.collect::<Result<_>>()?));
    };
    match registry.kind_of(&subject)? {
        Kind::Rounding => check(SCHEME_PROPERTIES, &property, &registry.scheme(&subject)?),
        Kind::Strategy => check(STRATEGY_PROPERTIES, &property, &registry.strategy(&subject)?),
    }
}

/// An offer that cannot be set up fails its checks; a name that the user gave is bad usage.
fn describe(registry: &Registry, name: &str, is_offer: bool) -> Result<Subject> {
    fn names<T>(properties: &[Property<T>]) -> Vec<String> {
        properties.iter().map(|property| property.name().to_owned()).collect()
    }
    let (canonical, properties) = match registry.kind_of(name)? {
        Kind::Rounding => {
            (registry.scheme(name).map(|s| s.name().to_owned()), names(SCHEME_PROPERTIES))
        }
        Kind::Strategy => {
            (registry.strategy(name).map(|s| s.name().to_owned()), names(STRATEGY_PROPERTIES))
        }
    };
    let name = if is_offer { canonical.unwrap_or_else(|_| name.to_owned()) } else { canonical? };
    Ok(Subject { name, properties })
}

fn check<T>(properties: &[Property<T>], name: &str, subject: &T) -> Result<Answer> {
    let property = properties.iter().find(|property| property.name() == name);
    Ok(property
        .context("no such property")?
        .check(subject)
        .map_or_else(Answer::Fails, Answer::Holds))
}
