//! `wave/COUNTRY`: the potential of a wave, as a second opinion on the burden.

use flow_models::age::ByGroup;
use flow_models::doses::{Doses, Lags};
use flow_models::protection::Effectiveness;
use flow_models::vaccine::ByDose;
use flow_models::wave::{self, Country, Parameters, PastInfections};
use flow_workflow::{Context, Failure};
use serde::Serialize;

use crate::code::code;
use crate::stage::{Stage, refused};

#[derive(Serialize)]
pub struct Params {
    /// Without any country's past infections.
    pub wave: Parameters,
    pub past_infections: Option<PastInfections>,
    pub lags: Lags,
    /// In the order of the variant shares.
    pub effectiveness: Vec<Effectiveness>,
}

pub fn stage() -> Stage<Params> {
    Stage::new("wave", code!(), run)
}

fn run(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let doses = context.read::<Doses>("doses")?.effective(params.lags);
    let shares = context
        .read::<Vec<Vec<f64>>>("shares")?
        .pop()
        .unwrap_or_default();
    let against = |kind| {
        shares
            .iter()
            .zip(&params.effectiveness)
            .map(|(share, table)| share * table[kind].hospitalisation)
            .sum()
    };
    let country = Country {
        people: &context.read("population")?,
        states: &context.read("last states")?,
        daily: &context.read("states")?,
        doses: ByGroup::from_fn(|group| {
            ByDose::from_fn(|vaccine, dose| {
                doses[group][(vaccine, dose)].last().copied().unwrap_or(0.0)
            })
        }),
        efficacy: ByDose::from_fn(|vaccine, dose| against((vaccine, dose))),
        past_infections: params.past_infections,
    };
    let estimate =
        wave::estimate(&params.wave, &country).map_err(refused("check the `wave` settings"))?;
    context.write("wave", &estimate)
}
