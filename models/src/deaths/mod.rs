//! From cumulative reports in any age bands to whole daily deaths by age group and setting.

mod care_homes;
mod doubts;
mod fill;
mod monotone;
mod regroup;
#[cfg(test)]
mod tests;

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::age::{AgeBand, AgeGroup, ByGroup, ByYear};
use crate::calendar::{Date, Timeline};
use crate::error::ModelError;
use crate::repair::Repair;

pub use care_homes::CareHomes;
pub use fill::Origin;

/// Deaths in one band up to the end of `date`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Report {
    pub date: Date,
    pub band: AgeBand,
    pub deaths: f64,
}

/// Where people lived.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Setting {
    Community,
    CareHome,
}

impl Setting {
    /// The settings that an age group's deaths are split among.
    pub fn of(group: AgeGroup) -> &'static [Self] {
        match group.has_care_homes() {
            true => &[Self::Community, Self::CareHome],
            false => &[Self::Community],
        }
    }

    /// The nine series of a country.
    pub fn series() -> impl Iterator<Item = (AgeGroup, Self)> {
        let settings = |group| Self::of(group).iter().map(move |&setting| (group, setting));
        AgeGroup::ALL.into_iter().flat_map(settings)
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Community => "community",
            Self::CareHome => "care-home",
        })
    }
}

/// Everything that cleaning reads for one country.
pub struct Inputs<'a> {
    pub timeline: Timeline,
    /// A later source adds only dates outside the span of the earlier ones.
    pub sources: &'a [Vec<Report>],
    /// Cumulative deaths at all ages, by rising date; may be empty.
    pub all_ages: &'a [(Date, f64)],
    /// Expected deaths by single year, up to a factor: population × IFR.
    pub weights: &'a ByYear,
    pub care_homes: CareHomes,
    /// The longest gap between reports, in days, that a straight line bridges.
    pub longest_interpolation: u16,
}

/// One country's cleaned deaths.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Deaths {
    pub timeline: Timeline,
    community: ByGroup<Vec<u32>>,
    care_home: ByGroup<Vec<u32>>,
    /// Where each day's counts come from.
    pub origin: Vec<Origin>,
    /// The share of deaths reported in bands that span three or more age groups.
    pub coarse_share: f64,
    pub repairs: Vec<Repair>,
    pub warnings: Vec<String>,
    /// Warnings that put the results themselves in doubt.
    pub cautions: Vec<String>,
}

impl Deaths {
    pub fn daily(&self, group: AgeGroup, setting: Setting) -> &[u32] {
        match setting {
            Setting::Community => &self.community[group],
            Setting::CareHome => &self.care_home[group],
        }
    }

    /// Deaths at all ages on the days whose origin is `wanted`.
    pub fn total(&self, wanted: impl Fn(Origin) -> bool) -> u64 {
        Setting::series()
            .flat_map(|(group, setting)| self.daily(group, setting).iter().zip(&self.origin))
            .filter(|&(_, &origin)| wanted(origin))
            .map(|(&count, _)| u64::from(count))
            .sum()
    }
}

/// What the steps note as they go.
#[derive(Default)]
struct Log {
    repairs: Vec<Repair>,
    warnings: Vec<String>,
    cautions: Vec<String>,
}

/// Cumulative deaths by age group on one date.
#[derive(Clone, Copy, Debug)]
struct Point {
    date: Date,
    deaths: ByGroup<f64>,
    /// The share of them that was reported in coarse bands.
    coarse: f64,
}

impl Point {
    fn total(&self) -> f64 {
        self.deaths.0.iter().sum()
    }
}

/// Runs every cleaning step. Reports after the timeline's end are not looked at.
pub fn clean(inputs: &Inputs<'_>) -> Result<Deaths, ModelError> {
    let mut log = Log::default();
    let points = regroup::combine(inputs, &mut log)?;
    let points = monotone::never_falling(points, &mut log);
    let coarse_share = coarse_share(&points);
    if coarse_share > 0.05 {
        log.warnings.push(format!(
            "{:.0}% of the reported deaths come in bands that span three or more age groups, \
             so the results by age are weak",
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
