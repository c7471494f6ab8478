//! The growth that all places share, and the part of it that comes back each year.

use super::FURTHEST_WEEK;
use super::filter::{Filter, Noisy, WINDOW, Window, square};
use super::release::Release;

const FILTER: Filter = Filter {
    damping: 0.75,
    level_sd: 0.0,
    slope_sd: 0.08,
    limit: f64::INFINITY,
};

/// The SD of a place's own change in a week, beyond the noise of its counts.
const OWN_CHANGE: f64 = 0.25;

/// The weight of no growth, beside that of the places' changes.
const STEADY_WEIGHT: f64 = 10.0;

/// The season is taken from the same time of year, this many weeks back.
const YEARS_BACK: [usize; 3] = [52, 104, 156];

/// The common level on the log scale, which is 0 in the window's first week.
pub(super) struct CommonGrowth {
    /// The index *I* as the counts give it.
    pub index: [f64; WINDOW],
    /// The filtered index in the newest week and in those after it.
    pub newest: f64,
    pub ahead: [f64; FURTHEST_WEEK],
}

impl CommonGrowth {
    pub fn of<'a>(release: &Release, pooled: impl Iterator<Item = &'a Window>) -> Self {
        let (index, season) = (index(pooled), season(release));
        let levels = FILTER.follow(&std::array::from_fn(|week| {
            let value = index[week].value - season[week];
            Some(Noisy {
                value,
                ..index[week]
            })
        }));
        Self {
            index: index.map(|week| week.value),
            newest: levels.newest + season[WINDOW - 1],
            ahead: std::array::from_fn(|week| levels.ahead[week].value + season[WINDOW + week]),
        }
    }
}

fn index<'a>(places: impl Iterator<Item = &'a Window>) -> [Noisy; WINDOW] {
    let (mut changes, mut weights) = ([0.0; WINDOW], [0.0; WINDOW]);
    for place in places {
        for week in 1..WINDOW {
            if let (Some(before), Some(now)) = (place[week - 1], place[week]) {
                let weight = 1.0 / (before.variance + now.variance + square(OWN_CHANGE));
                changes[week] += weight * (now.value - before.value);
                weights[week] += weight;
            }
        }
    }
    let mut value = 0.0;
    std::array::from_fn(|week| {
        value += changes[week] / (weights[week] + STEADY_WEIGHT);
        let variance = 0.5 / (weights[week.max(1)] + 1.0);
        Noisy { value, variance }
    })
}

/// The running sum *S* of the growth at this time of earlier years, from the window's first week.
fn season(release: &Release) -> [f64; WINDOW + FURTHEST_WEEK] {
    let growth = past_growth(release, WINDOW + YEARS_BACK[2] + 1);
    let mut sum = 0.0;
    std::array::from_fn(|week| {
        // One more year than there are counts as no growth, so that a single odd one weighs less.
        let (mut total, mut years) = (0.0, 1.0);
        for back in YEARS_BACK.map(|year| year + WINDOW - 1 - week) {
            let known = || growth[back - 1..=back + 1].iter().flatten();
            if known().count() > 0 {
                total += known().sum::<f64>() / known().count() as f64;
                years += 1.0;
            }
        }
        sum += total / years;
        sum
    })
}

/// The places' mean growth into each of the last `weeks`, from the newest back.
fn past_growth(release: &Release, weeks: usize) -> Vec<Option<f64>> {
    let (mut sums, mut weights) = (vec![0.0; weeks], vec![0.0; weeks]);
    for place in release.places.iter().filter(|place| !place.is_total) {
        let behind = release.weeks_behind(place);
        let recent = (place.weeks.by_age()).take_while(|(age, _)| behind + age < weeks);
        for (age, now) in recent {
            if let Some(before) = place.weeks.of_age(age + 1) {
                let weight = 1.0 / (1.0 / (now + 1.0) + 1.0 / (before + 1.0) + 0.05);
                sums[behind + age] += weight * libm::log((now + 1.0) / (before + 1.0));
                weights[behind + age] += weight;
            }
        }
    }
    let mean = |(sum, weight): (f64, f64)| (weight > 0.0).then(|| sum / weight);
    sums.into_iter().zip(weights).map(mean).collect()
}
