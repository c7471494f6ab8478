//! What can be chosen about the fits.

use serde::{Deserialize, Serialize};

use crate::error::{ModelError, require, require_positive, require_ranges};

/// The companion model of severity: its sampler, its priors and the limits beyond which a fit
/// warns.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    /// How many chains are sampled for each fit.
    pub chains: usize,
    /// Tuning iterations of each chain, which are thrown away.
    pub warmup: usize,
    /// Iterations kept from each chain.
    pub draws: usize,
    /// The three outcome fits aim at this acceptance rate. Nearer 1, steps are shorter and diverge
    /// less.
    pub target_acceptance: f64,
    /// The two mortality fits aim at this acceptance rate, since small studies need shorter steps.
    pub mortality_target_acceptance: f64,
    /// SD of the normal prior on the mean intercept and slope (μ, β), with age standardised.
    pub mean_prior_sd: f64,
    /// Shape of the gamma prior on the SDs between locations (σ_u, σ_b).
    pub spread_prior_shape: f64,
    /// This is the rate of the gamma prior on the SDs between locations.
    pub spread_prior_rate: f64,
    /// How many SDs a reported interval spans.
    pub interval_sds: f64,
    /// An R-hat above this, a sign that the chains disagree, gives a warning.
    pub max_r_hat: f64,
    /// A bulk or tail effective sample size under this gives a warning.
    pub min_effective_samples: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            chains: 4,
            warmup: 400,
            draws: 1250,
            target_acceptance: 0.85,
            mortality_target_acceptance: 0.97,
            mean_prior_sd: 100.0,
            spread_prior_shape: 4.0,
            spread_prior_rate: 4.0,
            interval_sds: 4.0,
            max_r_hat: 1.02,
            min_effective_samples: 400.0,
        }
    }
}

impl Settings {
    /// Refuses the first impossible value by name.
    pub fn validate(&self) -> Result<(), ModelError> {
        for (name, value, least, most) in [
            ("chains", self.chains, 2, 32),
            ("warmup", self.warmup, 20, 50_000),
            ("draws", self.draws, 20, 50_000),
        ] {
            let range = format!("from {least} to {most}");
            require((least..=most).contains(&value), name, value, &range)?;
        }
        for (name, target) in [
            ("target_acceptance", self.target_acceptance),
            (
                "mortality_target_acceptance",
                self.mortality_target_acceptance,
            ),
        ] {
            require(
                target > 0.0 && target < 1.0,
                name,
                target,
                "above 0 and below 1",
            )?;
        }
        require_positive("mean_prior_sd", self.mean_prior_sd)?;
        require_positive("spread_prior_shape", self.spread_prior_shape)?;
        require_positive("spread_prior_rate", self.spread_prior_rate)?;
        require_positive("interval_sds", self.interval_sds)?;
        // The density squares these values or divides by them, which must not overflow.
        require_ranges([
            ("mean_prior_sd", self.mean_prior_sd, 1e-6, 1e6),
            ("spread_prior_shape", self.spread_prior_shape, 1e-6, 1e6),
            ("spread_prior_rate", self.spread_prior_rate, 1e-6, 1e6),
            ("interval_sds", self.interval_sds, 0.01, 100.0),
        ])?;
        let limit = self.max_r_hat;
        require(
            limit > 1.0 && limit.is_finite(),
            "max_r_hat",
            limit,
            "above 1",
        )?;
        require_positive("min_effective_samples", self.min_effective_samples)
    }
}
