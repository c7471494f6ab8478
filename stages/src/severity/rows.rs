//! The three tables as the model takes them.

use flow_fetchers::records::{Outcomes, Patients, PublishedRisk};
use flow_models::severity::{LiteratureRow, MortalityRow, SerologyRow, Ward};
use flow_workflow::{Context, Failure};

use crate::records::required;

/// The input `serology`, as reported.
pub fn serology(context: &Context) -> Result<Vec<SerologyRow>, Failure> {
    let rows: Vec<Outcomes> = required(context, "serology")?;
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

/// The input `patients`.
pub fn mortality(context: &Context) -> Result<Vec<MortalityRow>, Failure> {
    let rows: Vec<Patients> = required(context, "patients")?;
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

/// The input `literature`.
pub fn literature(context: &Context) -> Result<Vec<LiteratureRow>, Failure> {
    let rows: Vec<PublishedRisk> = required(context, "literature")?;
    let row = |row: PublishedRisk| LiteratureRow {
        study: row.study,
        age: row.age,
        risk: row.risk.value,
        lower: row.risk.lower,
        upper: row.risk.upper,
    };
    Ok(rows.into_iter().map(row).collect())
}
