//! The tables of `severity`.

use std::ops::RangeInclusive;

use flow_fetchers::records::Outcomes;
use flow_models::severity::{Estimate, IndirectRisk, Outcome, Posterior, SerologyRow};
use flow_report::table::Cell::{Number, Text};
use flow_report::table::Table;
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::fits::{ByOutcome, ByWard};
use super::rows;
use crate::analysis::common::tables::{WholeTable, number, text};
use crate::analysis::read::Rows;

/// The ages at which the curves are given.
const AGES: RangeInclusive<u8> = 0..=100;

const RISK_BY_AGE: [&str; 4] = ["age", "mean", "lower", "upper"];

/// An empty table whose text columns all come before its numbers.
fn table(texts: &[&'static str], numbers: &[&'static str]) -> Table {
    let texts = texts.iter().copied().map(text);
    Table::new(&Vec::from_iter(
        texts.chain(numbers.iter().copied().map(number)),
    ))
}

fn push(table: &mut Table, texts: &[&str], numbers: &[f64]) {
    let texts = texts.iter().copied().map(Text);
    table.push(&Vec::from_iter(
        texts.chain(numbers.iter().copied().map(Number)),
    ));
}

/// Each fit's risk at every age. The column `key` names the fit.
fn curves<'a>(
    key: &'static str,
    fits: impl Iterator<Item = (impl ToString, &'a Port<Posterior>)>,
    context: &Context,
) -> Result<Table, Failure> {
    let mut table = table(&[key], &RISK_BY_AGE);
    for (name, port) in fits {
        let (name, fit) = (name.to_string(), context.get(port)?);
        for age in AGES.map(f64::from) {
            let Estimate { mean, lower, upper } = fit.predict(age);
            push(&mut table, &[&name], &[age, mean, lower, upper]);
        }
    }
    Ok(table)
}

#[derive(Clone, Serialize)]
pub struct Risks(pub ByOutcome<Port<Posterior>>);

impl WholeTable for Risks {
    const NAME: &str = "severity";

    fn table(&self, context: &Context) -> Result<Table, Failure> {
        curves("outcome", self.0.iter(), context)
    }
}

#[derive(Clone, Serialize)]
pub struct Mortality(pub ByWard<Port<Posterior>>);

impl WholeTable for Mortality {
    const NAME: &str = "severity_mortality";

    fn table(&self, context: &Context) -> Result<Table, Failure> {
        curves("ward", self.0.iter(), context)
    }
}

#[derive(Clone, Serialize)]
pub struct Diagnostics {
    pub outcomes: ByOutcome<Port<Posterior>>,
    pub wards: ByWard<Port<Posterior>>,
}

impl WholeTable for Diagnostics {
    const NAME: &str = "severity_fits";

    fn table(&self, context: &Context) -> Result<Table, Failure> {
        let numbers = [
            "slope",
            "lower",
            "upper",
            "points",
            "groups",
            "r_hat",
            "bulk_effective_samples",
            "tail_effective_samples",
            "divergences",
        ];
        let mut table = table(&["fit"], &numbers);
        let outcomes = self
            .outcomes
            .iter()
            .map(|(outcome, port)| (outcome.to_string(), port));
        let wards = self
            .wards
            .iter()
            .map(|(ward, port)| (ward.to_string(), port));
        for (name, port) in outcomes.chain(wards) {
            let fit = context.get(port)?;
            let (slope, convergence) = (fit.slope(), fit.diagnostics.convergence);
            let numbers = [
                slope.mean,
                slope.lower,
                slope.upper,
                fit.points as f64,
                fit.groups as f64,
                convergence.r_hat,
                convergence.bulk_effective_samples.round(),
                convergence.tail_effective_samples.round(),
                fit.diagnostics.divergences as f64,
            ];
            push(&mut table, &[&name], &numbers);
        }
        Ok(table)
    }
}

#[derive(Clone, Serialize)]
pub struct CorrectedCounts {
    pub reported: Rows<Vec<Outcomes>>,
    pub corrected: Port<Vec<SerologyRow>>,
}

impl WholeTable for CorrectedCounts {
    const NAME: &str = "severity_counts";

    fn table(&self, context: &Context) -> Result<Table, Failure> {
        let numbers = ["age", "population", "prevalence", "reported", "corrected"];
        let mut table = table(&["outcome", "location"], &numbers);
        let reported = rows::serology(&self.reported, context)?;
        let corrected = context.get(&self.corrected)?;
        for outcome in Outcome::ALL {
            for (row, corrected) in reported.iter().zip(&corrected) {
                let Some(count) = row.count(outcome) else {
                    continue;
                };
                let corrected = corrected
                    .count(outcome)
                    .map_or(f64::NAN, |count| count as f64);
                let numbers = [
                    row.age,
                    row.population as f64,
                    row.prevalence,
                    count as f64,
                    corrected,
                ];
                push(&mut table, &[&outcome.to_string(), &row.location], &numbers);
            }
        }
        Ok(table)
    }
}

#[derive(Clone, Serialize)]
pub struct IndirectRisks(pub ByWard<Port<Vec<IndirectRisk>>>);

impl WholeTable for IndirectRisks {
    const NAME: &str = "severity_ratios";

    fn table(&self, context: &Context) -> Result<Table, Failure> {
        let mut table = table(&["outcome", "study"], &RISK_BY_AGE);
        for (ward, port) in self.0.iter() {
            for IndirectRisk { study, age, risk } in context.get(port)? {
                let numbers = [age, risk.mean, risk.lower, risk.upper];
                push(&mut table, &[&ward.outcome().to_string(), &study], &numbers);
            }
        }
        Ok(table)
    }
}
