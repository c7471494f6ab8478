//! From reported doses to daily doses per person by age group, vaccine type and dose.

mod ages;
mod borrow;
mod borrowing_errors;
mod inputs;
mod ledger;
mod pool;
mod products;
#[cfg(test)]
mod tests;
mod unplaced;
mod uptake;

use serde::{Deserialize, Serialize};

use crate::age::{AgeBand, ByGroup, ByYear};
use crate::audit::Audit;
use crate::calendar::{Date, Timeline};
use crate::error::ModelError;
use crate::repair::Repair;
use crate::vaccine::{ByDose, Dose};

pub use borrowing_errors::BorrowingErrors;
pub use inputs::{Given, Peculiarities, Supplement};
use ledger::Ledger;
pub use pool::{Member, Pool};
use products::Evidence;

/// Days from a dose until it protects.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Lags {
    /// The days until a first dose protects.
    pub first: u16,
    /// The days until a second dose protects.
    pub second: u16,
}

impl Default for Lags {
    fn default() -> Self {
        Self {
            first: 28,
            second: 14,
        }
    }
}

/// One country's cleaned doses.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Doses {
    pub timeline: Timeline,
    /// Cumulative doses per person, by the day they were given.
    pub given: ByGroup<ByDose<Vec<f64>>>,
    /// The last day that any report in use covers.
    pub last_report: Option<Date>,
    pub repairs: Vec<Repair>,
    pub warnings: Vec<String>,
    /// Warnings that put the results themselves in doubt.
    pub cautions: Vec<String>,
}

impl Doses {
    /// Cumulative doses per person, by the day they take effect.
    pub fn effective(&self, lags: Lags) -> ByGroup<ByDose<Vec<f64>>> {
        ByGroup::from_fn(|group| {
            ByDose::from_fn(|vaccine, dose| {
                let lag = match dose {
                    Dose::First => lags.first,
                    Dose::Second => lags.second,
                };
                let given = &self.given[group][(vaccine, dose)];
                let waiting = std::iter::repeat_n(0.0, lag.into());
                waiting
                    .chain(given.iter().copied())
                    .take(given.len())
                    .collect()
            })
        })
    }
}

/// One country's cleaned doses, with the doubt about their ages.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cleaned {
    pub doses: Doses,
    pub errors: BorrowingErrors,
    /// This share of the doses names no product, and takes the mix of the pooled countries.
    pub pooled_share: f64,
}

/// Types every dose, gives it an age and spreads it over its days.
/// Reports that begin after the timeline's end are not counted.
pub fn clean(
    rows: &[Given],
    peculiarities: &Peculiarities,
    population: &ByYear,
    pool: &Pool,
    timeline: Timeline,
) -> Result<Doses, ModelError> {
    let supplement = Supplement::default();
    Ok(clean_with(rows, &supplement, peculiarities, population, pool, timeline)?.doses)
}

/// Does what [`clean`] does with the help of a `supplement`, and keeps the doubt about the ages.
pub fn clean_with(
    rows: &[Given],
    supplement: &Supplement,
    peculiarities: &Peculiarities,
    population: &ByYear,
    pool: &Pool,
    timeline: Timeline,
) -> Result<Cleaned, ModelError> {
    let mut audit = Audit::default();
    let last = timeline.last();
    let mut ledger = Ledger::new(rows, last);
    let (by_age, borrows) = (ledger.has_adult_rows(), !ledger.has_age_split());
    let last_report = ledger.reported(by_age).iter().map(|row| row.last_day).max();
    // A file that is read in the wrong way shows it in all its rows, also after the last day.
    let whole_file = Ledger::new(rows, Date::MAX);
    audit.order_of_doses(&whole_file.reported(whole_file.has_adult_rows()));

    if by_age {
        let unknown = Ledger::new(&supplement.unknown_age, last);
        unplaced::share_unknown(&mut ledger, &unknown, &mut audit);
        unplaced::reconcile(&mut ledger, peculiarities, population, &mut audit);
    }
    let evidence = Evidence::new(&ledger, peculiarities, supplement, pool, last);
    let typed_by_pool = ledger.type_unknown(&evidence, by_age, &mut audit.repairs)?;
    if let Some(until) = peculiarities.backlog_until.filter(|_| !borrows) {
        ages::spread_backlog(&mut ledger, until, &mut audit.repairs)?;
    }
    let reported = ledger.reported(by_age);
    audit.span_of_doses(&reported, pool.usual_start(), last);

    let mut errors = BorrowingErrors::default();
    if borrows {
        if ledger.first_dose().is_some() {
            errors.clone_from(&pool.errors);
            audit.borrowed_ages(errors.0.len(), peculiarities.backlog_until);
        }
        borrow::borrow(&mut ledger, population, &pool.uptake, &mut audit.repairs)?;
    } else {
        audit.ages_of_doses(&Vec::from_iter(rows.iter().filter_map(|row| row.band)));
        audit.span_of_each_age(&reported, population);
    }
    let given = ages::per_person(&ledger, population, &peculiarities.uptake, timeline)?;
    let vaccinated: f64 = reported.iter().map(|row| row.first_doses).sum();
    audit.against_the_donors(
        vaccinated / population.sum(AgeBand::ALL),
        pool.usual_coverage(),
    );
    audit.second_doses(&given, !borrows);
    let doses = Doses {
        timeline,
        given,
        last_report,
        repairs: audit.repairs,
        warnings: audit.warnings,
        cautions: audit.cautions,
    };
    let all: f64 = reported
        .iter()
        .map(|it| it.first_doses + it.second_doses)
        .sum();
    Ok(Cleaned {
        doses,
        errors,
        pooled_share: typed_by_pool / all.max(1.0),
    })
}
