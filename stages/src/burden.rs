//! `burden/COUNTRY`: the hospitalisations and deaths that could still come.

use flow_models::age::AgeGroup;
use flow_models::burden::{self, Scenario};
use flow_models::immunity::LastDay;
use flow_models::random::stream;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use crate::code::code;
use crate::risk;
use crate::stage::{Stage, refused};

#[derive(Serialize)]
pub struct Params {
    pub burden: Scenario,
}

pub fn stage() -> Stage<Params> {
    Stage::new("burden", code!(), run).seeded()
}

fn run(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let states: LastDay = context.read("states")?;
    let count = states.draws[AgeGroup::Under40].len();
    let hospitalisation = risk::draws(context, "ihr", count, &mut stream(context.seed()))?;
    let burden = burden::remaining(
        &states,
        &context.read("protection")?,
        &hospitalisation,
        &params.burden,
    );
    context.write(
        "burden",
        &burden.map_err(refused("check the IHR table and the `burden` settings"))?,
    )
}
