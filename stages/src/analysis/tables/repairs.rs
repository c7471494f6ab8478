//! `repairs.csv`, to which every stage that cleans data contributes.

use std::collections::BTreeMap;

use flow_models::diagnostic::Diagnostic;
use flow_report::table::Cell::{Date, Number, Text};
use flow_report::table::{Table, significant};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure, NodeId};
use serde::Serialize;

use crate::analysis::common::diagnostics::Topics;
use crate::analysis::common::tables::{COUNTRY, Column, CountryTable, date, number, text};
use crate::analysis::common::wiring::{ByCountry, map_countries};

/// One country's repairs, by the data that they were made to.
#[derive(Clone, Serialize)]
pub struct Repairs(BTreeMap<String, Port<Vec<Diagnostic>>>);

impl Repairs {
    /// The repairs made by the nodes that run, for each country that has such a node.
    pub fn of(diagnostics: &ByCountry<Topics>, runs: &dyn Fn(&NodeId) -> bool) -> ByCountry<Self> {
        let mut countries = map_countries(diagnostics, |topics| {
            let repairs = topics
                .iter()
                .filter_map(|(topic, it)| Some((topic.clone(), it.all.clone()?)));
            Self(
                repairs
                    .filter(|(_, port)| runs(&port.untyped().node))
                    .collect(),
            )
        });
        countries.retain(|_, repairs| !repairs.0.is_empty());
        countries
    }
}

impl CountryTable for Repairs {
    const NAME: &str = "repairs";

    fn columns() -> Vec<Column> {
        let dates = [date("first_date"), date("last_date")];
        [
            &[COUNTRY, text("data"), text("repair")],
            &dates[..],
            &[number("amount"), text("detail")],
        ]
        .concat()
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        for (data, port) in &self.0 {
            for repair in context.get(port)? {
                let Some(period) = repair.period.filter(|_| repair.kind.is_repair()) else {
                    continue;
                };
                table.push(&[
                    Text(country),
                    Text(data),
                    Text(&repair.kind.to_string()),
                    Date(period.first()),
                    Date(period.last()),
                    Number(significant(repair.amount.unwrap_or(f64::NAN), 5)),
                    Text(&repair.to_string()),
                ]);
            }
        }
        Ok(())
    }
}
