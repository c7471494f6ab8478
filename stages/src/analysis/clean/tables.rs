//! The tables of `clean`.

use flow_models::deaths::{Deaths, Origin, Setting};
use flow_models::doses::Doses;
use flow_report::table::Cell::{Date, Number, Text};
use flow_report::table::{Table, significant};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use crate::analysis::common::tables::{
    AGE_GROUP, COUNTRY, Column, CountryTable, DATE, number, text,
};

/// Where a day's deaths can come from, from the surest to the least sure.
pub const ORIGINS: [Origin; 4] = [
    Origin::Reported,
    Origin::Interpolated,
    Origin::Filled,
    Origin::Extended,
];

#[derive(Clone, Serialize)]
pub struct DailyDeaths(pub Port<Deaths>);

impl CountryTable for DailyDeaths {
    const NAME: &str = "deaths";

    fn columns() -> Vec<Column> {
        vec![
            COUNTRY,
            DATE,
            AGE_GROUP,
            text("setting"),
            number("deaths"),
            text("origin"),
        ]
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        let deaths = context.get(&self.0)?;
        let origins = Vec::from_iter(deaths.origin.iter().map(Origin::to_string));
        for (group, setting) in Setting::series() {
            let (ages, place) = (group.to_string(), setting.to_string());
            let counts = deaths.daily(group, setting);
            for (day, date) in deaths.timeline.dates().enumerate() {
                let (count, origin) = (Number(counts[day].into()), Text(&origins[day]));
                table.push(&[
                    Text(country),
                    Date(date),
                    Text(&ages),
                    Text(&place),
                    count,
                    origin,
                ]);
            }
        }
        Ok(())
    }
}

#[derive(Clone, Serialize)]
pub struct DeathQuality(pub Port<Deaths>);

impl CountryTable for DeathQuality {
    const NAME: &str = "death_quality";

    fn columns() -> Vec<Column> {
        let numbers = [
            "deaths",
            "reported",
            "interpolated",
            "filled",
            "extended",
            "coarse_share",
        ];
        [COUNTRY].into_iter().chain(numbers.map(number)).collect()
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        let deaths = context.get(&self.0)?;
        let mut row = vec![Text(country), Number(deaths.total(|_| true) as f64)];
        row.extend(ORIGINS.map(|wanted| Number(deaths.total(|origin| origin == wanted) as f64)));
        row.push(Number(significant(deaths.coarse_share, 4)));
        table.push(&row);
        Ok(())
    }
}

#[derive(Clone, Serialize)]
pub struct DailyDoses(pub Port<Doses>);

impl CountryTable for DailyDoses {
    const NAME: &str = "doses";

    fn columns() -> Vec<Column> {
        let doses = ["a1", "a2", "b1", "b2"].map(number);
        [COUNTRY, DATE, AGE_GROUP]
            .into_iter()
            .chain(doses)
            .collect()
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        let doses = context.get(&self.0)?;
        for (group, given) in doses.given.iter() {
            let ages = group.to_string();
            for (day, date) in doses.timeline.dates().enumerate() {
                let [a1, a2, b1, b2] = [&given.a1, &given.a2, &given.b1, &given.b2]
                    .map(|series| Number(significant(series[day], 5)));
                table.push(&[Text(country), Date(date), Text(&ages), a1, a2, b1, b2]);
            }
        }
        Ok(())
    }
}
