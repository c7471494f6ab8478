//! Immune states over time: the paper's difference equations, solved for every posterior draw.
//!
//! Each day's infections come first and its doses second. Both are worked out from the states
//! at the start of the day, and capped at what their source still holds.

mod equations;
mod group;
mod inputs;
mod parameters;
mod results;
mod rows;
mod snapshot;
mod summary;
#[cfg(test)]
mod tests;

use pulp::Simd;

use crate::age::{AgeGroup, ByGroup};
use crate::error::ModelError;

pub use crate::cap::Cap;
use equations::BLOCK;
use group::Group;
pub use inputs::{Incidence, Inputs};
pub use parameters::Parameters;
pub use results::{Daily, Day, Draw, LastDay, Simulation, State};
use snapshot::Snapshot;
use summary::Summary;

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
