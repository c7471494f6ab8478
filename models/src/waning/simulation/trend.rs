//! The growth rate and the reproduction number of infections, day by day.
//!
//! A day's growth is the mean change in log infections over the week around it, without the highest
//! and the lowest of the seven. Infections jump where a lump of doses is booked on one day, or where
//! one signal hands over to another, and such a jump is not growth.

use pulp::Simd;

use super::steps::WEEK;
use crate::delay::Delay;
use crate::interval::{Interval, Tracker};
use crate::simd;
use crate::waning::results::Trend;

/// Fewer infections than this count as none.
const FEWEST: f64 = 1e-20;

pub struct Trends<'a> {
    generation_time: &'a Delay,
    yesterday: Vec<f64>,
    /// These are each draw's changes in log infections on the last seven days, in any order.
    changes: [Vec<f64>; WEEK],
    /// Every draw has had a change on this many days in a row.
    run: usize,
    growth: Vec<f64>,
    tracker: Tracker,
    days: Vec<Option<Trend>>,
}

impl<'a> Trends<'a> {
    pub fn new(generation_time: &'a Delay, draws: usize) -> Self {
        Self {
            generation_time,
            yesterday: vec![0.0; draws],
            changes: std::array::from_fn(|_| vec![0.0; draws]),
            run: 0,
            growth: vec![0.0; draws],
            tracker: Tracker::default(),
            days: Vec::new(),
        }
    }

    /// Takes the next day's infections.
    #[inline(always)]
    pub fn push<S: Simd>(&mut self, simd: S, infections: &[f64]) {
        let are_some = |draws: &[f64]| draws.iter().filter(|&&count| count < FEWEST).count() == 0;
        self.days.push(None);
        if are_some(infections) && are_some(&self.yesterday) {
            let changes = self.changes[self.run % WEEK].iter_mut();
            for ((change, today), before) in changes.zip(infections).zip(&self.yesterday) {
                *change = simd::ln(today / before);
            }
            self.run += 1;
        } else {
            self.run = 0;
        }
        self.yesterday.copy_from_slice(infections);
        if self.run >= WEEK {
            // The days that have no whole week around them take the nearest that there is.
            let served = if self.run == WEEK { WEEK } else { WEEK / 2 + 1 };
            let (trend, first) = (self.of_last_week(simd), self.days.len() - served);
            self.days[first..].fill(Some(trend));
        }
    }

    pub fn finish(self) -> Vec<Option<Trend>> {
        self.days
    }

    #[inline(always)]
    fn of_last_week<S: Simd>(&mut self, simd: S) -> Trend {
        let draws = self.growth.len();
        let days = self.changes.each_ref().map(|day| &day[..draws]);
        for (draw, growth) in self.growth.iter_mut().enumerate() {
            let (mut sum, mut lowest, mut highest) = (0.0, f64::MAX, f64::MIN);
            for day in days {
                let change = day[draw];
                sum += change;
                lowest = if change < lowest { change } else { lowest };
                highest = if change > highest { change } else { highest };
            }
            *growth = (sum - lowest - highest) * (1.0 / (WEEK - 2) as f64);
        }
        let growth = self.tracker.next(simd, &self.growth);
        let rising = self.growth.iter().filter(|&&growth| growth > 0.0).count();
        Trend {
            growth,
            reproduction: Interval {
                median: self.reproduction(growth.median),
                lower: self.reproduction(growth.lower),
                upper: self.reproduction(growth.upper),
            },
            rising: rising as f64 / draws as f64,
        }
    }

    /// Solves the renewal equation for steady growth, so that R is above 1 exactly when infections rise.
    fn reproduction(&self, growth: f64) -> f64 {
        let day_before = libm::exp(-growth);
        let lags = self.generation_time.probabilities().iter().rev();
        1.0 / lags.fold(0.0, |sum, chance| sum * day_before + chance)
    }
}
