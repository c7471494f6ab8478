//! What one release says of its last weeks and of the next.

use serde::{Deserialize, Serialize};
use statrs::distribution::ContinuousCDF;

use super::filter::{Noisy, square};
use super::projection::{Projection, log_of, mean};
use super::quantiles::{Quantiles, errors};
use super::release::{Place, Release};
use super::revisions::{AGES, ByAge, Revision, Revisions};
use super::sudden_falls::collapsed;
use super::weeks::{Day, date_of};
use super::{FEWEST_WEEKS, SILENT_WEEKS};
use crate::calendar::Date;

/// Errors act on this root of a count, which tempers the upper tail that they would have on its log.
const ROOT: f64 = 10.0;

/// A nowcast keeps this spread although its place has never revised a count.
const LEAST_SPREAD: f64 = 0.02;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Forecast {
    /// The date of the release.
    pub as_of: Date,
    pub newest_week: Date,
    /// The number of earlier releases from which the late reports were learned.
    pub learned_from: usize,
    /// These are in the order of their names. A place that is long silent, or has too few weeks, is
    /// left out.
    pub places: Vec<Outlook>,
}

/// One place's part of a [`Forecast`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outlook {
    pub name: String,
    /// The reported weeks that may still be revised, oldest first. There is at least one.
    pub recent: Vec<Nowcast>,
    /// The weeks after the release's newest, in their order.
    pub ahead: Vec<Prediction>,
}

/// What a reported count is likely to become.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Nowcast {
    /// The week's last day.
    pub date: Date,
    pub reported: f64,
    /// Whether it is so far under the counts before it that it is taken for an incomplete report.
    /// The usual revisions then say nothing of what it will become.
    pub has_collapsed: bool,
    revision: Revision,
    are_counts: bool,
}

/// What the count of a week to come is likely to be.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Prediction {
    /// The week's last day.
    pub date: Date,
    pub(super) day: Day,
    /// The centre and the calibrated spread of the log of the count plus a half.
    centre: f64,
    spread: f64,
    are_counts: bool,
}

impl Forecast {
    pub(super) fn new(
        release: &Release,
        revisions: &Revisions,
        projections: &[Projection],
        scales: &[f64],
    ) -> Self {
        let mut places = Vec::new();
        for (index, place) in release.places.iter().enumerate() {
            let is_long_enough = place.weeks.by_age().nth(FEWEST_WEEKS - 1).is_some();
            if is_long_enough && release.weeks_behind(place) < SILENT_WEEKS {
                let are_counts = !place.weeks.look_like_rates();
                let prediction = |(week, log): (usize, &Noisy)| {
                    let day = release.week_ahead(place, week + 1);
                    Prediction {
                        date: date_of(day),
                        day,
                        centre: log.value,
                        spread: scales[index] * log.variance.sqrt(),
                        are_counts,
                    }
                };
                places.push(Outlook {
                    name: place.name.clone(),
                    recent: nowcasts(place, &revisions.places[index], are_counts),
                    ahead: (projections[index].iter().enumerate().map(prediction)).collect(),
                });
            }
        }
        Self {
            as_of: release.date(),
            newest_week: release.newest_week(),
            learned_from: revisions.learned_from,
            places,
        }
    }

    pub fn place(&self, name: &str) -> Option<&Outlook> {
        let index = (self.places).binary_search_by(|place| place.name.as_str().cmp(name));
        index.ok().map(|index| &self.places[index])
    }
}

fn nowcasts(place: &Place, revisions: &ByAge, are_counts: bool) -> Vec<Nowcast> {
    let recent = place.weeks.by_age().take_while(|&(age, _)| age < AGES);
    let collapsed = collapsed(&place.weeks, *revisions);
    let mut nowcasts = Vec::from_iter(recent.map(|(age, reported)| Nowcast {
        date: date_of(place.weeks.last - 7 * age as i32),
        reported,
        has_collapsed: collapsed[age],
        revision: revisions[age],
        are_counts,
    }));
    nowcasts.reverse();
    nowcasts
}

impl Outlook {
    pub fn has_collapsed(&self) -> bool {
        self.recent.iter().any(|week| week.has_collapsed)
    }

    /// The chance that a week's count exceeds the mean of the last two corrected counts that have
    /// not collapsed.
    pub fn chance_of_rise(&self, week: &Prediction) -> f64 {
        let last_two = self
            .recent
            .iter()
            .rev()
            .filter(|it| !it.has_collapsed)
            .take(2);
        let level = mean(last_two.map(|it| it.revision.corrected(it.reported))).unwrap_or_default();
        let least_rise = match week.are_counts {
            true => level.floor() + 0.5,
            false => level,
        };
        let root = libm::exp((log_of(least_rise) - week.centre) / ROOT);
        errors().sf((root - 1.0) * ROOT / week.spread)
    }
}

impl Nowcast {
    pub fn quantiles(&self) -> Quantiles {
        let Revision { shift, spread } = self.revision;
        let scale = 0.75 * (square(spread) + square(LEAST_SPREAD)).sqrt();
        // Most revisions are slight and a few are huge, so the tails are stretched further.
        Quantiles::of(self.are_counts, |error| {
            (self.reported + 1.0) * libm::exp(shift + scale * error * (1.0 + error.abs())) - 1.0
        })
    }
}

impl Prediction {
    pub fn quantiles(&self) -> Quantiles {
        let middle = libm::exp(self.centre);
        Quantiles::of(self.are_counts, |error| {
            let root = (1.0 + self.spread * error / ROOT).max(0.0);
            let tenth_power = square(root * square(square(root)));
            middle * tenth_power - 0.5
        })
    }
}
