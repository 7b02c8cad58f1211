//! For a suite that records the error of making its operands: which format of the operands loses
//! least, and how much of the loss comes from the additions.

use super::ranking::{Group, Method, Ranking};
use super::{Section, number_range};
use crate::design::{Design, distinct};
use crate::figures::losses;
use crate::number::{rounded, trimmed};

/// The mean error of the additions, as a percentage of the mean total error.
fn adding_percent(method: &Method) -> f64 {
    if method.adding_error == 0.0 { 0.0 } else { 100.0 * method.adding_error / method.error }
}

fn percent_text(percent: f64) -> String {
    if 0.0 < percent && percent < 0.01 {
        "under 0.01%".to_owned()
    } else {
        trimmed(percent, 2) + "%"
    }
}

pub fn in_brief(group: &Group) -> Option<String> {
    let best = || group.rankings.iter().filter_map(|ranking| ranking.methods.first());
    let winners = distinct(best().map(|method| method.label.as_str()));
    let depending = if winners.len() > 1 { ", depending on the data," } else { "" };
    let tied = |ranking: &&Ranking| {
        ranking.methods.iter().skip(1).filter(|it| it.rank == ranking.methods[0].rank).count()
    };
    let doubt = match group.rankings.iter().map(tied).max()? {
        0 => String::new(),
        ties => format!(" The trials cannot tell that from up to {ties} more."),
    };
    let percents = group.methods().map(|(_, method)| adding_percent(method));
    let most = percents.filter(|percent| percent.is_finite()).reduce(f64::max)?;
    Some(format!(
        "In {}, {}{depending} loses least: {}.{doubt} The adding’s largest share of a loss is {}.",
        group.caption(),
        winners.join(" or "),
        number_range(best().map(|method| method.error))?,
        percent_text(most),
    ))
}

pub fn section(design: &Design, groups: &[Group]) -> Section {
    let entry = |_: &Ranking, method: &Method| {
        let percent = percent_text(adding_percent(method));
        Some(format!("{}{}\nadding: {percent}", rounded(method.error, 3), method.rank_text()))
    };
    let points = groups.iter().flat_map(Group::methods).map(|(ranking, method)| losses::Loss {
        panel: [method.cell.key().format.as_str(), &ranking.heading],
        row: &method.label,
        total: method.error,
        adding: method.adding_error,
    });
    Section {
        tables: groups.iter().filter_map(|group| group.table(entry)).collect(),
        legend:
            "The loss is the mean error of rounding the operands and adding, over the mean size \
                 of the exact sum of the unrounded numbers. A rank counts only the rows that lose \
                 less beyond noise."
                .to_owned(),
        details: "The two errors can partly cancel, so the adding’s share can pass 100%."
            .to_owned(),
        figures: losses::figures(design, &Vec::from_iter(points)),
        ..Section::new("Loss")
    }
}
