//! The tables of `severity`. A fit's input is named after its outcome or ward.

use flow_models::severity::{Estimate, IndirectRisk, Outcome, Posterior, SerologyRow, Ward};
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::write::publish;
use crate::code::code;
use crate::severity::rows;
use crate::stage::Stage;
use flow_report::table::Cell::{self, Number, Text};
use flow_report::table::{Kind, Table};

/// The ages at which the curves are given.
const AGES: std::ops::RangeInclusive<u8> = 0..=100;

#[derive(Serialize)]
pub struct Params {
    pub name: &'static str,
    pub synthetic: bool,
}

/// Each table's name, the inputs it takes, and its stage.
pub fn all() -> [(&'static str, &'static [&'static str], Stage<Params>); 5] {
    let stage = |run| Stage::new("tables", code!(), run).taking(0.05);
    [
        ("severity", &["severe", "critical", "fatal"], stage(risks)),
        ("severity_mortality", &["hospital", "icu"], stage(mortality)),
        (
            "severity_fits",
            &["severe", "critical", "fatal", "hospital", "icu"],
            stage(fits),
        ),
        ("severity_counts", &["serology", "corrected"], stage(counts)),
        (
            "severity_ratios",
            &["ratio hospital", "ratio icu"],
            stage(ratios),
        ),
    ]
}

fn table(texts: &[&str], numbers: &[&str]) -> Table {
    let texts = texts.iter().map(|&name| (name, Kind::Text));
    let numbers = numbers.iter().map(|&name| (name, Kind::Number));
    Table::new(&texts.chain(numbers).collect::<Vec<_>>())
}

fn push(table: &mut Table, texts: &[&str], numbers: &[f64]) {
    let texts = texts.iter().map(|text| Text(text));
    let row: Vec<Cell<'_>> = texts.chain(numbers.iter().copied().map(Number)).collect();
    table.push(&row);
}

fn risks(params: &Params, context: &mut Context) -> Result<(), Failure> {
    curves(
        params,
        context,
        "outcome",
        &Outcome::ALL.map(|outcome| outcome.to_string()),
    )
}

fn mortality(params: &Params, context: &mut Context) -> Result<(), Failure> {
    curves(
        params,
        context,
        "ward",
        &Ward::ALL.map(|ward| ward.to_string()),
    )
}

fn curves(
    params: &Params,
    context: &mut Context,
    key: &str,
    fits: &[String],
) -> Result<(), Failure> {
    let mut table = table(&[key], &["age", "mean", "lower", "upper"]);
    for name in fits {
        let fit: Posterior = context.read(name)?;
        for age in AGES.map(f64::from) {
            let Estimate { mean, lower, upper } = fit.predict(age);
            push(&mut table, &[name], &[age, mean, lower, upper]);
        }
    }
    publish(context, params.name, table, params.synthetic, &[])
}

fn fits(params: &Params, context: &mut Context) -> Result<(), Failure> {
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
    let outcomes = Outcome::ALL.map(|outcome| outcome.to_string());
    for name in outcomes
        .iter()
        .chain(&Ward::ALL.map(|ward| ward.to_string()))
    {
        let fit: Posterior = context.read(name)?;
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
        push(&mut table, &[name], &numbers);
    }
    publish(context, params.name, table, params.synthetic, &[])
}

fn counts(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let numbers = ["age", "population", "prevalence", "reported", "corrected"];
    let mut table = table(&["outcome", "location"], &numbers);
    let reported = rows::serology(context)?;
    let corrected: Vec<SerologyRow> = context.read("corrected")?;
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
    publish(context, params.name, table, params.synthetic, &[])
}

fn ratios(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let mut table = table(&["outcome", "study"], &["age", "mean", "lower", "upper"]);
    for ward in Ward::ALL {
        let risks: Vec<IndirectRisk> = context.read(&format!("ratio {ward}"))?;
        for IndirectRisk { study, age, risk } in risks {
            let numbers = [age, risk.mean, risk.lower, risk.upper];
            push(&mut table, &[&ward.outcome().to_string(), &study], &numbers);
        }
    }
    publish(context, params.name, table, params.synthetic, &[])
}
