//! The tables of `simulate`.

use flow_models::age::ByGroup;
use flow_models::calendar::Timeline;
use flow_models::immunity::{Daily, Day};
use flow_models::interval::Interval;
use flow_report::table::Cell::{Date, Text};
use flow_report::table::{Table, with_intervals};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use crate::analysis::common::tables::{
    AGE_GROUP, COUNTRY, Column, CountryTable, DATE, groups_then_all, text,
};
use crate::analysis::protection::DailyProtection;

/// Daily estimates are far less certain than this many digits.
const DIGITS: Option<i32> = Some(5);

#[derive(Clone, Serialize)]
pub struct FatalityRisk {
    pub timeline: Timeline,
    pub unvaccinated: Port<ByGroup<Interval>>,
    pub protection: Port<DailyProtection>,
}

impl CountryTable for FatalityRisk {
    const NAME: &str = "ifr";

    fn columns() -> Vec<Column> {
        with_intervals(&[COUNTRY, DATE, AGE_GROUP])
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        let unvaccinated = context.get(&self.unvaccinated)?;
        for (group, days) in context.get(&self.protection)?.iter() {
            let ages = group.to_string();
            for (date, day) in self.timeline.dates().zip(days) {
                let risk = unvaccinated[group].scaled(day.fatality_multiplier());
                table.push_estimate(&[Text(country), Date(date), Text(&ages)], risk, DIGITS);
            }
        }
        Ok(())
    }
}

#[derive(Clone, Serialize)]
pub struct Infections(pub Port<Daily>);

impl CountryTable for Infections {
    const NAME: &str = "infections";

    fn columns() -> Vec<Column> {
        with_intervals(&[COUNTRY, DATE, AGE_GROUP])
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        let daily = context.get(&self.0)?;
        for (ages, days) in groups_then_all(&daily.groups, &daily.all_ages) {
            for (date, day) in daily.timeline.dates().zip(days) {
                table.push_estimate(
                    &[Text(country), Date(date), Text(&ages)],
                    day.infections,
                    DIGITS,
                );
            }
        }
        Ok(())
    }
}

/// Picks the people in one state out of a day's results.
type People = fn(&Day) -> Interval;

const STATES: [(&str, People); 4] = [
    ("susceptible", |day| day.susceptible),
    ("vaccinated", |day| day.vaccinated),
    ("infected", |day| day.infected),
    ("recovered", |day| day.recovered),
];

#[derive(Clone, Serialize)]
pub struct ImmuneStates(pub Port<Daily>);

impl CountryTable for ImmuneStates {
    const NAME: &str = "immune_states";
    const IS_LONG: bool = true;

    fn columns() -> Vec<Column> {
        with_intervals(&[COUNTRY, DATE, AGE_GROUP, text("state")])
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        let daily = context.get(&self.0)?;
        for (ages, days) in groups_then_all(&daily.groups, &daily.all_ages) {
            for (state, people) in STATES {
                for (date, day) in daily.timeline.dates().zip(days) {
                    let keys = [Text(country), Date(date), Text(&ages), Text(state)];
                    table.push_estimate(&keys, people(day), DIGITS);
                }
            }
        }
        Ok(())
    }
}
