//! Counts a country's sequences by group, and fits the groups' shares to them.

use flow_models::calendar::{Timeline, days_between};
use flow_models::error::ModelError;
use flow_models::repair::Repair;
use flow_models::variants::{self, Fit, Model};
use flow_workflow::step::Step;
use flow_workflow::{Context, Failure, Notice};
use serde::{Deserialize, Serialize};

use super::outputs::{Counts, Fitted, Variants};
use super::source::SequenceSource;
use super::{count, doubts};
use crate::analysis::common::settings::refused;
use crate::analysis::read::{Rows, roles};

/// Shares carried this many days beyond the last sequence get a warning.
const LONGEST_EXTRAPOLATION: i32 = 60;

/// The sequences that count, and what was noticed on the way to them.
#[derive(Serialize, Deserialize)]
pub struct Counted {
    pub counts: Counts,
    pub repairs: Vec<Repair>,
    pub notices: Vec<Notice>,
}

impl Counted {
    pub fn of(source: &SequenceSource, context: &Context) -> Result<Self, Failure> {
        let rows = Rows::required_of(source.sequences.as_ref(), roles::VARIANTS, context)?;
        let mut notices = Vec::from_iter(doubts::unmatched(&rows, source));
        notices.extend(doubts::idle_rules(&rows, source));
        let mut repairs = Vec::new();
        let kept = count::keep(rows, source, &mut repairs)?;
        let counts = count::by_group(&kept, &source.lineages);
        notices.extend(doubts::beyond_the_groups(source));
        notices.extend(doubts::displacement(&kept, &counts, &source.lineages));
        Ok(Self {
            counts,
            repairs,
            notices,
        })
    }
}

#[derive(Serialize)]
pub struct FitShares(pub SequenceSource);

impl Step for FitShares {
    type Output = Fitted;

    fn run(&self, context: &mut Context) -> Result<Fitted, Failure> {
        let source = &self.0;
        let (timeline, groups) = (source.timeline, source.lineages.groups());
        let Counted {
            counts,
            mut repairs,
            notices,
        } = Counted::of(source, context)?;
        context.notify(notices);
        let fit = if counts.is_empty() {
            context.warn(format!(
                "there are no sequences up to {}, so all infections count as {}",
                timeline.last(),
                groups[0]
            ));
            all_in_first_group(groups.len(), timeline)
        } else {
            let incomplete = count::incomplete(&counts, source, &mut repairs);
            variants::fit_without(&counts, &incomplete, timeline)
        };
        let fit = fit.map_err(refused("check the country's source of variants"))?;
        warn_of_weak_fit(&fit, context);
        Ok(Fitted::new(
            Variants {
                groups,
                counts,
                fit,
            },
            repairs,
        ))
    }
}

fn all_in_first_group(groups: usize, timeline: Timeline) -> Result<Fit, ModelError> {
    let one_sequence = (0..groups).map(|group| f64::from(group == 0)).collect();
    Ok(Fit {
        chosen: Model::Constant,
        ..variants::fit(&[(timeline.last(), one_sequence)], timeline)?
    })
}

fn warn_of_weak_fit(fit: &Fit, context: &mut Context) {
    let last = fit.observed.last();
    if days_between(last, fit.timeline.last()) > LONGEST_EXTRAPOLATION {
        context.warn(format!(
            "the last sequences are of {last}; later shares are extrapolated"
        ));
    }
    if !fit.converged {
        context.warn("the fit of the variant shares did not converge");
    }
    if fit.undetermined_days > 0 {
        context.warn(format!(
            "the sequences do not settle the variant shares on {} days",
            fit.undetermined_days
        ));
    }
}
