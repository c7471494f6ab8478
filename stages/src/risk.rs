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
