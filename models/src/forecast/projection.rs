//! Each place's next weeks on the log scale, before their bands are calibrated.

use super::common_growth::CommonGrowth;
use super::filter::{Filter, Noisy, SD_PER_DISTANCE, WINDOW, Window, square};
use super::release::{Place, Release};
use super::revisions::ByAge;

use super::sudden_falls::{self, COLLAPSE};
use super::{FURTHEST_WEEK, Settings};

const FILTER: Filter = Filter {
    damping: 0.7,
    level_sd: 0.14,
    slope_sd: 0.06,
    limit: 2.0,
};

/// The share of the common growth that a place takes on.
const LOADING: f64 = 0.9;

/// However large a count is, it varies by this share.
const LEAST_NOISE: f64 = 0.08;

/// A dispersion of 1 weighs as much as this many weeks.
const USUAL_DISPERSION_WEEKS: f64 = 10.0;

const YEAR: usize = 52;

/// The log of a count plus a half, for each week ahead.
pub(super) type Projection = [Noisy; FURTHEST_WEEK];

pub(super) fn log_of(count: f64) -> f64 {
    libm::log(count + 0.5)
}

/// Projects each of the release's places, in their order.
pub(super) fn project(
    release: &Release,
    revisions: &[ByAge],
    settings: &Settings,
) -> Vec<Projection> {
    let places = || release.places.iter();
    let doubted = |(place, &own): (&Place, &ByAge)| match settings.doubts_collapses {
        true => sudden_falls::doubting(&place.weeks, own, COLLAPSE),
        false => own,
    };
    let recent = places().zip(places().zip(revisions).map(doubted));
    let recent = Vec::from_iter(recent.map(|(place, own)| Recent::of(release, place, &own)));
    let pooled = places().zip(&recent).filter(|(place, _)| !place.is_total);
    let common = CommonGrowth::of(release, pooled.map(|(_, recent)| &recent.logs));
    (recent.iter().map(|it| it.project(&common, settings))).collect()
}

/// What a projection takes from one place's counts.
struct Recent {
    /// The logs of the corrected counts, each with its noise *R*.
    logs: Window,
    /// How many times more the counts vary than the least that they could, *D*.
    dispersion: f64,
    /// The mean log over the past year, if any of it is reported.
    usual: Option<f64>,
}

impl Recent {
    fn of(release: &Release, place: &Place, revisions: &ByAge) -> Self {
        let behind = release.weeks_behind(place);
        let revision = |week: usize| {
            let age = (WINDOW - 1 - week).checked_sub(behind);
            (age.and_then(|age| revisions.get(age).copied())).unwrap_or_default()
        };
        let counts: [Option<f64>; WINDOW] = std::array::from_fn(|week| {
            Some(revision(week).corrected(release.count(place, WINDOW - 1 - week)?))
        });
        let plain: Window = std::array::from_fn(|week| {
            let near = &counts[week.saturating_sub(1)..WINDOW.min(week + 2)];
            Some(Noisy {
                value: log_of(counts[week]?),
                variance: least_variance(mean(near.iter().flatten().copied())? + 0.5),
            })
        });
        let dispersion = dispersion(&plain);
        let year = (place.weeks.by_age()).take_while(|(age, _)| behind + age < YEAR);
        Self {
            logs: std::array::from_fn(|week| {
                let Noisy { value, variance } = plain[week]?;
                let variance = 0.5 * dispersion * variance + square(1.25 * revision(week).spread);
                Some(Noisy { value, variance })
            }),
            dispersion,
            usual: mean(year.map(|(_, count)| log_of(count))),
        }
    }

    fn project(&self, common: &CommonGrowth, settings: &Settings) -> Projection {
        let own = FILTER.follow(&std::array::from_fn(|week| {
            let log = self.logs[week]?;
            let value = log.value - LOADING * common.index[week];
            Some(Noisy { value, ..log })
        }));
        let newest = own.newest + LOADING * common.newest;
        let weekly_pull = settings.reversion * self.usual.map_or(0.0, |usual| usual - newest);
        std::array::from_fn(|week| {
            let trend = own.ahead[week].value + LOADING * common.ahead[week] - newest;
            let value = newest + pulled(trend, weekly_pull * (week + 1) as f64);
            let noise = 0.5 * self.dispersion * least_variance(libm::exp(value).max(0.5));
            let variance = own.ahead[week].variance + noise;
            Noisy { value, variance }
        })
    }
}

/// A pull against the trend takes at most half of it, so that a steady rise is never called a fall.
fn pulled(trend: f64, pull: f64) -> f64 {
    match pull * trend < 0.0 {
        true => trend + pull.abs().min(trend.abs() / 2.0).copysign(pull),
        false => trend + pull,
    }
}

/// The variance *v* of the log of a count of this size that is not overdispersed.
fn least_variance(size: f64) -> f64 {
    1.0 / size + square(LEAST_NOISE)
}

/// Judges the noise by the bends between three weeks, which a steady trend does not affect.
fn dispersion(logs: &Window) -> f64 {
    let bend = |&[before, now, after]: &[Option<Noisy>; 3]| {
        let bend = after?.value - 2.0 * now?.value + before?.value;
        Some(SD_PER_DISTANCE * bend.abs() / (6.0 * now?.variance).sqrt())
    };
    let (mut sum, mut weeks) = (USUAL_DISPERSION_WEEKS, USUAL_DISPERSION_WEEKS);
    for bend in logs.array_windows().filter_map(bend) {
        sum += bend;
        weeks += 1.0;
    }
    square(sum / weeks)
}

pub(super) fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), it| (sum + it, count + 1.0));
    (count > 0.0).then(|| sum / count)
}
