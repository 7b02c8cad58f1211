//! The questions of whoever wrote a new scheme, strategy or routine, in the order of asking.

use sumbench_store::{Candidate, StoreError};

use super::by_size::by_size;
use super::{Conclusion, Topic, one_rounding, proved, rivals, routines, with_margin};
use crate::annex::Annex;
use crate::contest::Contest;
use crate::design::Design;
use crate::figures::candidates as figures;
use crate::number::{rounded, size};
use crate::stats::{Judged, Summary, mean_interval};

pub fn conclude(
    design: &Design,
    judged: &Judged,
    annex: &Annex,
    candidates: &[&Candidate],
) -> Result<Conclusion, StoreError> {
    let (mut summary, mut contests) = (Vec::new(), Vec::new());
    for candidate in candidates {
        let own = Contest::all_of(candidate, design, judged)?;
        summary.push(rivals::in_one_sentence(candidate, &own));
        if candidate.profile.as_ref().is_some_and(one_rounding::belies_promise) {
            let name = &candidate.name;
            summary.push(format!("{name} has MORE BIAS than it promises: see “sumbench check”."));
        }
        contests.extend(own);
    }
    let mut topics = Vec::from_iter(one_rounding::topic(design, candidates));
    if !contests.is_empty() {
        topics.extend([signed_mean(design, &contests), rivals::parting(design, &contests)]);
        topics.extend([rivals::ranking(&contests), proved::topic(&contests)]);
        topics.extend(routines::speed(design, annex));
    }
    Ok(Conclusion { summary, topics })
}

fn signed_mean(design: &Design, contests: &[Contest]) -> Topic {
    let drifts = contests.iter().filter_map(|contest| {
        let finding = match contest.drift()? {
            (_, None) => "ends with a mean error within noise of zero".to_owned(),
            (n, Some(true)) => format!("errs upward on average from {} on", size(n)),
            (n, Some(false)) => format!("errs downward on average from {} on", size(n)),
        };
        Some(format!("{}{} {finding}.", contest.place("On ", ", "), contest.candidate.name))
    });
    let mean = |cell: &Summary| {
        mean_interval(cell).map_or_else(|| rounded(cell.mean_error, 3), with_margin)
    };
    Topic {
        paragraphs: drifts.collect(),
        tables: by_size(contests, mean),
        exhibits: figures::signed_means(design, contests),
        ..Topic::new("Mean signed error")
    }
}
