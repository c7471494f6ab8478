//! Immune states over time: the paper's difference equations, solved for every posterior draw.
//!
//! Each day's infections come first and its doses second. Both are worked out from the states
//! at the start of the day, and capped at what their source still holds.

mod equations;
mod group;
mod parameters;
mod results;
mod rows;
mod snapshot;
mod summary;
#[cfg(test)]
mod tests;

use pulp::Simd;

use crate::age::{AgeGroup, ByGroup};
use crate::calendar::Timeline;
use crate::deaths::Setting;
use crate::error::ModelError;
use crate::protection;
use crate::rates::FatalityDraws;

use equations::BLOCK;
use group::Group;
pub use parameters::Parameters;
pub use results::{Cap, Daily, Day, Draw, LastDay, Simulation, State};
use snapshot::Snapshot;
use summary::Summary;

/// Overwrites the slice with every draw of one series on one day: the infections of that day
/// that end in death. Called once for each of [`Setting::series`] and each day, in rising order.
pub type Incidence<'a> = dyn FnMut(AgeGroup, Setting, usize, &mut [f64]) + 'a;

#[derive(Clone, Copy)]
pub struct Inputs<'a> {
    pub timeline: Timeline,
    pub population: ByGroup<f64>,
    pub protection: &'a ByGroup<Vec<protection::Day>>,
    /// These set the number of draws.
    pub fatality: &'a FatalityDraws,
    pub parameters: &'a Parameters,
}

/// Solves the equations and summarises every day.
pub fn simulate(
    inputs: Inputs<'_>,
    incidence: &mut Incidence<'_>,
) -> Result<Simulation, ModelError> {
    pulp::Arch::new().dispatch(Run {
        inputs,
        incidence,
        summarise: true,
    })
}

/// [`simulate`] without the daily intervals, in about half the time.
pub fn last_day(
    inputs: Inputs<'_>,
    incidence: &mut Incidence<'_>,
) -> Result<(LastDay, Vec<Cap>), ModelError> {
    let simulation = pulp::Arch::new().dispatch(Run {
        inputs,
        incidence,
        summarise: false,
    })?;
    Ok((simulation.last_day, simulation.caps))
}

impl Inputs<'_> {
    fn draws(&self) -> usize {
        self.fatality.community[AgeGroup::Under40].len()
    }

    fn check(&self) -> Result<(), ModelError> {
        self.parameters.validate()?;
        let (days, draws) = (self.timeline.days(), self.draws());
        for group in AgeGroup::ALL {
            let refuse = |what: &str| Err(ModelError::Data(format!("ages {group} need {what}")));
            if !(self.population[group] > 0.0 && self.population[group] < 1e15) {
                return refuse(&format!(
                    "a population above 0, not {}",
                    self.population[group]
                ));
            }
            let sound = |day: &protection::Day| {
                let e = day.effectiveness;
                (0.0..=1.0).contains(&day.coverage)
                    && [e.infection, e.disease, e.death]
                        .iter()
                        .all(|e| (0.0..1.0).contains(e))
            };
            if self.protection[group].len() != days || !self.protection[group].iter().all(sound) {
                return refuse(&format!(
                    "a coverage from 0 to 1, and effectiveness from 0 to below 1, for each of {days} days"
                ));
            }
            for risks in [
                &self.fatality.community[group],
                &self.fatality.care_home[group],
            ] {
                if draws == 0 || risks.len() != draws {
                    return refuse("as many draws of the IFR as the other ages, and at least one");
                }
                if let Some(risk) = risks.iter().find(|&&risk| !(risk > 0.0 && risk <= 1.0)) {
                    return refuse(&format!(
                        "an IFR above 0 and at most 1 to infer infections from deaths, not {risk}"
                    ));
                }
            }
        }
        Ok(())
    }
}

struct Run<'a, 'b> {
    inputs: Inputs<'a>,
    incidence: &'a mut Incidence<'b>,
    summarise: bool,
}

impl pulp::WithSimd for Run<'_, '_> {
    type Output = Result<Simulation, ModelError>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self {
            inputs,
            incidence,
            summarise,
        } = self;
        inputs.check()?;
        let (days, draws) = (inputs.timeline.days(), inputs.draws());
        let mut groups = (AgeGroup::ALL.iter().map(|&age| Group::new(age, inputs)))
            .collect::<Result<Vec<_>, _>>()?;
        let mut summaries = ByGroup::from_fn(|age| Summary::new(inputs.population[age], draws));
        let mut all_ages = Summary::new(inputs.population.0.iter().sum(), draws);
        let [mut block, mut sums]: [[Snapshot; BLOCK]; 2] =
            std::array::from_fn(|_| std::array::from_fn(|_| Snapshot::new(draws)));
        let mut last_draws = ByGroup::default();

        for first_day in (0..days).step_by(BLOCK) {
            let length = BLOCK.min(days - first_day);
            let summarised = if summarise { length } else { 0 };
            for group in &mut groups {
                group.advance(simd, first_day, incidence, &mut block)?;
                for (day, sum) in block[..summarised].iter().zip(&mut sums) {
                    summaries[group.age].push(simd, day);
                    sum.add(day, group.age == AgeGroup::ALL[0]);
                }
                if first_day + length == days {
                    last_draws[group.age] = group.draws(&block[length - 1]);
                }
            }
            for sum in &sums[..summarised] {
                all_ages.push(simd, sum);
            }
        }
        Ok(Simulation {
            daily: Daily {
                timeline: inputs.timeline,
                groups: ByGroup(summaries.0.map(|summary| summary.days)),
                all_ages: all_ages.days,
            },
            last_day: LastDay {
                population: inputs.population,
                care_home_frailty: inputs.parameters.care_home_frailty,
                draws: last_draws,
            },
            caps: groups.iter().filter_map(Group::cap).collect(),
        })
    }
}
