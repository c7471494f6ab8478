//! The day-of-week effect of daily counts.

use serde::{Deserialize, Serialize};

use super::{Dispersion, Observation};

/// With fewer daily counts than this the effect cannot be told from noise.
const FEWEST_DAYS: usize = 21;

/// Each factor is shrunk towards 1 as if by this many counts.
const PRIOR_COUNTS: f64 = 1.0;

/// The factors on the days whose number leaves each remainder by 7. They average 1 over the
/// days that were counted.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Weekdays(pub [f64; 7]);

impl Weekdays {
    pub const EVEN: Self = Self([1.0; 7]);

    pub fn can_be_estimated(observations: &[Observation]) -> bool {
        observations.iter().filter(|one| one.days == 1).count() >= FEWEST_DAYS
    }

    #[inline(always)]
    pub fn factor(&self, observation: &Observation) -> f64 {
        match observation.days {
            1 => self.0[observation.first_day % 7],
            2..7 => self.mean_over(observation),
            _ => 1.0,
        }
    }

    fn mean_over(&self, observation: &Observation) -> f64 {
        let factors = observation.period().map(|day| self.0[day % 7]);
        factors.sum::<f64>() / observation.days as f64
    }

    /// One scoring step, given the expected `totals` without the effect. A total over part of a
    /// week, such as a weekend, is shared among its days by the present factors.
    pub fn refitted(
        &self,
        observations: &[Observation],
        totals: &[f64],
        dispersion: Dispersion,
    ) -> Self {
        let (mut counted, mut expected, mut times_seen) = ([0.0; 7], [0.0; 7], [0.0; 7]);
        let all = observations.iter().zip(totals);
        for (observation, total) in all.filter(|(one, _)| one.days < 7) {
            let (factor, days) = (self.factor(observation), observation.days);
            let inflation = dispersion.of(observation).inflation(total * factor, days);
            let weight = 1.0 / (inflation * days as f64);
            for weekday in observation.period().map(|day| day % 7) {
                counted[weekday] += weight * observation.total * (self.0[weekday] / factor);
                expected[weekday] += weight * total;
                times_seen[weekday] += 1.0;
            }
        }
        let mut factors = [1.0; 7];
        let seen: Vec<usize> = (0..7).filter(|&day| times_seen[day] > 0.0).collect();
        for &day in &seen {
            factors[day] = (counted[day] + PRIOR_COUNTS) / (expected[day] + PRIOR_COUNTS);
        }
        // In a plain mean, a weekday that is seen only once could shift the whole series' level.
        let weighted = seen.iter().map(|&day| times_seen[day] * factors[day]);
        let mean = weighted.sum::<f64>() / times_seen.iter().sum::<f64>();
        for &day in &seen {
            factors[day] /= mean;
        }
        Self(factors)
    }
}
