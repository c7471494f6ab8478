//! Runs one scenario, from the paper's Europe or from a country's estimated state.

use flow_models::age::{ByGroup, ByYear};
use flow_models::calendar::Date;
use flow_models::immunity::Daily;
use flow_models::strategies::{self, Outcome, Parameters, Population, Scenario, Start};
use flow_workflow::step::{Port, Step};
use flow_workflow::{Context, Failure, outputs};
use serde::Serialize;

use crate::analysis::common::settings::refused;
use crate::analysis::protection::DailyProtection;

#[derive(Serialize)]
pub struct RunScenario {
    pub model: Parameters,
    pub scenario: Scenario,
    /// Europe as published has none.
    pub country: Option<CountryStart>,
}

/// A country's state on the day from which the agents go on.
#[derive(Clone, Serialize)]
pub struct CountryStart {
    pub start: Date,
    pub population: Port<ByYear>,
    pub states: Port<Daily>,
    pub protection: Port<DailyProtection>,
}

outputs!(pub struct Simulated => SimulatedPorts { outcome: Outcome });

impl Step for RunScenario {
    type Output = Simulated;

    fn run(&self, context: &mut Context) -> Result<Simulated, Failure> {
        let population = match &self.country {
            None => Population::europe(),
            Some(country) => country.population(context)?,
        };
        let model = &self.model;
        let reached = population.deaths_reached(model);
        if reached < 0.95 {
            context.warn(format!(
                "the risk of death is only {:.0}% of the one asked for, since no more can die than fall severely ill; lower `strategies.model.death_factor`",
                100.0 * reached,
            ));
        }
        let infected_at_start = f64::from(model.agents) * model.initial_incidence / 1e5
            * (model.incubation + model.infectious);
        if self.country.is_none() && infected_at_start < 10.0 {
            context.warn("under 10 agents are infected at the start, so the epidemic may die out by chance; raise `strategies.model.agents`");
        }
        let outcome = strategies::simulate(model, &population, &self.scenario, context.seed())
            .map_err(refused("check the `strategies` settings"))?;
        Ok(Simulated { outcome })
    }
}

impl CountryStart {
    fn population(&self, context: &Context) -> Result<Population, Failure> {
        let (daily, protection) = (context.get(&self.states)?, context.get(&self.protection)?);
        let (date, timeline) = (self.start, daily.timeline);
        let (states, day) = daily
            .median_state(date)
            .zip(timeline.index(date))
            .ok_or_else(|| {
                Failure::new(format!(
                    "`strategies.start` is {date}, outside the analysis"
                ))
                .with_hint(format!(
                    "choose a date from {} to {}",
                    timeline.first(),
                    timeline.last()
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
        Ok(Population::country(&context.get(&self.population)?, start))
    }
}
