//! The tables of `strategies`.

use flow_models::strategies::{DAILY, Outcome, Summary, TOTALS};
use flow_report::table::Cell::{self, Number, Text};
use flow_report::table::{Table, significant};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::scenarios::Label;
use crate::analysis::common::tables::{Column, MEASURE, WholeTable, number, text};

/// A scenario's result, with what its rows are called.
#[derive(Clone, Serialize)]
pub struct Labelled {
    pub label: Label,
    pub outcome: Port<Outcome>,
}

/// The names of the scenarios whose nodes failed.
pub fn missing(scenarios: &[Labelled], context: &Context) -> Vec<String> {
    let failed = scenarios.iter().filter(|it| !context.has_all(&it.outcome));
    failed.map(|it| it.label.id()).collect()
}

/// What tells one of the three tables from the others: its own columns, and a scenario's rows.
trait ByScenario: Clone + Serialize + Send + Sync + 'static {
    const NAME: &'static str;
    const COLUMNS: &'static [Column];

    fn scenarios(&self) -> &[Labelled];

    fn add_rows(label: &Label, outcome: &Outcome, table: &mut Table);
}

impl<T: ByScenario> WholeTable for T {
    const NAME: &str = <T as ByScenario>::NAME;
    const TOLERATES_FAILURES: bool = true;

    fn table(&self, context: &Context) -> Result<Table, Failure> {
        let scenario = [
            text("population"),
            text("strategy"),
            text("vaccine"),
            number("interval"),
        ];
        let values = [MEASURE, number("mean"), number("lower"), number("upper")];
        let mut table = Table::new(&[&scenario, T::COLUMNS, &values].concat());
        for Labelled { label, outcome } in self.scenarios() {
            if let Some(outcome) = context.get_if_ready(outcome)? {
                T::add_rows(label, &outcome, &mut table);
            }
        }
        Ok(table)
    }

    fn missing(&self, context: &Context) -> Vec<String> {
        missing(self.scenarios(), context)
    }
}

/// Adds one row, in which the cells of the table's `own` columns follow the scenario's.
fn push(table: &mut Table, label: &Label, own: &[Cell<'_>], measure: &str, summary: Summary) {
    let strategy = label.strategy.to_string();
    let (vaccine, interval) = match &label.vaccine {
        Some((name, days)) => (name.as_str(), f64::from(*days)),
        None => ("none", f64::NAN),
    };
    let scenario = [
        Text(&label.population),
        Text(&strategy),
        Text(vaccine),
        Number(interval),
    ];
    let numbers =
        [summary.mean, summary.lower, summary.upper].map(|value| Number(significant(value, 6)));
    table.push(&[&scenario, own, &[Text(measure)], &numbers].concat());
}

fn push_totals(table: &mut Table, label: &Label, own: &[Cell<'_>], outcome: &Outcome) {
    for (measure, summary) in TOTALS.into_iter().zip(outcome.totals()) {
        push(table, label, own, measure, summary);
    }
}

#[derive(Clone, Serialize)]
pub struct Totals(pub Vec<Labelled>);

impl ByScenario for Totals {
    const NAME: &str = "strategies";
    const COLUMNS: &[Column] = &[];

    fn scenarios(&self) -> &[Labelled] {
        &self.0
    }

    fn add_rows(label: &Label, outcome: &Outcome, table: &mut Table) {
        push_totals(table, label, &[], outcome);
    }
}

#[derive(Clone, Serialize)]
pub struct Sweep(pub Vec<Labelled>);

impl ByScenario for Sweep {
    const NAME: &str = "strategies_sweep";
    const COLUMNS: &[Column] = &[text("parameter"), number("value")];

    fn scenarios(&self) -> &[Labelled] {
        &self.0
    }

    fn add_rows(label: &Label, outcome: &Outcome, table: &mut Table) {
        let (parameter, value) = label.varied.unwrap_or(("", f64::NAN));
        push_totals(table, label, &[Text(parameter), Number(value)], outcome);
    }
}

#[derive(Clone, Serialize)]
pub struct Course(pub Vec<Labelled>);

impl ByScenario for Course {
    const NAME: &str = "strategies_daily";
    const COLUMNS: &[Column] = &[number("day")];

    fn scenarios(&self) -> &[Labelled] {
        &self.0
    }

    fn add_rows(label: &Label, outcome: &Outcome, table: &mut Table) {
        for (index, measure) in DAILY.into_iter().enumerate() {
            for (summaries, day) in outcome.daily.iter().zip(1..) {
                push(
                    table,
                    label,
                    &[Number(f64::from(day))],
                    measure,
                    summaries[index],
                );
            }
        }
    }
}
