//! The tables of `burden`.

use std::collections::BTreeMap;

use flow_models::burden::Burden;
use flow_report::table::Cell::Text;
use flow_report::table::{Table, with_intervals};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use crate::analysis::common::tables::{
    AGE_GROUP, COUNTRY, Column, CountryTable, MEASURE, groups_then_all, text,
};

/// The name under which the main analysis stands beside the scenarios.
pub const BASELINE: &str = "baseline";

/// Adds a row for each age group and measure, whose first cells are the `keys`.
fn push_burden(table: &mut Table, keys: &[&str], burden: &Burden) {
    for (ages, measures) in groups_then_all(&burden.groups, &burden.all_ages) {
        for (measure, value) in measures.iter() {
            let keys = keys.iter().copied().chain([ages.as_str(), measure.name()]);
            table.push_estimate(&Vec::from_iter(keys.map(Text)), value, None);
        }
    }
}

#[derive(Clone, Serialize)]
pub struct Burdens(pub Port<Burden>);

impl CountryTable for Burdens {
    const NAME: &str = "burden";

    fn columns() -> Vec<Column> {
        with_intervals(&[COUNTRY, AGE_GROUP, MEASURE])
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        push_burden(table, &[country], &context.get(&self.0)?);
        Ok(())
    }
}

#[derive(Clone, Serialize)]
pub struct Scenarios {
    pub baseline: Port<Burden>,
    pub scenarios: BTreeMap<String, Port<Burden>>,
}

impl Scenarios {
    /// The baseline's burden and then each scenario's, with their names.
    pub fn read(&self, context: &Context) -> Result<Vec<(&str, Burden)>, Failure> {
        let scenarios = self
            .scenarios
            .iter()
            .map(|(name, port)| (name.as_str(), port));
        let all = [(BASELINE, &self.baseline)].into_iter().chain(scenarios);
        all.map(|(name, port)| Ok((name, context.get(port)?)))
            .collect()
    }

    fn is_like_baseline(&self, scenario: &str, context: &Context) -> bool {
        context.content(&self.scenarios[scenario]) == context.content(&self.baseline)
    }
}

impl CountryTable for Scenarios {
    const NAME: &str = "scenarios";

    fn columns() -> Vec<Column> {
        with_intervals(&[text("scenario"), COUNTRY, AGE_GROUP, MEASURE])
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        for (scenario, burden) in self.read(context)? {
            push_burden(table, &[scenario, country], &burden);
        }
        Ok(())
    }

    fn warnings(countries: &[&Self], context: &Context) -> Vec<String> {
        let names = countries
            .iter()
            .take(1)
            .flat_map(|first| first.scenarios.keys());
        names
            .filter(|name| countries.iter().all(|it| it.is_like_baseline(name, context)))
            .map(|name| format!("the scenario `{name}` changes no result; its settings are the baseline's, or are not in use"))
            .collect()
    }
}
