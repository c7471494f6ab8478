//! The table of `protection`.

use flow_models::calendar::Timeline;
use flow_report::table::Cell::{Date, Number, Text};
use flow_report::table::{Table, significant};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::step::DailyProtection;
use crate::analysis::common::tables::{AGE_GROUP, COUNTRY, Column, CountryTable, DATE, number};

#[derive(Clone, Serialize)]
pub struct Coverage {
    pub timeline: Timeline,
    pub protection: Port<DailyProtection>,
}

impl CountryTable for Coverage {
    const NAME: &str = "coverage";

    fn columns() -> Vec<Column> {
        let numbers = [
            "coverage",
            "against_infection",
            "against_disease",
            "against_hospitalisation",
            "against_death",
        ];
        [COUNTRY, DATE, AGE_GROUP]
            .into_iter()
            .chain(numbers.map(number))
            .collect()
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        for (group, days) in context.get(&self.protection)?.iter() {
            let ages = group.to_string();
            for (date, day) in self.timeline.dates().zip(days) {
                // While nobody is vaccinated, the doses have no effectiveness to speak of.
                let against = |value| match day.coverage > 0.0 {
                    true => Number(significant(value, 4)),
                    false => Number(f64::NAN),
                };
                table.push(&[
                    Text(country),
                    Date(date),
                    Text(&ages),
                    Number(significant(day.coverage, 5)),
                    against(day.effectiveness.infection),
                    against(day.effectiveness.disease),
                    against(day.effectiveness.hospitalisation),
                    against(day.effectiveness.death),
                ]);
            }
        }
        Ok(())
    }
}
