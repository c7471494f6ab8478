//! Draws of a risk per infection, from whichever source the configuration names.

use flow_models::age::ByGroup;
use flow_models::random::Stream;
use flow_models::rates::{RiskDraws, resample};
use flow_workflow::{Context, Failure};

use crate::records::rates;

/// The input that holds a posterior's samples of the risk `name`, in place of a table.
pub fn samples_input(name: &str) -> String {
    format!("{name} samples")
}

/// Draws of the risk `name`, which is `ifr` or `ihr`.
pub fn draws(
    context: &Context,
    name: &str,
    count: usize,
    stream: &mut Stream,
) -> Result<RiskDraws, Failure> {
    let input = samples_input(name);
    if !context.is_ready(&input) {
        return Ok(rates(context, name)?.draw(count, stream));
    }
    let samples: Vec<ByGroup<f64>> = context.read(&input)?;
    resample(&samples, count, stream)
        .ok_or_else(|| Failure::new(format!("input `{input}` is empty")))
}

#[cfg(test)]
mod tests {
    use crate::code::CLOSURES;

    #[test]
    fn the_stages_that_draw_risks_are_not_keyed_on_the_sampler() {
        let covers_sampler = |stage: &str| {
            let (_, modules) = CLOSURES
                .iter()
                .find(|(name, _)| name.strip_prefix("flow_stages::") == Some(stage))
                .unwrap();
            modules
                .iter()
                .any(|module| module.starts_with("flow_models::severity"))
        };
        assert_eq!(
            ["severity::fit", "simulate", "burden", "deconvolve"].map(covers_sampler),
            [true, false, false, false]
        );
    }
}
