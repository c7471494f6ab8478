//! The wave model for a country, from the last day of the method `waning`.

use super::country::{Estimate, day_of, group_without_infections, measures_by_row};
use super::equations::{Ages, Case, move_infected};
use super::parameters::{Parameters, PastInfections};
use crate::age::{AgeGroup, ByGroup};
use crate::error::ModelError;
use crate::interval::Interval;
use crate::vaccine::ByDose;
use crate::waning::{Daily, Draw, LastDay, Quantity};

/// Works out the potential of a wave for each draw, with the last day's waned protection and
/// severity. Unless vaccines are listed, each age group has one of its own: its mean protection.
pub fn estimate_with_waning(
    parameters: &Parameters,
    last_day: &LastDay,
    daily: &Daily,
    past_infections: Option<PastInfections>,
) -> Result<Estimate, ModelError> {
    parameters.validate()?;
    let stated = past_infections
        .map(|table| Stated::new(table, daily))
        .transpose()?;
    let population = last_day.people.group_sums();
    let of_draw = |draw| Drawn::new(draw, &population, stated);
    let drawn: Vec<Drawn> = last_day.draws.iter().map(of_draw).collect();
    let shared = shared_case(parameters, last_day);
    let case = |drawn: &Drawn| drawn.complete(shared.clone(), parameters);
    let draws: Vec<_> = drawn
        .iter()
        .map(|drawn| measures_by_row(&case(drawn)))
        .collect();
    Ok(Estimate::of(case(&Drawn::median(&drawn)), &draws))
}

/// Builds the part of the case that is the same in every draw.
fn shared_case(parameters: &Parameters, last_day: &LastDay) -> Case {
    let has_own_vaccines = !parameters.vaccines.is_empty();
    let ages = |group: AgeGroup| {
        let doses = ByDose {
            b1: last_day.vaccinated[group].coverage(),
            ..ByDose::default()
        };
        let ages = group_without_infections(parameters, &last_day.people, doses, group);
        if has_own_vaccines {
            return ages;
        }
        let mix = AgeGroup::ALL.map(|other| f64::from(other == group)).into();
        Ages { mix, ..ages }
    };
    let vaccine_efficacies = if has_own_vaccines {
        parameters
            .vaccines
            .values()
            .map(|vaccine| vaccine.efficacy)
            .collect()
    } else {
        let groups = last_day.vaccinated.0.iter();
        groups
            .map(|group| 1.0 - group.remaining().admission)
            .collect()
    };
    Case {
        immune_after_infection: parameters.immune_after_infection,
        natural_efficacy: 0.0,
        vaccine_efficacies,
        ages: AgeGroup::ALL.map(ages).into(),
    }
}

/// The user's shares of past infections.
#[derive(Clone, Copy)]
struct Stated {
    shares: ByGroup<f64>,
    /// This part of those ever infected by the last day had been infected by the shares' date.
    part_by_then: f64,
}

impl Stated {
    fn new(table: PastInfections, daily: &Daily) -> Result<Self, ModelError> {
        let ever = |day| daily.all_ages.on(Quantity::EverInfected, day).median;
        let then = ever(day_of(table, daily.timeline)?);
        let now = ever(daily.timeline.days() - 1);
        Ok(Self {
            shares: ByGroup(table.shares),
            part_by_then: if now > 0.0 { then / now } else { 1.0 },
        })
    }
}

/// The part of the case that differs between draws.
struct Drawn {
    infected: ByGroup<f64>,
    /// This is the mean protection of the ever infected against admission, if exposed.
    natural_efficacy: f64,
    severity: f64,
}

impl Drawn {
    fn new(draw: &Draw, population: &ByGroup<f64>, stated: Option<Stated>) -> Self {
        let (mut ever, mut open) = (0.0, 0.0);
        for (group, state) in draw.groups.iter() {
            ever += population[group] * (1.0 - state.never_infected);
            open += population[group] * state.open_to_reinfection();
        }
        let overall = ever / population.0.iter().sum::<f64>();
        Self {
            infected: ByGroup::from_fn(|group| match stated {
                Some(stated) => {
                    move_infected(stated.shares[group], stated.part_by_then * overall, overall)
                }
                None => 1.0 - draw.groups[group].never_infected,
            }),
            natural_efficacy: 1.0 - draw.reinfection_severity * open / ever.max(f64::MIN_POSITIVE),
            severity: draw.admission_severity,
        }
    }

    fn median(draws: &[Self]) -> Self {
        Self {
            infected: ByGroup::from_fn(|group| {
                Interval::over(draws, |draw| draw.infected[group]).median
            }),
            natural_efficacy: Interval::over(draws, |draw| draw.natural_efficacy).median,
            severity: Interval::over(draws, |draw| draw.severity).median,
        }
    }

    fn complete(&self, mut case: Case, parameters: &Parameters) -> Case {
        case.natural_efficacy = parameters.natural_efficacy.unwrap_or(self.natural_efficacy);
        for (ages, &infected) in case.ages.iter_mut().zip(&self.infected.0) {
            ages.infected = infected;
            ages.risks = ages.risks.map(|risk| risk * self.severity);
        }
        case
    }
}
