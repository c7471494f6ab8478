//! The share of first or second doses that were of type A, by age group and day.

use super::cells::value_at;
use super::reports::{DoseSource, Place, Recipients, Report, Rules};
use super::spread::add;
use crate::age::{AgeGroup, ByGroup, ByYear};
use crate::calendar::Timeline;
use crate::series::days_within;
use crate::vaccine::VaccineType;

/// The daily doses whose product is named.
struct Named {
    type_a: Vec<f64>,
    all: Vec<f64>,
}

impl Named {
    fn none(days: usize) -> Self {
        Self {
            type_a: vec![0.0; days],
            all: vec![0.0; days],
        }
    }

    fn add(&mut self, report: &Report, share: f64, timeline: Timeline) {
        let (period, each) = (days_within(timeline, report.period), report.per_day());
        if report.vaccine == Some(VaccineType::A) {
            add(&mut self.type_a[period.clone()], share * each);
        }
        add(&mut self.all[period], share * each);
    }

    fn share(&self, day: usize) -> Option<f64> {
        (self.all[day] > 0.0).then(|| self.type_a[day] / self.all[day])
    }
}

/// Type A's share of one day's doses in one age group.
#[derive(Clone, Copy)]
pub(super) enum TypeA {
    Reported(f64),
    /// The share is the manifest's, or that of the last day on which products were named.
    Assumed(f64),
    /// Nothing says which vaccine was given, so it is taken as type B.
    Unknown,
}

impl TypeA {
    pub fn share(self) -> f64 {
        match self {
            Self::Reported(share) | Self::Assumed(share) => share,
            Self::Unknown => 0.0,
        }
    }
}

/// Every source that names products has a say, even on days for which its counts are not used.
pub(super) fn type_a(
    place: Place,
    sources: &[DoseSource],
    rules: &Rules,
    population: &ByYear,
    timeline: Timeline,
) -> ByGroup<Vec<TypeA>> {
    let days = timeline.days();
    let mut by_group = ByGroup::from_fn(|_| Named::none(days));
    let mut all_ages = Named::none(days);
    let reports = sources.iter().flat_map(|source| &source.reports);
    for report in reports.filter(|it| it.place == place && it.vaccine.is_some() && it.doses > 0.0) {
        match report.recipients {
            Recipients::Aged(band) => {
                for (group, &share) in population.split(band).iter() {
                    by_group[group].add(report, share, timeline);
                }
            }
            _ => all_ages.add(report, 1.0, timeline),
        }
    }
    ByGroup::from_fn(|group| {
        let stated = stated_share(group, rules, population);
        let mut latest = None;
        let on = |day| match by_group[group].share(day).or_else(|| all_ages.share(day)) {
            Some(share) => TypeA::Reported(*latest.insert(share)),
            None => stated.or(latest).map_or(TypeA::Unknown, TypeA::Assumed),
        };
        (0..days).map(on).collect()
    })
}

/// Returns the mean of the manifest's shares over those ages of the group that it lists.
fn stated_share(group: AgeGroup, rules: &Rules, population: &ByYear) -> Option<f64> {
    let (mut type_a, mut people) = (0.0, 0.0);
    for age in group.band().years() {
        if let Some(share) = value_at(&rules.type_a_share, age) {
            type_a += share * population[age];
            people += population[age];
        }
    }
    (!rules.type_a_share.is_empty()).then(|| type_a / people.max(f64::MIN_POSITIVE))
}
