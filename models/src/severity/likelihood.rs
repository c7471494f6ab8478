//! What one row adds to the log density, given the log odds of its outcome.

mod columns;

use libm::{exp, log, log1p, sqrt};

use super::prevalence::Shapes;
pub(super) use columns::Columns;

/// From here on Stirling's series is exact to about eleven decimals.
const LEAST_FOR_STIRLING: f64 = 12.0;

/// Those among whom a row's events were counted.
#[derive(Clone, Copy, Debug)]
pub(super) enum AtRisk {
    Patients(f64),
    /// The infected, whose number is population × a latent prevalence.
    Infected {
        population: f64,
        prior: Shapes,
    },
}

/// A row's log density up to a constant, and its derivatives.
pub(super) struct Term {
    pub value: f64,
    pub by_log_odds: f64,
    pub by_latent: f64,
}

impl AtRisk {
    /// A rough log odds from this row alone, and its precision.
    pub fn crude(self, events: f64) -> (f64, f64) {
        let (size, size_variance) = match self {
            Self::Patients(patients) => (patients, 0.0),
            Self::Infected {
                population,
                prior: Shapes(a, b),
            } => (population * a / (a + b), 1.0 / a),
        };
        let (with, without) = (events + 0.5, (size - events).max(0.0) + 0.5);
        (
            log(with / without),
            1.0 / (1.0 / with + 1.0 / without + size_variance),
        )
    }

    /// `latent` is ignored where the number at risk is known.
    pub fn term(self, events: f64, log_odds: f64, latent: f64) -> Term {
        let odds = exp(log_odds);
        let (risk, hazard) = (odds / (1.0 + odds), log1p(odds));
        let binomial = |size: f64| (events * log_odds - size * hazard, events - size * risk);
        let (population, Shapes(a, b)) = match self {
            Self::Infected { population, prior } => (population, prior),
            Self::Patients(patients) => {
                let (value, by_log_odds) = binomial(patients);
                return Term {
                    value,
                    by_log_odds,
                    by_latent: 0.0,
                };
            }
        };
        let infected = Infected::new(events, population, Shapes(a, b), odds, latent);
        let Infected {
            spared, share_odds, ..
        } = infected;
        let (size, share) = (events + spared, share_odds / (1.0 + share_odds));
        let (mut value, by_log_odds) = binomial(size);
        let mut by_size = (a - 1.0) / size - hazard;
        if events > 0.0 {
            let (all, rest) = (log_factorial(size), log_factorial(spared));
            value += all.0 - rest.0;
            by_size += all.1 - rest.1;
        }
        // The beta prior, and the Jacobian share × (1 − share).
        value += (a - 1.0) * log(size) + log(share_odds) - (b + 1.0) * log1p(share_odds);
        let by_logit = by_size * spared * (1.0 - share) + 1.0 - (b + 1.0) * share;
        Term {
            value,
            by_log_odds: by_log_odds - by_logit * infected.pull,
            by_latent: by_logit * infected.scale,
        }
    }
}

/// The infected are those with the outcome plus a share of everyone else, so n ≥ y always.
///
/// Given the odds, that share is close to Gamma(y + α₁, α₂ + N × odds). The latent coordinate is
/// its logit, standardised by that distribution, which removes the narrow ridge along which
/// risk × infections is constant. The shift and the fixed scale leave the Jacobian constant.
#[derive(Clone, Copy)]
struct Infected {
    /// This many people were infected and did not have the outcome.
    spared: f64,
    share_odds: f64,
    /// Minus the derivative of the share's logit by the log odds.
    pull: f64,
    scale: f64,
}

impl Infected {
    fn new(events: f64, population: f64, Shapes(a, b): Shapes, odds: f64, latent: f64) -> Self {
        let (shape, rate) = (events + a, b + population * odds);
        let scale = 1.0 / sqrt(shape);
        let share_odds = shape / rate * exp(scale * latent);
        Self {
            spared: (population - events) * share_odds / (1.0 + share_odds),
            share_odds,
            pull: population * odds / rate,
            scale,
        }
    }
}

/// ln Γ(x + 1) less ½ ln 2π, and its derivative. Stirling's series gives both from one logarithm.
pub(super) fn log_factorial(mut x: f64) -> (f64, f64) {
    let (mut product, mut reciprocals) = (1.0, 0.0);
    while x < LEAST_FOR_STIRLING {
        x += 1.0;
        product *= x;
        reciprocals += 1.0 / x;
    }
    let (value, slope) = stirling(x, log(x));
    let shift = if product > 1.0 { log(product) } else { 0.0 };
    (value - shift, slope - reciprocals)
}

/// This is [`log_factorial`] for an `x` of at least [`LEAST_FOR_STIRLING`].
#[inline(always)]
fn stirling(x: f64, log_x: f64) -> (f64, f64) {
    let r = 1.0 / x;
    let r2 = r * r;
    let value = (x + 0.5) * log_x - x + r * (1.0 / 12.0 - r2 * (1.0 / 360.0 - r2 * (1.0 / 1260.0)));
    let slope = log_x + 0.5 * r - r2 * (1.0 / 12.0 - r2 * (1.0 / 120.0 - r2 * (1.0 / 252.0)));
    (value, slope)
}
