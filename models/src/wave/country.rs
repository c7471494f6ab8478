//! The wave model for a country, from the main analysis's infections and doses.

use serde::{Deserialize, Serialize};

use super::{Ages, Case, Parameters, PastInfections, Tally, move_infected};
use crate::age::{AgeGroup, ByGroup, ByYear};
use crate::error::ModelError;
use crate::immunity::{Daily, LastDay};
use crate::interval::{Interval, quantile};
use crate::vaccine::ByDose;

/// What the main analysis knows of a country.
pub struct Country<'a> {
    pub people: &'a ByYear,
    pub states: &'a LastDay,
    pub daily: &'a Daily,
    /// Effective doses per person on the last day.
    pub doses: ByGroup<ByDose<f64>>,
    /// Against hospitalisation, with the last day's variants.
    pub efficacy: ByDose<f64>,
    /// The user's own table for this country.
    pub past_infections: Option<PastInfections>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Estimate {
    /// With each group's median infected share.
    pub case: Case,
    /// For each age group and then all ages, each measure by name.
    pub measures: Vec<Vec<(String, Interval)>>,
}

pub fn estimate(parameters: &Parameters, country: &Country<'_>) -> Result<Estimate, ModelError> {
    parameters.validate()?;
    let own: Vec<_> = parameters.vaccines.values().collect();
    let mut case = Case {
        immune_after_infection: parameters.immune_after_infection,
        natural_efficacy: parameters
            .natural_efficacy
            .unwrap_or((country.efficacy.a2 + country.efficacy.b2) / 2.0),
        vaccine_efficacies: match own.is_empty() {
            true => country
                .efficacy
                .iter()
                .map(|(_, &efficacy)| efficacy)
                .collect(),
            false => own.iter().map(|vaccine| vaccine.efficacy).collect(),
        },
        ages: AgeGroup::ALL
            .map(|group| ages(parameters, country, group))
            .into(),
    };
    let mut infected = infected(country)?;
    let draws: Vec<Vec<_>> = (0..infected[AgeGroup::Under40].len())
        .map(|draw| {
            case.ages
                .iter_mut()
                .zip(&infected.0)
                .for_each(|(ages, shares)| ages.infected = shares[draw]);
            let tallies = case.tallies();
            let all = Tally::sum(&tallies);
            tallies
                .iter()
                .chain([&all])
                .map(|tally| tally.measures(&all))
                .collect()
        })
        .collect();
    let row = |row: usize| {
        let over_draws = |measure: usize| {
            Interval::of(
                &mut draws
                    .iter()
                    .map(|draw| draw[row][measure].1)
                    .collect::<Vec<_>>(),
            )
        };
        let names = Tally::default()
            .measures(&Tally::default())
            .map(|(name, _)| name.to_owned());
        names.into_iter().zip((0..).map(over_draws)).collect()
    };
    case.ages
        .iter_mut()
        .zip(&mut infected.0)
        .for_each(|(ages, shares)| ages.infected = quantile(shares, 0.5));
    Ok(Estimate {
        case,
        measures: (0..=AgeGroup::ALL.len()).map(row).collect(),
    })
}

/// A group's values but for its infections.
fn ages(parameters: &Parameters, country: &Country<'_>, group: AgeGroup) -> Ages {
    let outside = ByYear::from_fn(|age| {
        country.people[age] * (1.0 - parameters.care_home_share[usize::from(age / 5).min(18)])
    });
    let people = outside.sum(group.band());
    let risk = |if_in_hospital: &[f64; 8]| {
        let band = |age: u8| usize::from(age / 10).clamp(1, 8) - 1;
        ByYear::from_fn(|age| {
            outside[age] * parameters.hospital_risk[band(age)] * if_in_hospital[band(age)]
        })
        .sum(group.band())
            / people
    };
    let ByDose { a1, a2, b1, b2 } = country.doses[group];
    let mut mix = match parameters.vaccines.is_empty() {
        false => parameters
            .vaccines
            .values()
            .map(|vaccine| vaccine.share)
            .collect(),
        // Where nobody is vaccinated yet, a what-if gives two doses of either type.
        true if a1 + a2 + b1 + b2 <= 0.0 => vec![0.0, 1.0, 0.0, 1.0],
        true => vec![(a1 - a2).max(0.0), a2, (b1 - b2).max(0.0), b2],
    };
    let whole: f64 = mix.iter().sum();
    mix.iter_mut().for_each(|share| *share /= whole);
    Ages {
        people,
        infected: 0.0,
        coverage: parameters
            .coverage
            .get(&group.to_string())
            .copied()
            .unwrap_or((a1 + b1).min(1.0)),
        mix,
        risks: [&[1.0; 8], &parameters.icu_risk, &parameters.death_risk].map(risk),
    }
}

/// Each group's infected share on the last day, by draw.
fn infected(country: &Country<'_>) -> Result<ByGroup<Vec<f64>>, ModelError> {
    let LastDay {
        population, draws, ..
    } = country.states;
    let Some(table) = country.past_infections else {
        let shares = |group: AgeGroup| {
            draws[group]
                .iter()
                .map(|draw| (draw.cumulative_infections / population[group]).min(1.0))
                .collect()
        };
        return Ok(ByGroup::from_fn(shares));
    };
    let Daily {
        timeline, all_ages, ..
    } = country.daily;
    let day = timeline.index(table.date).ok_or_else(|| {
        ModelError::Data(format!(
            "the past infections are of {}, outside the analysis's {} to {}",
            table.date,
            timeline.first(),
            timeline.last()
        ))
    })?;
    // Draws are kept for the last day alone; each is taken to have grown as the median did.
    let [then, now] =
        [day, all_ages.len() - 1].map(|day| all_ages[day].cumulative_infections.median);
    let by_then = if now > 0.0 { then / now } else { 1.0 };
    let everyone: f64 = population.0.iter().sum();
    let overall = |draw: usize| {
        draws
            .0
            .iter()
            .map(|draws| draws[draw].cumulative_infections)
            .sum::<f64>()
            / everyone
    };
    Ok(ByGroup::from_fn(|group| {
        let moved = |now: f64| move_infected(table.shares[group as usize], by_then * now, now);
        (0..draws[group].len()).map(overall).map(moved).collect()
    }))
}
