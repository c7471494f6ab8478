//! The wave model for a country, from the main analysis's infections and doses.

use serde::{Deserialize, Serialize};

use super::equations::{Ages, Case, Tally, move_infected};
use super::parameters::{Parameters, PastInfections};
use crate::age::{AgeGroup, ByGroup, ByYear};
use crate::calendar::Timeline;
use crate::error::ModelError;
use crate::immunity::{Daily, LastDay};
use crate::interval::{Interval, quantile};
use crate::strategies::AGE_BANDS;
use crate::vaccine::ByDose;

/// The bands of the risks in [`Parameters`] start at these ages.
const RISK_BAND_STARTS: [u8; 8] = [0, 20, 30, 40, 50, 60, 70, 80];

/// What the main analysis knows of a country.
pub struct Country<'a> {
    pub people: &'a ByYear,
    pub states: &'a LastDay,
    pub daily: &'a Daily,
    /// Effective doses per person on the last day.
    pub doses: ByGroup<ByDose<f64>>,
    /// This is each dose's protection against hospitalisation, given the last day's variants.
    pub efficacy: ByDose<f64>,
    /// The user's own table for this country.
    pub past_infections: Option<PastInfections>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Estimate {
    /// The case holds the median infected share of each age group.
    pub case: Case,
    /// Each age group, and then all ages together, has a list of named measures.
    pub measures: Vec<Vec<(String, Interval)>>,
}

/// Works out the potential of a wave for each posterior draw of the country's past infections.
pub fn estimate(parameters: &Parameters, country: &Country<'_>) -> Result<Estimate, ModelError> {
    parameters.validate()?;
    let mut case = case_without_infections(parameters, country);
    let mut infected = infected_shares(country)?;
    let mut draws = Vec::new();
    for draw in 0..infected[AgeGroup::Under40].len() {
        for (ages, shares) in case.ages.iter_mut().zip(&infected.0) {
            ages.infected = shares[draw];
        }
        draws.push(measures_by_row(&case));
    }
    // The report's calculator starts from the case, so it is left at the median.
    for (ages, shares) in case.ages.iter_mut().zip(&mut infected.0) {
        ages.infected = quantile(shares, 0.5);
    }
    Ok(Estimate::of(case, &draws))
}

impl Estimate {
    pub(super) fn of(case: Case, draws: &[MeasuresByRow]) -> Self {
        let rows = 0..=AgeGroup::ALL.len();
        let measures = rows.map(|row| summarise_row(draws, row)).collect();
        Self { case, measures }
    }
}

/// One draw's [`Tally::measures`], in a row for each age group and a last row for all ages.
pub(super) type MeasuresByRow = Vec<Vec<f64>>;

pub(super) fn measures_by_row(case: &Case) -> MeasuresByRow {
    let tallies = case.tallies();
    let all_ages = Tally::sum(&tallies);
    let mut rows = Vec::new();
    for tally in tallies.iter().chain([&all_ages]) {
        rows.push(tally.measures(&all_ages).map(|(_, value)| value).into());
    }
    rows
}

/// Returns the name of each measure in one row, with its interval over the draws.
fn summarise_row(draws: &[MeasuresByRow], row: usize) -> Vec<(String, Interval)> {
    // Every tally has the same measures, so an empty one can supply their names.
    let named = Tally::default().measures(&Tally::default());
    let mut intervals = Vec::new();
    for (measure, (name, _)) in named.into_iter().enumerate() {
        intervals.push((
            name.to_owned(),
            Interval::over(draws, |draw| draw[row][measure]),
        ));
    }
    intervals
}

/// Builds the part of the case that is the same in every draw.
fn case_without_infections(parameters: &Parameters, country: &Country<'_>) -> Case {
    let two_dose_efficacy = (country.efficacy.a2 + country.efficacy.b2) / 2.0;
    Case {
        immune_after_infection: parameters.immune_after_infection,
        natural_efficacy: parameters.natural_efficacy.unwrap_or(two_dose_efficacy),
        vaccine_efficacies: vaccine_efficacies(parameters, country),
        ages: AgeGroup::ALL
            .map(|group| {
                group_without_infections(parameters, country.people, country.doses[group], group)
            })
            .into(),
    }
}

pub(super) fn group_without_infections(
    parameters: &Parameters,
    people: &ByYear,
    doses: ByDose<f64>,
    group: AgeGroup,
) -> Ages {
    let community = outside_care_homes(parameters, people);
    let what_if_coverage = parameters.coverage.get(&group.to_string()).copied();
    // The three outcomes are admission itself, intensive care and death.
    let risks_in_hospital = [&[1.0; 8], &parameters.icu_risk, &parameters.death_risk];
    Ages {
        people: community.sum(group.band()),
        infected: 0.0,
        coverage: what_if_coverage.unwrap_or((doses.a1 + doses.b1).min(1.0)),
        mix: vaccine_mix(parameters, doses),
        risks: risks_in_hospital
            .map(|risk| risk_per_infection(parameters, risk, &community, group)),
    }
}

/// Returns the number of people of each age who do not live in a care home.
fn outside_care_homes(parameters: &Parameters, people: &ByYear) -> ByYear {
    let in_homes = ByYear::from_bands(
        AGE_BANDS.map(|band| band.first()),
        &parameters.care_home_share,
    );
    ByYear::from_fn(|age| people[age] * (1.0 - in_homes[age]))
}

/// Returns the group's mean risk of being admitted and then having an outcome in hospital.
fn risk_per_infection(
    parameters: &Parameters,
    risk_in_hospital: &[f64; 8],
    people: &ByYear,
    group: AgeGroup,
) -> f64 {
    let admission = ByYear::from_bands(RISK_BAND_STARTS, &parameters.hospital_risk);
    let outcome = ByYear::from_bands(RISK_BAND_STARTS, risk_in_hospital);
    let expected = ByYear::from_fn(|age| people[age] * admission[age] * outcome[age]);
    expected.sum(group.band()) / people.sum(group.band())
}

/// Returns each vaccine's efficacy, in the order of [`vaccine_mix`].
fn vaccine_efficacies(parameters: &Parameters, country: &Country<'_>) -> Vec<f64> {
    if parameters.vaccines.is_empty() {
        let ByDose { a1, a2, b1, b2 } = country.efficacy;
        return vec![a1, a2, b1, b2];
    }
    parameters
        .vaccines
        .values()
        .map(|vaccine| vaccine.efficacy)
        .collect()
}

/// Returns each vaccine's share of the vaccinated.
fn vaccine_mix(parameters: &Parameters, doses: ByDose<f64>) -> Vec<f64> {
    let ByDose { a1, a2, b1, b2 } = doses;
    let weights = if !parameters.vaccines.is_empty() {
        parameters
            .vaccines
            .values()
            .map(|vaccine| vaccine.share)
            .collect()
    } else if a1 + a2 + b1 + b2 <= 0.0 {
        // Where nobody is vaccinated yet, a what-if gives two doses of either type.
        vec![0.0, 1.0, 0.0, 1.0]
    } else {
        // The first doses include those of people who have since had a second.
        vec![(a1 - a2).max(0.0), a2, (b1 - b2).max(0.0), b2]
    };
    let total: f64 = weights.iter().sum();
    weights.iter().map(|weight| weight / total).collect()
}

/// Returns each group's share ever infected by the last day, for each draw.
fn infected_shares(country: &Country<'_>) -> Result<ByGroup<Vec<f64>>, ModelError> {
    match country.past_infections {
        Some(table) => shares_from_table(table, country),
        None => Ok(ByGroup::from_fn(|group| {
            estimated_shares(country.states, group)
        })),
    }
}

fn estimated_shares(states: &LastDay, group: AgeGroup) -> Vec<f64> {
    let people = states.population[group];
    states.draws[group]
        .iter()
        .map(|draw| (draw.cumulative_infections / people).min(1.0))
        .collect()
}

/// Carries the user's shares from their date to the last day, along the estimated infections.
fn shares_from_table(
    table: PastInfections,
    country: &Country<'_>,
) -> Result<ByGroup<Vec<f64>>, ModelError> {
    let Daily {
        timeline, all_ages, ..
    } = country.daily;
    let day = day_of(table, *timeline)?;
    // Draws are kept for the last day alone; each is taken to have grown as the median did.
    let then = all_ages[day].cumulative_infections.median;
    let now = all_ages[all_ages.len() - 1].cumulative_infections.median;
    let part_by_then = if now > 0.0 { then / now } else { 1.0 };
    let stated = ByGroup(table.shares);
    Ok(ByGroup::from_fn(|group| {
        (0..country.states.draws[group].len())
            .map(|draw| infected_share_of_everyone(country.states, draw))
            .map(|overall| move_infected(stated[group], part_by_then * overall, overall))
            .collect()
    }))
}

pub(super) fn day_of(table: PastInfections, timeline: Timeline) -> Result<usize, ModelError> {
    timeline.index(table.date).ok_or_else(|| {
        ModelError::Data(format!(
            "the past infections are dated {}, outside the analysis's {} to {}",
            table.date,
            timeline.first(),
            timeline.last()
        ))
    })
}

fn infected_share_of_everyone(states: &LastDay, draw: usize) -> f64 {
    let groups = states.draws.0.iter();
    let infections: f64 = groups.map(|draws| draws[draw].cumulative_infections).sum();
    infections / states.population.0.iter().sum::<f64>()
}
