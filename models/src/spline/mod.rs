//! Deconvolution by a penalised spline, for totals over any periods and series of any length.
//!
//! Log incidence is a cubic B-spline on evenly spaced knots. An [`Observation`] is an overdispersed
//! count around its period's sum of the delay convolved with incidence. The roughness penalty and
//! the [`Dispersion`] maximise the approximate marginal likelihood, and the draws come from the
//! normal approximation at the mode. Every matrix is banded, so the cost is linear in the days.
//!
//! Incidence is in the units of the counts: the infections of each day that were later counted.
//!
//! ```
//! use flow_models::spline::{self, Observation, Settings};
//!
//! // Admissions follow infection by 11 days, and their weekly totals grow by 2% a day.
//! let delay = spline::gamma_time("delay", 11.0, 6.0)?;
//! let total = |week: usize| 100.0 * (0.14 * week as f64).exp();
//! let weeks: Vec<_> = (0..20).map(|week| Observation::new(7 * week, 7, total(week))).collect();
//!
//! let posterior = spline::fit(140, &weeks, &delay, &Settings::default(), [0; 32])?;
//! let growth = posterior.growth_rate().expect("there are counts")[70];
//! assert!(growth.lower < 0.02 && 0.02 < growth.upper);
//! # Ok::<(), flow_models::error::ModelError>(())
//! ```

mod curves;
mod design;
mod dispersion;
mod estimate;
mod grid;
#[doc(hidden)]
pub mod made_up;
mod observation;
mod posterior;
mod prior;
mod relative;
mod settings;
mod shortfall;
#[cfg(test)]
mod tests;
mod times;
mod warning;
mod weekdays;

use crate::delay::Delay;
use crate::error::ModelError;
use crate::random::Seed;
use crate::simd::Cpu;

pub use curves::Curves;
pub use dispersion::Dispersion;
use dispersion::Noise;
pub use observation::Observation;
pub use posterior::Posterior;
pub use relative::fit_relative;
pub use settings::Settings;
pub use shortfall::Shortfall;
pub use times::{gamma_time, generation_time};
pub use warning::Warning;

/// Estimates incidence on the days from 0 to before `days`.
///
/// The observations may come in any order, but must lie within those days and not overlap. A day
/// that none covers is unknown, not zero: where it is known that nothing happened, say so with a
/// total of 0. Infections before day 0 are estimated too, so a series may start in mid-epidemic.
pub fn fit(
    days: usize,
    observations: &[Observation],
    delay: &Delay,
    settings: &Settings,
    seed: Seed,
) -> Result<Posterior, ModelError> {
    fit_on(Cpu::detect(), days, observations, delay, settings, seed)
}

/// [`fit`] with a chosen instruction set, which changes no byte of the result.
pub fn fit_on(
    cpu: Cpu,
    days: usize,
    observations: &[Observation],
    delay: &Delay,
    settings: &Settings,
    seed: Seed,
) -> Result<Posterior, ModelError> {
    fit_with(
        Noise::OfCounts,
        cpu,
        days,
        observations,
        delay,
        settings,
        seed,
    )
}

fn fit_with(
    noise: Noise,
    cpu: Cpu,
    days: usize,
    observations: &[Observation],
    delay: &Delay,
    settings: &Settings,
    seed: Seed,
) -> Result<Posterior, ModelError> {
    settings.validate()?;
    let in_order = observation::checked_in_order(days, observations)?;
    let grid = grid::Grid::new(days, settings.knot_spacing, delay);
    let mut warnings = Warning::of_observations(days, &in_order);
    let estimate = match warnings.contains(&Warning::NoCounts) {
        true => None,
        false => Some(estimate::estimate(
            noise,
            cpu,
            grid,
            observations,
            delay,
            settings,
        )?),
    };
    if let Some(estimate) = &estimate {
        warnings.extend(Warning::of_fit(observations, estimate));
    }
    Ok(Posterior {
        grid,
        draws: settings.draws,
        ceiling: settings.ceiling,
        seed,
        expected: match &estimate {
            Some(estimate) => estimate.expected.clone(),
            None => vec![0.0; observations.len()],
        },
        mode: estimate.map(|estimate| estimate.mode),
        warnings,
    })
}
