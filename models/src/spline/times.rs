//! Delays and generation times, from the figures in which they are published.

use crate::delay::{Delay, Gamma};
use crate::error::{ModelError, require_ranges};
use crate::immunity::Parameters;

/// The longest lags are dropped as long as they hold less than this share together.
const NEGLIGIBLE_TAIL: f64 = 1e-4;

/// A gamma-distributed time with this mean and SD in days. `name` is the parameter to blame.
pub fn gamma_time(name: &str, mean: f64, sd: f64) -> Result<Delay, ModelError> {
    require_ranges([(&*format!("{name}.mean"), mean, 0.5, 200.0)])?;
    require_ranges([(&*format!("{name}.sd"), sd, 0.1, (2.0 * mean).min(100.0))])?;
    let gamma = Gamma {
        shape: (mean / sd) * (mean / sd),
        scale: sd * sd / mean,
    };
    let last_day = (mean + 6.0 * sd + 10.0 * gamma.scale).ceil() as usize;
    without_tail(&Delay::discretise(name, gamma, last_day)?)
}

/// The time from an infection to those that it causes, if people are evenly infectious from the
/// end of their latent stay until they recover. Its mean is 5.5 days with the paper's stays.
pub fn generation_time(stays: &Parameters) -> Result<Delay, ModelError> {
    stays.validate()?;
    let cut = usize::from(stays.longest_stay);
    let stay = |name, gamma| Delay::discretise(name, gamma, cut);
    let with_disease = stay("preclinical", stays.preclinical)?
        .then(&stay("clinical", stays.clinical)?, 2 * cut)?;
    let without_disease = stay("subclinical", stays.subclinical)?;
    let fractions = stays.clinical_fraction;
    let clinical = fractions.iter().sum::<f64>() / fractions.len() as f64;
    let infectious = |day| {
        clinical * share_of_day(&with_disease, day)
            + (1.0 - clinical) * share_of_day(&without_disease, day)
    };
    let since_latency = Delay::new((0..=2 * cut).map(infectious).collect())?;
    without_tail(&stay("latent", stays.latent)?.then(&since_latency, 3 * cut)?)
}

/// The expected share of `day` that is spent in a stay, which starts and ends at midday.
fn share_of_day(stay: &Delay, day: usize) -> f64 {
    let lasting = |days: usize| stay.probabilities().iter().skip(days).sum::<f64>();
    let morning = if day == 0 { 0.0 } else { lasting(day) };
    (morning + lasting(day + 1)) / 2.0
}

fn without_tail(time: &Delay) -> Result<Delay, ModelError> {
    let (mut lags, mut dropped) = (time.probabilities().to_vec(), 0.0);
    while let Some(last) = lags.pop_if(|last| dropped + *last < NEGLIGIBLE_TAIL) {
        dropped += last;
    }
    Delay::new(lags)
}
