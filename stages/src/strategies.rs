//! `strategies/POPULATION/SCENARIO`: one scenario of the agent-based model.

mod settings;

use flow_models::age::{ByGroup, ByYear};
use flow_models::calendar::Date;
use flow_models::immunity::Daily;
use flow_models::protection::Day;
use flow_models::strategies::{self, Parameters, Population, Scenario, Start};
use flow_workflow::{Context, Failure};
use serde::Serialize;

pub use settings::{EUROPE, Label, Settings};

use crate::code::code;
use crate::stage::{Stage, refused};

#[derive(Serialize)]
pub struct Params {
    pub model: Parameters,
    pub scenario: Scenario,
    /// For a country, which comes as inputs; `None` for Europe as published.
    pub start: Option<Date>,
}

pub fn stage(model: &Parameters) -> Stage<Params> {
    let agents_run = f64::from(model.agents) * f64::from(model.repetitions);
    Stage::new("strategies", code!(), run)
        .seeded()
        .taking(agents_run / 1e7)
}

fn run(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let population = match params.start {
        None => Population::europe(),
        Some(date) => country(context, date)?,
    };
    let model = &params.model;
    let reached = population.deaths_reached(model);
    if reached < 0.95 {
        context.warn(format!(
            "the risk of death is only {:.0}% of what `death_factor` = {} asks, since no more can die than fall severely ill",
            100.0 * reached,
            model.death_factor
        ));
    }
    let seeds = f64::from(model.agents) * model.initial_incidence / 1e5
        * (model.incubation + model.infectious);
    if params.start.is_none() && seeds < 10.0 {
        context.warn("under 10 agents are infected at the start, so the epidemic may die out by chance; raise `strategies.model.agents`");
    }
    let outcome =
        strategies::simulate(&params.model, &population, &params.scenario, context.seed());
    context.write(
        "outcome",
        &outcome.map_err(refused("check the `strategies` settings"))?,
    )
}

fn country(context: &Context, date: Date) -> Result<Population, Failure> {
    let daily: Daily = context.read("states")?;
    let protection: ByGroup<Vec<Day>> = context.read("protection")?;
    let (states, day) = daily
        .median_state(date)
        .zip(daily.timeline.index(date))
        .ok_or_else(|| {
            Failure::new(format!(
                "`strategies.start` is {date}, outside the analysis"
            ))
            .with_hint(format!(
                "choose a date from {} to {}",
                daily.timeline.first(),
                daily.timeline.last()
            ))
        })?;
    let start = ByGroup::from_fn(|group| {
        let shares = states[group].shares();
        Start {
            infected: shares.infected,
            recovered: shares.recovered,
            vaccinated: shares.vaccinated,
            coverage: protection[group][day].coverage,
        }
    });
    Ok(Population::country(
        &context.read::<ByYear>("population")?,
        start,
    ))
}
