//! The table of `deconvolve` for the method `waning`.

use std::collections::BTreeMap;

use flow_models::waning::SignalKind;
use flow_report::table::Cell::{Date, Number, Text};
use flow_report::table::{Table, significant};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::fit::Deconvolved;
use crate::analysis::common::tables::{COUNTRY, Column, CountryTable, date, number, text};

#[derive(Clone, Serialize)]
pub struct SignalFits(pub BTreeMap<SignalKind, Port<Option<Deconvolved>>>);

impl CountryTable for SignalFits {
    const NAME: &str = "signal_fits";

    fn columns() -> Vec<Column> {
        let period = [date("first_date"), date("last_date")];
        let counts = [number("count"), number("expected")];
        [[COUNTRY, text("signal")], period, counts].concat()
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        for (kind, port) in &self.0 {
            let Some(fit) = context.get(port)? else {
                continue;
            };
            let kind = kind.to_string();
            for (total, &expected) in fit.signal.observed.iter().zip(fit.posterior.expected()) {
                let [first, last] = [total.period.first(), total.period.last()].map(Date);
                let [count, expected] = [total.count, expected]
                    .map(|it| Number(significant(fit.signal.shown(it, total.period), 6)));
                table.push(&[Text(country), Text(&kind), first, last, count, expected]);
            }
        }
        Ok(())
    }
}
