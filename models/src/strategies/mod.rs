//! Vaccination strategies in an agent-based model with care homes and automatic restrictions
//! (Català et al. 2021).
//!
//! Each agent's chances are a function of the seed, the repetition and the agent. Scenarios with
//! one seed therefore meet the same people with the same luck, and differ by their rules alone.

mod agents;
mod census;
mod chance;
mod epidemic;
mod parameters;
mod population;
mod rollout;
mod scenario;
mod sweep;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use crate::error::ModelError;
use crate::interval::{Interval, quantile};
use crate::random::Seed;

pub use parameters::Parameters;
pub(crate) use population::AGE_BANDS;
pub use population::{CARE_HOME_SHARE, Population, Start};
pub use scenario::{Priority, Scenario, Strategy, Vaccine};
pub use sweep::{Variation, variations};

/// What [`Outcome::totals`] counts: people per 100,000, and Σλ in days.
pub const TOTALS: [&str; 4] = [
    "infections",
    "hospitalisations",
    "deaths",
    "restriction_days",
];

/// What [`Outcome::daily`] counts: people per 100,000, and λ.
pub const DAILY: [&str; 5] = [
    "infections",
    "infected",
    "in_hospital",
    "cumulative_deaths",
    "restrictions",
];

/// The mean, the SD and the range of the middle 95% of a quantity over the repetitions.
///
/// Released results hold this type. For any other use, convert it with [`Interval::from`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    pub mean: f64,
    pub sd: f64,
    pub lower: f64,
    pub upper: f64,
}

impl From<Summary> for Interval {
    /// The mean stands as the interval's centre.
    fn from(value: Summary) -> Self {
        Self {
            median: value.mean,
            lower: value.lower,
            upper: value.upper,
        }
    }
}

impl Summary {
    pub fn of(mut values: Vec<f64>) -> Self {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        let squares: f64 = values
            .iter()
            .map(|value| (value - mean) * (value - mean))
            .sum();
        let sd = (squares / (values.len().max(2) - 1) as f64).sqrt();
        Self {
            mean,
            sd,
            lower: quantile(&mut values, 0.025),
            upper: quantile(&mut values, 0.975),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outcome {
    /// Each repetition's [`TOTALS`], so that scenarios can be compared in pairs.
    pub repetitions: Vec<[f64; 4]>,
    /// Each day has a summary of each quantity in [`DAILY`].
    pub daily: Vec<[Summary; 5]>,
}

impl Outcome {
    pub fn totals(&self) -> [Summary; 4] {
        std::array::from_fn(|measure| {
            Summary::of(
                self.repetitions
                    .iter()
                    .map(|totals| totals[measure])
                    .collect(),
            )
        })
    }
}

/// Runs all repetitions of one scenario.
pub fn simulate(
    parameters: &Parameters,
    population: &Population,
    scenario: &Scenario,
    seed: Seed,
) -> Result<Outcome, ModelError> {
    parameters.validate()?;
    scenario.validate()?;
    let setting = epidemic::Setting::new(parameters, population, scenario)?;
    let run = |repetition: u32| setting.run(chance::Chance::of_repetition(seed, repetition));
    let (repetitions, days): (Vec<_>, Vec<_>) = (0..parameters.repetitions).map(run).unzip();
    let summary = |day: usize| {
        std::array::from_fn(|measure| {
            Summary::of(days.iter().map(|days| days[day][measure]).collect())
        })
    };
    Ok(Outcome {
        repetitions,
        daily: (0..parameters.days.into()).map(summary).collect(),
    })
}
