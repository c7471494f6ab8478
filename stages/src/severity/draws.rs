//! `severity/ifr` and `severity/ihr`: a posterior as plain risks by age group, so that the stages
//! that draw from it are not keyed on the sampler's code.

use flow_models::severity::Posterior;
use flow_workflow::{Context, Failure};

use crate::code::code;
use crate::stage::Stage;

pub fn stage() -> Stage<()> {
    Stage::new("severity", code!(), run).taking(0.02)
}

fn run(_: &(), context: &mut Context) -> Result<(), Failure> {
    let posterior: Posterior = context.read("posterior")?;
    context.write("samples", &posterior.group_draws(posterior.samples().len()))
}
