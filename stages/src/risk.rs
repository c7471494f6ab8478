//! Draws of a risk per infection, from whichever source the configuration names.

use flow_models::random::Stream;
use flow_models::rates::RiskDraws;
use flow_workflow::{Context, Failure};

use crate::records::rates;

/// Draws from the input `name`, which is `ifr` or `ihr`.
pub fn draws(
    context: &Context,
    name: &str,
    count: usize,
    stream: &mut Stream,
) -> Result<RiskDraws, Failure> {
    Ok(rates(context, name)?.draw(count, stream))
}
