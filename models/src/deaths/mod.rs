//! From cumulative reports in any age bands to whole daily deaths by age group and setting.

mod care_homes;
mod cleaned;
mod fill;
mod inputs;
mod monotone;
mod point;
mod regroup;
#[cfg(test)]
mod tests;
mod unknown_age;

use crate::age::ByGroup;
use crate::audit::Audit;
use crate::calendar::{Timeline, add_days};
use crate::error::ModelError;
use crate::series::{self, Settings, Total};

pub use cleaned::{Deaths, Setting};
pub use fill::Origin;
pub use inputs::{CareHomes, Inputs, Report};
use point::Point;
pub use unknown_age::share_unknown_ages;

/// Runs every cleaning step. Reports after the timeline's end are not looked at.
pub fn clean(inputs: &Inputs<'_>) -> Result<Deaths, ModelError> {
    let mut audit = Audit::default();
    let points = regroup::combine(inputs, &mut audit)?;
    let points = monotone::never_falling(points, &mut audit);
    let coarse_share = coarse_share(&points);
    audit.coarse_deaths(coarse_share);
    let guide = fill::Guide::of(inputs);
    let (cumulative, origin) = fill::every_day(&points, &guide, inputs, &mut audit)?;
    let (community, care_home) = care_homes::split(cumulative, inputs, &mut audit);
    let mut deaths = Deaths {
        timeline: inputs.timeline,
        community: ByGroup::from_fn(|group| whole_daily(&community[group])),
        care_home: ByGroup::from_fn(|group| whole_daily(&care_home[group])),
        origin,
        coarse_share,
        repairs: std::mem::take(&mut audit.repairs),
        warnings: Vec::new(),
        cautions: Vec::new(),
    };
    audit_totals(&deaths, &guide, &mut audit);
    (deaths.warnings, deaths.cautions) = (audit.warnings, audit.cautions);
    Ok(deaths)
}

fn audit_totals(deaths: &Deaths, guide: &fill::Guide, audit: &mut Audit) {
    let extended = deaths.total(|origin| origin == Origin::Extended);
    audit.extended_deaths(extended as f64, deaths.total(|_| true) as f64);

    let first = deaths.timeline.first();
    let mut by_age = vec![0.0];
    for day in 0..deaths.timeline.days() {
        let each = Setting::series().map(|(group, setting)| deaths.daily(group, setting)[day]);
        by_age.push(by_age[day] + each.map(f64::from).sum::<f64>());
    }
    let daily = by_age.array_windows().map(|[eve, day]| day - eve);
    let mut doubts = series::check(&Total::daily(first, daily), &Settings::default());
    // A lull that the all-age series spans is judged by that series, below.
    let is_spanned = |days: Timeline| {
        days.last() < deaths.timeline.last()
            && guide.begins_by(days.first())
            && guide.reaches(days.last())
    };
    doubts.retain(|doubt| !doubt.period.is_some_and(is_spanned));
    audit.doubts_of("deaths", doubts);
    let eves = (0..by_age.len()).map(|day| add_days(first, day as i32 - 1));
    let begins = eves.clone().filter(|&eve| !guide.begins_by(eve)).count();
    let all_ages = eves
        .filter(|&eve| guide.reaches(eve))
        .map(|eve| guide.on(eve));
    audit.against_all_ages(first, &by_age, &Vec::from_iter(all_ages), begins);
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
