//! The tables of `clean` for the method `waning`.

use flow_models::waning::inputs::Caveat;
use flow_models::waning::inputs::signals::Signals;
use flow_models::waning::{ByKind, DailyDoses, DoseKind};
use flow_report::table::Cell::{Date, Number, Text};
use flow_report::table::{Table, significant};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use crate::analysis::common::tables::{
    AGE_GROUP, COUNTRY, Column, CountryTable, DATE, date, number, text,
};

#[derive(Clone, Serialize)]
pub struct SignalCounts(pub Port<Signals>);

impl CountryTable for SignalCounts {
    const NAME: &str = "signals";

    fn columns() -> Vec<Column> {
        vec![
            COUNTRY,
            text("signal"),
            date("first_date"),
            date("last_date"),
            number("count"),
            text("source"),
        ]
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        for signal in context.get(&self.0)?.signals {
            let kind = signal.kind.to_string();
            for total in &signal.observed {
                table.push(&[
                    Text(country),
                    Text(&kind),
                    Date(total.period.first()),
                    Date(total.period.last()),
                    Number(significant(signal.shown(total.count, total.period), 6)),
                    Text(total.source.as_deref().unwrap_or("assumed")),
                ]);
            }
        }
        Ok(())
    }
}

/// The columns of the table of doses, which begin as the paper's do.
const KINDS: [(&str, DoseKind); 6] = [
    ("a1", DoseKind::FirstA),
    ("a2", DoseKind::SecondA),
    ("b1", DoseKind::FirstB),
    ("b2", DoseKind::SecondB),
    ("booster", DoseKind::Booster),
    ("later_booster", DoseKind::LaterBooster),
];

/// Doses per person so far, at the end of each month from the first dose on and on the last date.
#[derive(Clone, Serialize)]
pub struct MonthlyDoses(pub Port<DailyDoses>);

impl CountryTable for MonthlyDoses {
    const NAME: &str = "doses";

    fn columns() -> Vec<Column> {
        let kinds = KINDS.map(|(name, _)| number(name));
        [COUNTRY, DATE, AGE_GROUP]
            .into_iter()
            .chain(kinds)
            .collect()
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        let doses = context.get(&self.0)?;
        for (group, given) in doses.per_person.iter() {
            let (ages, mut so_far) = (group.to_string(), ByKind::<f64>::default());
            for (day, date) in doses.timeline.dates().enumerate() {
                for (kind, daily) in given.iter() {
                    so_far[kind] += daily[day];
                }
                let has_begun = so_far.iter().any(|(_, &doses)| doses > 0.0);
                if date == doses.timeline.last() || (has_begun && date == date.last_of_month()) {
                    let mut row = vec![Text(country), Date(date), Text(&ages)];
                    row.extend(KINDS.map(|(_, kind)| Number(significant(so_far[kind], 5))));
                    table.push(&row);
                }
            }
        }
        Ok(())
    }
}

#[derive(Clone, Serialize)]
pub struct Caveats(pub Port<Vec<Caveat>>);

impl CountryTable for Caveats {
    const NAME: &str = "caveats";

    fn columns() -> Vec<Column> {
        vec![COUNTRY, text("kind"), text("caveat")]
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        for caveat in context.get(&self.0)? {
            table.push(&[
                Text(country),
                Text(&caveat.kind.to_string()),
                Text(&caveat.text),
            ]);
        }
        Ok(())
    }
}
