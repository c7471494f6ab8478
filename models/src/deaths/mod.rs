//! From cumulative reports in any age bands to whole daily deaths by age group and setting.

mod care_homes;
mod cleaned;
mod doubts;
mod fill;
mod inputs;
mod monotone;
mod regroup;
#[cfg(test)]
mod tests;
mod working;

use crate::age::ByGroup;
use crate::error::ModelError;

pub use cleaned::{Deaths, Setting};
pub use fill::Origin;
pub use inputs::{CareHomes, Inputs, Report};
use working::{Log, Point};

/// Runs every cleaning step. Reports after the timeline's end are not looked at.
pub fn clean(inputs: &Inputs<'_>) -> Result<Deaths, ModelError> {
    let mut log = Log::default();
    let points = regroup::combine(inputs, &mut log)?;
    let points = monotone::never_falling(points, &mut log);
    let coarse_share = coarse_share(&points);
    if coarse_share > 0.05 {
        log.warnings.push(format!(
            "{:.0}% of the reported deaths come in bands that span three or more age groups, \
             so the results by age are unreliable",
            100.0 * coarse_share
        ));
    }
    let guide = fill::Guide::of(inputs);
    let (cumulative, origin) = fill::every_day(&points, &guide, inputs, &mut log)?;
    let (community, care_home) = care_homes::split(cumulative, inputs, &mut log);
    let mut deaths = Deaths {
        timeline: inputs.timeline,
        community: ByGroup::from_fn(|group| whole_daily(&community[group])),
        care_home: ByGroup::from_fn(|group| whole_daily(&care_home[group])),
        origin,
        coarse_share,
        repairs: log.repairs,
        warnings: log.warnings,
        cautions: log.cautions,
    };
    doubts::add(&mut deaths, &guide);
    Ok(deaths)
}

fn coarse_share(points: &[Point]) -> f64 {
    let (mut coarse, mut before, mut coarse_before) = (0.0, 0.0, 0.0);
    for point in points {
        let (total, coarse_now) = (point.total(), point.coarse * point.total());
        let rise = (total - before).max(0.0);
        // Where the bands have just become coarse, they also hold deaths that were reported finely.
        coarse += match coarse_before > 0.0 {
            true => f64::clamp(coarse_now - coarse_before, 0.0, rise),
            false => point.coarse * rise,
        };
        (before, coarse_before) = (total, coarse_now);
    }
    if before > 0.0 { coarse / before } else { 0.0 }
}

/// Rounds before differencing, or a group with 0.4 deaths a day would have none.
fn whole_daily(cumulative: &[f64]) -> Vec<u32> {
    let mut before = 0;
    let step = |&sum: &f64| {
        let now = (sum.round() as u32).max(before);
        now - std::mem::replace(&mut before, now)
    };
    cumulative.iter().map(step).collect()
}
