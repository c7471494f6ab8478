//! How the earlier forecasts did against the counts that came after them.

use std::collections::BTreeMap;
use std::iter::Sum;
use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

use super::FURTHEST_WEEK;
use super::outlook::Forecast;
use super::quantiles::{LEVELS, Quantiles};
use super::release::Release;
use super::weeks::{Day, Weeks};
use crate::interval::{Interval, quantile};

/// A count serves as the truth once a release runs this many days past its week.
const SETTLED_DAYS: i32 = 28;

/// The baseline's spread comes from the changes within this many last weeks.
const BASELINE_WEEKS: usize = 52;

/// Sums over forecasts, so that places and horizons can be added up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Score {
    pub forecasts: usize,
    pub wis: f64,
    pub baseline_wis: f64,
    /// How many of the bands held the truth, ends included.
    pub held_50: usize,
    pub held_95: usize,
}

/// One place's scores, from one week ahead on.
pub type Scores = [Score; FURTHEST_WEEK];

impl AddAssign for Score {
    fn add_assign(&mut self, other: Self) {
        self.forecasts += other.forecasts;
        self.wis += other.wis;
        self.baseline_wis += other.baseline_wis;
        self.held_50 += other.held_50;
        self.held_95 += other.held_95;
    }
}

impl Sum for Score {
    fn sum<I: Iterator<Item = Self>>(scores: I) -> Self {
        let mut sum = Self::default();
        scores.for_each(|score| sum += score);
        sum
    }
}

impl Score {
    fn of(forecast: &Quantiles, baseline: &Quantiles, truth: f64) -> Self {
        let held = |band: Interval| usize::from((band.lower..=band.upper).contains(&truth));
        Self {
            forecasts: 1,
            wis: forecast.wis(truth),
            baseline_wis: baseline.wis(truth),
            held_50: held(forecast.band_50()),
            held_95: held(forecast.band_95()),
        }
    }
}

/// Scores the `forecasts` that were made from the `releases`, for each place while it was live. Of
/// releases that end in the same week, only the last is scored.
pub fn score(releases: &[Release], forecasts: &[Forecast]) -> BTreeMap<String, Scores> {
    let mut scores = BTreeMap::<String, Scores>::new();
    for (index, (release, forecast)) in releases.iter().zip(forecasts).enumerate() {
        let later = &releases[index + 1..];
        if later.iter().any(|it| it.newest == release.newest) {
            continue;
        }
        for outlook in &forecast.places {
            let Some(place) = (release.place(&outlook.name)).filter(|it| release.is_live(it))
            else {
                continue;
            };
            let own = scores.entry(place.name.clone()).or_default();
            for (score, week) in own.iter_mut().zip(&outlook.ahead) {
                if let Some(truth) = truth(later, &place.name, week.day) {
                    *score += Score::of(&week.quantiles(), &flat(&place.weeks, week.day), truth);
                }
            }
        }
    }
    scores
}

/// The week's count in the newest release that has it, if it has settled by then.
fn truth(releases: &[Release], place: &str, week: Day) -> Option<f64> {
    let settled = releases.iter().rev();
    (settled.filter(|release| release.newest - week >= SETTLED_DAYS))
        .find_map(|release| release.place(place)?.weeks.ending(week))
}

/// The baseline: the last count as reported, give or take its past changes over as many weeks.
fn flat(weeks: &Weeks, target: Day) -> Quantiles {
    let ahead = ((target - weeks.last) / 7) as usize;
    let recent = weeks.by_age().take_while(|&(age, _)| age < BASELINE_WEEKS);
    let changes = recent.filter_map(|(age, count)| Some(count - weeks.of_age(age + ahead)?));
    let mut changes = Vec::from_iter(changes.flat_map(|change| [change, -change]));
    if changes.is_empty() {
        changes.push(0.0);
    }
    let last = weeks.of_age(0).unwrap_or_default();
    Quantiles(LEVELS.map(|level| (last + quantile(&mut changes, level)).max(0.0)))
}
