//! Runs the No-U-Turn sampler of nuts-rs on a density.

use std::collections::HashMap;

use nuts_rs::{
    Chain, CpuLogpFunc, CpuMath, CpuMathError, DiagNutsSettings, HasDims, LogpError, Settings as _,
};

use super::arithmetic::FixedOrder;
use super::density::Density;
use super::settings::Settings;
use crate::random::{Seed, stream};

pub(super) struct Trace {
    /// Each parameter has its draws here, chain after chain.
    pub parameters: Vec<Vec<f64>>,
    pub divergences: usize,
}

/// Runs the chains one after another, each on its own stretch of the seed's stream.
pub(super) fn sample(
    density: &Density,
    settings: &Settings,
    acceptance: f64,
    seed: Seed,
) -> Result<Trace, String> {
    let mut nuts = DiagNutsSettings {
        num_tune: settings.warmup as u64,
        num_draws: settings.draws as u64,
        ..Default::default()
    };
    nuts.adapt_options.step_size_settings.target_accept = acceptance;
    let mut trace = Trace {
        parameters: vec![Vec::new(); density.dimension()],
        divergences: 0,
    };
    let mut streams = stream(seed);
    for index in 0..settings.chains {
        streams.jump();
        let mut random = streams.clone();
        let arithmetic = FixedOrder(CpuMath::new(Target(density)));
        let mut chain = nuts
            .new_chain(index as u64, arithmetic, &mut random)
            .map_err(|e| e.to_string())?;
        chain
            .set_position(&density.start(&mut random))
            .map_err(|e| e.to_string())?;
        for iteration in 0..settings.warmup + settings.draws {
            let (position, progress) = chain.draw().map_err(|e| e.to_string())?;
            if iteration >= settings.warmup {
                trace.divergences += usize::from(progress.diverging);
                for (draws, value) in trace
                    .parameters
                    .iter_mut()
                    .zip(density.parameters(&position))
                {
                    draws.push(value);
                }
            }
        }
    }
    Ok(trace)
}

struct Target<'a>(&'a Density<'a>);

/// The sampler counts this as a divergence and goes on.
#[derive(Debug, thiserror::Error)]
#[error("the density is not finite")]
struct NotFinite;

impl LogpError for NotFinite {
    fn is_recoverable(&self) -> bool {
        true
    }
}

impl HasDims for Target<'_> {
    fn dim_sizes(&self) -> HashMap<String, u64> {
        HashMap::from([("unconstrained_parameter".to_owned(), self.dim() as u64)])
    }
}

impl CpuLogpFunc for Target<'_> {
    type LogpError = NotFinite;
    type FlowParameters = ();
    type ExpandedVector = Vec<f64>;

    fn dim(&self) -> usize {
        self.0.dimension()
    }

    fn logp(&mut self, position: &[f64], gradient: &mut [f64]) -> Result<f64, NotFinite> {
        let value = self.0.evaluate(position, gradient);
        let finite =
            value.is_finite() && gradient.iter().fold(true, |all, it| all & it.is_finite());
        finite.then_some(value).ok_or(NotFinite)
    }

    fn expand_vector<R: rand::Rng + ?Sized>(
        &mut self,
        _: &mut R,
        position: &[f64],
    ) -> Result<Vec<f64>, CpuMathError> {
        Ok(self.0.parameters(position))
    }
}
