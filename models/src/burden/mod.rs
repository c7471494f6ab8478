//! The hospitalisations and deaths that would follow if everyone were exposed on the last day.
//! Those infected on that day count toward neither.

mod measure;
mod scenario;
#[cfg(test)]
mod tests;

use std::ops::{Add, Index};

use serde::{Deserialize, Serialize};

use crate::age::{AgeGroup, ByGroup};
use crate::error::ModelError;
use crate::interval::Interval;
use crate::protection::Conditional;
use crate::rates::RiskDraws;
use crate::{immunity, protection};

pub use measure::Measure;
pub use scenario::Scenario;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Burden {
    pub groups: ByGroup<Measures>,
    /// The age groups are summed within each draw, before the intervals are taken.
    pub all_ages: Measures,
}

/// An interval for each [`Measure`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Measures([Interval; Measure::ALL.len()]);

impl Measures {
    pub fn iter(&self) -> impl Iterator<Item = (Measure, Interval)> {
        Measure::ALL.into_iter().zip(self.0)
    }

    fn of(draws: &[Tally]) -> Self {
        Self(Measure::ALL.map(|measure| {
            Interval::of(
                &mut draws
                    .iter()
                    .map(|draw| draw.get(measure))
                    .collect::<Vec<_>>(),
            )
        }))
    }
}

impl Index<Measure> for Measures {
    type Output = Interval;

    fn index(&self, measure: Measure) -> &Interval {
        &self.0[measure as usize]
    }
}

/// `hospitalisation_risk` (*IHR_u*) needs as many draws as `states`, which bring their own IFR.
pub fn remaining(
    states: &immunity::LastDay,
    protection: &protection::LastDay,
    hospitalisation_risk: &RiskDraws,
    scenario: &Scenario,
) -> Result<Burden, ModelError> {
    let coverage = ByGroup::from_fn(|group| {
        vec![protection.groups[group].coverage; states.draws[group].len()]
    });
    remaining_with_coverage(
        states,
        protection,
        hospitalisation_risk,
        &coverage,
        scenario,
    )
}

/// Like [`remaining`], where the last day's `coverage` is itself uncertain and has a value for each
/// draw. Past infections stay as they were inferred.
pub fn remaining_with_coverage(
    states: &immunity::LastDay,
    protection: &protection::LastDay,
    hospitalisation_risk: &RiskDraws,
    coverage: &ByGroup<Vec<f64>>,
    scenario: &Scenario,
) -> Result<Burden, ModelError> {
    scenario.validate()?;
    let draws = states.draws[AgeGroup::Under40].len();
    for (group, risks) in hospitalisation_risk.iter() {
        let fit = draws > 0 && risks.len() == draws && states.draws[group].len() == draws;
        if !fit || !risks.iter().all(|risk| (0.0..=1.0).contains(risk)) {
            return Err(ModelError::Data(format!(
                "ages {group} need a state and an IHR from 0 to 1 for each of {draws} draws, and at least one draw"
            )));
        }
        if coverage[group].len() != draws {
            return Err(ModelError::Data(format!(
                "ages {group} need a coverage for each of {draws} draws"
            )));
        }
    }
    let tallies: ByGroup<Vec<Tally>> = ByGroup::from_fn(|group| {
        let exposure = Exposure {
            group,
            states,
            protection,
            scenario,
        };
        exposure.tallies(&hospitalisation_risk[group], &coverage[group])
    });
    Ok(Burden::of(&tallies))
}

impl Burden {
    /// Summarises the draws, of which each age group has as many.
    pub(crate) fn of(tallies: &ByGroup<Vec<Tally>>) -> Self {
        let of_draw = |draw: usize| {
            let groups = tallies.0.iter();
            groups.fold(Tally::default(), |sum, group| sum + group[draw])
        };
        let all_ages: Vec<Tally> = (0..tallies[AgeGroup::Under40].len()).map(of_draw).collect();
        Self {
            groups: ByGroup::from_fn(|group| Measures::of(&tallies[group])),
            all_ages: Measures::of(&all_ages),
        }
    }
}

struct Exposure<'a> {
    group: AgeGroup,
    states: &'a immunity::LastDay,
    protection: &'a protection::LastDay,
    scenario: &'a Scenario,
}

impl Exposure<'_> {
    fn tallies(&self, hospitalisation_risk: &[f64], coverage: &[f64]) -> Vec<Tally> {
        let Self {
            group,
            states,
            protection,
            scenario,
        } = *self;
        let (population, now) = (states.population[group], protection.groups[group]);
        let wanted = scenario.extra_coverage_of(group);

        let tally =
            |((draw, &hospitalisation_risk), &coverage): ((&immunity::Draw, &f64), &f64)| {
                let state = with_coverage(draw.state, now.coverage, coverage);
                let unvaccinated = 1.0 - coverage;
                let extra = wanted.min(unvaccinated);
                // The recovered among the newly vaccinated stay recovered, so only the susceptible move.
                let moving = if extra > 0.0 {
                    extra / unvaccinated
                } else {
                    0.0
                };
                let moved = moving * state.susceptible;
                let susceptible = state.susceptible - moved;
                let frailty = 1.0 + draw.care_home_share * (states.care_home_frailty - 1.0);
                let burden = |risk: f64, given_disease: fn(Conditional) -> f64| {
                    let relative = |e: Conditional| {
                        let infection = (1.0 - scenario.immune_escape) * e.infection;
                        (1.0 - infection) * (1.0 - e.disease) * (1.0 - given_disease(e))
                    };
                    let vaccinated = state.vaccinated * relative(now.effectiveness)
                        + moved * relative(protection.two_doses[group]);
                    let recovered = state.recovered * relative(protection.recovered);
                    [susceptible, vaccinated, recovered]
                        .map(|people| people * risk * frailty * scenario.severity)
                };
                Tally {
                    population,
                    covered: (coverage + extra) * population,
                    people: [susceptible, state.vaccinated + moved, state.recovered],
                    hospitalisations: burden(hospitalisation_risk, |e| e.hospitalisation),
                    deaths: burden(draw.infection_fatality_risk, |e| e.death),
                }
            };
        states.draws[group]
            .iter()
            .zip(hospitalisation_risk)
            .zip(coverage)
            .map(tally)
            .collect()
    }
}

/// Moves the never infected between susceptible and vaccinated, as if the coverage were `drawn`
/// and not the `simulated` one.
fn with_coverage(state: immunity::State, simulated: f64, drawn: f64) -> immunity::State {
    let newly_vaccinated = if drawn > simulated {
        state.susceptible * (drawn - simulated) / (1.0 - simulated)
    } else if drawn < simulated {
        -state.vaccinated * (simulated - drawn) / simulated
    } else {
        return state;
    };
    immunity::State {
        susceptible: state.susceptible - newly_vaccinated,
        vaccinated: state.vaccinated + newly_vaccinated,
        ..state
    }
}

/// The counts of one draw, which add up over ages. The arrays go by *S*, *V* and *R*.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    pub population: f64,
    pub covered: f64,
    pub people: [f64; 3],
    pub hospitalisations: [f64; 3],
    pub deaths: [f64; 3],
}

impl Add for Tally {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let add = |a: [f64; 3], b: [f64; 3]| std::array::from_fn(|state| a[state] + b[state]);
        Self {
            population: self.population + other.population,
            covered: self.covered + other.covered,
            people: add(self.people, other.people),
            hospitalisations: add(self.hospitalisations, other.hospitalisations),
            deaths: add(self.deaths, other.deaths),
        }
    }
}

impl Tally {
    fn get(&self, measure: Measure) -> f64 {
        let per_100k = |measure| self.get(measure) / self.population * 1e5;
        match measure {
            Measure::Population => self.population,
            Measure::Coverage => self.covered / self.population,
            Measure::Susceptible => self.people[0],
            Measure::Vaccinated => self.people[1],
            Measure::Recovered => self.people[2],
            Measure::Hospitalisations => self.hospitalisations.iter().sum(),
            Measure::Deaths => self.deaths.iter().sum(),
            Measure::HospitalisationsPer100k => per_100k(Measure::Hospitalisations),
            Measure::DeathsPer100k => per_100k(Measure::Deaths),
            Measure::HospitalisationsSusceptible => self.hospitalisations[0],
            Measure::HospitalisationsVaccinated => self.hospitalisations[1],
            Measure::HospitalisationsRecovered => self.hospitalisations[2],
            Measure::DeathsSusceptible => self.deaths[0],
            Measure::DeathsVaccinated => self.deaths[1],
            Measure::DeathsRecovered => self.deaths[2],
        }
    }
}
