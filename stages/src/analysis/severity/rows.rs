//! The three tables as the model takes them.

use flow_fetchers::records::{Outcomes, Patients, PublishedRisk};
use flow_models::severity::{LiteratureRow, MortalityRow, SerologyRow, Ward};
use flow_workflow::{Context, Failure};

use crate::analysis::read::Rows;

/// The antibody surveys with their counts as reported, before any correction.
pub fn serology(
    source: &Rows<Vec<Outcomes>>,
    context: &Context,
) -> Result<Vec<SerologyRow>, Failure> {
    let rows = source.required(context)?;
    let row = |row: Outcomes| SerologyRow {
        location: row.location,
        age: row.age,
        population: row.population,
        prevalence: row.prevalence.value,
        prevalence_lower: row.prevalence.lower,
        prevalence_upper: row.prevalence.upper,
        sensitivity: row.test.map(|(sensitivity, _)| sensitivity),
        specificity: row.test.map(|(_, specificity)| specificity),
        severe: row.severe,
        critical: row.critical,
        deaths: row.deaths,
    };
    Ok(rows.into_iter().map(row).collect())
}

/// The deaths among the patients of each study.
pub fn mortality(
    source: &Rows<Vec<Patients>>,
    context: &Context,
) -> Result<Vec<MortalityRow>, Failure> {
    let rows = source.required(context)?;
    let row = |row: Patients| MortalityRow {
        ward: if row.intensive_care {
            Ward::Icu
        } else {
            Ward::Hospital
        },
        study: row.study,
        location: row.location,
        age: row.age,
        patients: row.patients,
        deaths: row.deaths,
    };
    Ok(rows.into_iter().map(row).collect())
}

/// The fatality risks that other studies have published.
pub fn literature(
    source: &Rows<Vec<PublishedRisk>>,
    context: &Context,
) -> Result<Vec<LiteratureRow>, Failure> {
    let rows = source.required(context)?;
    let row = |row: PublishedRisk| LiteratureRow {
        study: row.study,
        age: row.age,
        risk: row.risk.value,
        lower: row.risk.lower,
        upper: row.risk.upper,
    };
    Ok(rows.into_iter().map(row).collect())
}
