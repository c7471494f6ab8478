//! Made-up releases whose final counts are known, for tests and benchmarks.

use std::f64::consts::TAU;

use rand::RngExt;
use rand_distr::{Poisson, StandardNormal};

use super::{Place, Release, Weeks};
use crate::calendar::{Date, add_days};
use crate::random::stream;

/// The share of a week's count that is reported at each age, until all of it is.
pub const REPORTED: [f64; 3] = [0.6, 0.85, 0.95];

/// The last day of week `week`, which is a Sunday.
pub fn week_end(week: usize) -> Date {
    add_days(jiff::civil::date(2023, 1, 8), 7 * week as i32)
}

/// The final counts of several places, which share their waves.
pub struct Epidemic {
    pub counts: Vec<Vec<f64>>,
}

impl Epidemic {
    pub fn new(places: usize, weeks: usize) -> Self {
        let mut random = stream([7; 32]);
        let place = |place: usize| {
            let (size, mut drift) = (60.0 * (1 + place % 9) as f64, 0.0);
            let count = |week: usize| {
                drift = 0.9 * drift + 0.1 * random.sample::<f64, _>(StandardNormal);
                let wave = libm::sin(TAU * week as f64 / 37.0);
                let mean = Poisson::new(size * libm::exp(wave + drift));
                random.sample(mean.expect("the mean is positive"))
            };
            (0..weeks).map(count).collect()
        };
        Self {
            counts: (0..places).map(place).collect(),
        }
    }

    pub fn name(place: usize) -> String {
        format!("place {place:04}")
    }

    /// One place's counts as they stand when `newest` is the newest week.
    pub fn reported(&self, place: usize, newest: usize) -> impl Iterator<Item = f64> {
        let weeks = self.counts[place][..=newest].iter().enumerate();
        weeks
            .map(move |(week, count)| (count * REPORTED.get(newest - week).unwrap_or(&1.0)).round())
    }

    /// The release that comes five days after the week `newest`.
    pub fn release(&self, newest: usize) -> Release {
        let place = |place| {
            let weeks = Weeks::until(week_end(newest), self.reported(place, newest))?;
            Some(Place::new(Self::name(place), weeks))
        };
        let places = (0..self.counts.len()).filter_map(place).collect();
        Release::new(add_days(week_end(newest), 5), places)
    }

    /// The releases of the last `number` weeks.
    pub fn releases(&self, number: usize) -> Vec<Release> {
        let weeks = self.counts[0].len();
        (weeks - number..weeks).map(|it| self.release(it)).collect()
    }
}
