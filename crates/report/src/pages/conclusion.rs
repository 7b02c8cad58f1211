//! A suite's conclusion, with its figures drawn.

use serde::Serialize;

use super::site::{FigureView, Site};
use crate::ReportError;
use crate::conclusion::{Conclusion, Topic};

#[derive(Serialize)]
pub struct ConclusionView {
    summary: Vec<String>,
    topics: Vec<(Topic, Vec<FigureView>)>,
    /// The same for a terminal.
    #[serde(skip)]
    pub text: String,
}

impl ConclusionView {
    pub fn add(site: &mut Site, suite: &str, conclusion: Conclusion) -> Result<Self, ReportError> {
        let text = conclusion.to_string();
        let topics = conclusion.topics.into_iter().map(|topic| {
            let figures = site.add_figures(suite, &topic.exhibits)?;
            Ok((topic, figures))
        });
        let topics = topics.collect::<Result<_, ReportError>>()?;
        Ok(Self { summary: conclusion.summary, topics, text })
    }
}
