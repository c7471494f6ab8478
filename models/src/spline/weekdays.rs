//! The day-of-week effect of daily counts.

use serde::{Deserialize, Serialize};

use super::{Dispersion, Observation};

/// With fewer daily counts than this the effect cannot be told from noise.
const FEWEST_DAYS: usize = 21;

/// Each factor is shrunk towards 1 as if by this many counts.
const PRIOR_COUNTS: f64 = 1.0;

/// The factors on the days whose number leaves each remainder by 7. They average 1.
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
            _ => 1.0,
        }
    }

    /// One scoring step, given the expected `totals` without the effect.
    pub fn refitted(
        &self,
        observations: &[Observation],
        totals: &[f64],
        dispersion: Dispersion,
    ) -> Self {
        let (mut counted, mut expected) = ([0.0; 7], [0.0; 7]);
        for (observation, total) in observations.iter().zip(totals) {
            if observation.days == 1 {
                let weight = 1.0 / dispersion.inflation(total * self.factor(observation), 1);
                counted[observation.first_day % 7] += weight * observation.total;
                expected[observation.first_day % 7] += weight * total;
            }
        }
        let mut factors = [1.0; 7];
        let seen: Vec<usize> = (0..7).filter(|&day| expected[day] > 0.0).collect();
        for &day in &seen {
            factors[day] = (counted[day] + PRIOR_COUNTS) / (expected[day] + PRIOR_COUNTS);
        }
        let mean = seen.iter().map(|&day| factors[day]).sum::<f64>() / seen.len() as f64;
        for &day in &seen {
            factors[day] /= mean;
        }
        Self(factors)
    }
}
