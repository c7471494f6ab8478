//! Counts a country's sequences by group, and fits the groups' shares to them.

use flow_models::calendar::{Timeline, add_days};
use flow_models::error::ModelError;
use flow_models::repair::{Repair, RepairKind};
use flow_models::variants::{self, Fit, Model};
use flow_workflow::step::Step;
use flow_workflow::{Context, Failure, Notice};
use serde::{Deserialize, Serialize};

use super::outputs::{Counts, Fitted, Variants};
use super::source::SequenceSource;
use super::{count, doubts};
use crate::analysis::common::audit::audited;
use crate::analysis::common::settings::refused;
use crate::analysis::read::{Rows, roles};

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
        let unknown = repairs
            .iter()
            .filter(|it| it.detail == count::UNKNOWN_LINEAGE);
        let unknown = unknown.filter_map(|it| it.amount).sum();
        notices.extend(audited(|audit| audit.sequences(&counts, unknown)));
        if let Some(notes) = &source.notes {
            repairs.extend(notes.repairs(source.timeline, context)?);
        }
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
        context.notify(audited(|audit| audit.variant_shares(&fit, &groups)));
        repairs.extend(unobserved_days(&fit));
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

/// The repairs for the days before the first sequence and after the last.
fn unobserved_days(fit: &Fit) -> Vec<Repair> {
    let (days, observed) = (fit.timeline, fit.observed);
    let mut repairs = Vec::new();
    if days.first() < observed.first() {
        let detail = "the shares of the first sequences are held before them";
        let last = add_days(observed.first(), -1);
        repairs.push(Repair::new(RepairKind::Filled, days.first(), last, detail));
    }
    if observed.last() < days.last() {
        let detail = "the shares are extrapolated after the last sequences";
        let first = add_days(observed.last(), 1);
        repairs.push(Repair::new(
            RepairKind::Extended,
            first,
            days.last(),
            detail,
        ));
    }
    repairs
}
