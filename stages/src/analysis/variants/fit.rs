//! Counts a country's sequences by group, and fits the groups' shares to them.

use flow_models::calendar::{Timeline, add_days};
use flow_models::error::ModelError;
use flow_models::repair::{Repair, RepairKind};
use flow_models::variants::{self, Fit, Model};
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::outputs::{Counts, Fitted, Variants};
use super::source::SequenceSource;
use super::{count, diagnostics};
use crate::analysis::common::diagnostics::{Diagnose, Diagnostics};
use crate::analysis::common::settings::refused;
use crate::analysis::read::{Rows, roles};

/// The sequences that count, by group.
pub fn counted(
    source: &SequenceSource,
    context: &Context,
    found: &mut Diagnostics,
) -> Result<Counts, Failure> {
    let rows = Rows::required_of(
        source.sequences.as_ref().map(|it| &it.rows),
        roles::VARIANTS,
        context,
    )?;
    found.extend(diagnostics::unmatched(&rows, source));
    found.extend(diagnostics::idle_rules(&rows, source));
    let kept = count::keep(rows, source, found)?;
    let counts = count::by_group(&kept.rows, &source.lineages);
    found.audit(|audit| audit.sequences(&counts, kept.unknown));
    if let Some(sequences) = &source.sequences {
        found.extend(sequences.repairs(source.timeline, context)?);
    }
    found.extend(diagnostics::beyond_the_groups(source));
    found.extend(diagnostics::displacement(
        &kept.rows,
        &counts,
        &source.lineages,
    ));
    Ok(counts)
}

#[derive(Serialize)]
pub struct FitShares(pub SequenceSource);

impl Diagnose for FitShares {
    type Output = Fitted;

    fn run(&self, context: &Context, found: &mut Diagnostics) -> Result<Fitted, Failure> {
        let source = &self.0;
        let (timeline, groups) = (source.timeline, source.lineages.groups());
        let counts = counted(source, context, found)?;
        let fit = if counts.is_empty() {
            found.warn(format!(
                "there are no sequences up to {}, so all infections count as {}",
                timeline.last(),
                groups[0]
            ));
            all_in_first_group(groups.len(), timeline)
        } else {
            let incomplete = count::incomplete(&counts, source, found);
            variants::fit_without(&counts, &incomplete, timeline)
        };
        let fit = fit.map_err(refused("check the country's source of variants"))?;
        found.audit(|audit| audit.variant_shares(&fit, &groups));
        found.extend(unobserved_days(&fit));
        Ok(Fitted::new(Variants {
            groups,
            counts,
            fit,
        }))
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
