//! The tables of `icu`, `wave` and `strategies`.

use flow_models::age::AgeGroup;
use flow_models::strategies::{DAILY, Outcome, Summary, TOTALS};
use flow_models::{icu, wave};
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::write::{self, Spec, by_country, publish};
use crate::code::code;
use crate::stage::Stage;
use crate::strategies::Label;
use flow_report::table::Cell::{self, Number, Text};
use flow_report::table::{ALL_AGES, Kind, Table, significant, with_intervals};

/// For a table whose rows are not those of countries alone. Each row has an input of its name.
#[derive(Serialize)]
pub struct Params<R> {
    pub rows: Vec<R>,
    pub synthetic: bool,
}

pub fn specs() -> Vec<Spec> {
    vec![Spec::new("wave", &["wave"], code!(), wave)]
}

fn wave(params: &write::Params, context: &mut Context) -> Result<(), Failure> {
    let columns =
        with_intervals(&["country", "age_group", "measure"].map(|name| (name, Kind::Text)));
    by_country(params, context, &columns, |country, table| {
        let ages = AgeGroup::ALL
            .iter()
            .map(ToString::to_string)
            .chain([ALL_AGES.to_owned()]);
        for (ages, measures) in ages.zip(country.read::<wave::Estimate>("wave")?.measures) {
            for (measure, value) in measures {
                table.push_estimate(
                    &[Text(country.name), Text(&ages), Text(&measure)],
                    value,
                    None,
                );
            }
        }
        Ok(())
    })
}

pub fn icu() -> Stage<Params<String>> {
    Stage::new("tables", code!(), |params, context| {
        let mut table = Table::new(&with_intervals(&[
            ("population", Kind::Text),
            ("measure", Kind::Text),
        ]));
        let mut missing = Vec::new();
        for population in &params.rows {
            let Some(estimate) = context.read_if_ready::<icu::Estimate>(population)? else {
                missing.push(population.clone());
                continue;
            };
            for (measure, value) in icu::MEASURES.into_iter().zip(estimate.measures) {
                table.push_estimate(&[Text(population), Text(measure)], value, None);
            }
        }
        publish(context, "icu", table, params.synthetic, &missing)
    })
}

pub fn strategies() -> Stage<Params<Label>> {
    Stage::new("tables", code!(), |params, context| {
        by_scenario(params, context, "strategies", &[], |_, outcome, push| {
            totals(&[], outcome, push)
        })
    })
}

pub fn strategies_sweep() -> Stage<Params<Label>> {
    Stage::new("tables", code!(), |params, context| {
        let columns = [("parameter", Kind::Text), ("value", Kind::Number)];
        by_scenario(
            params,
            context,
            "strategies_sweep",
            &columns,
            |label, outcome, push| {
                let (parameter, value) = label.varied.unwrap_or(("", f64::NAN));
                totals(&[Text(parameter), Number(value)], outcome, push);
            },
        )
    })
}

pub fn strategies_daily() -> Stage<Params<Label>> {
    Stage::new("tables", code!(), |params, context| {
        by_scenario(
            params,
            context,
            "strategies_daily",
            &[("day", Kind::Number)],
            |_, outcome, push| {
                for (index, measure) in DAILY.into_iter().enumerate() {
                    for (summaries, day) in outcome.daily.iter().zip(1..) {
                        push(&[Number(f64::from(day))], measure, summaries[index]);
                    }
                }
            },
        )
    })
}

/// Adds a row from the table's own keys, a measure and its value.
type Push<'a> = dyn FnMut(&[Cell<'_>], &str, Summary) + 'a;

fn totals(keys: &[Cell<'_>], outcome: &Outcome, push: &mut Push<'_>) {
    TOTALS
        .into_iter()
        .zip(outcome.totals())
        .for_each(|(measure, summary)| push(keys, measure, summary));
}

fn by_scenario(
    params: &Params<Label>,
    context: &mut Context,
    name: &str,
    own: &[(&str, Kind)],
    rows: fn(&Label, &Outcome, &mut Push<'_>),
) -> Result<(), Failure> {
    let scenario = [
        ("population", Kind::Text),
        ("strategy", Kind::Text),
        ("vaccine", Kind::Text),
        ("interval", Kind::Number),
    ];
    let values = [
        ("measure", Kind::Text),
        ("mean", Kind::Number),
        ("lower", Kind::Number),
        ("upper", Kind::Number),
    ];
    let (mut table, mut missing) = (Table::new(&[&scenario, own, &values].concat()), Vec::new());
    for label in &params.rows {
        let Some(outcome) = context.read_if_ready(&label.id())? else {
            missing.push(label.id());
            continue;
        };
        let strategy = label.strategy.to_string();
        let (vaccine, interval) = label
            .vaccine
            .as_ref()
            .map_or(("none", f64::NAN), |(name, days)| (name, f64::from(*days)));
        let scenario = [
            Text(&label.population),
            Text(&strategy),
            Text(vaccine),
            Number(interval),
        ];
        rows(label, &outcome, &mut |keys, measure, summary| {
            let numbers = [summary.mean, summary.lower, summary.upper]
                .map(|value| Number(significant(value, 6)));
            table.push(&[&scenario, keys, &[Text(measure)], &numbers].concat());
        });
    }
    publish(context, name, table, params.synthetic, &missing)
}
