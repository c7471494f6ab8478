//! The tables of `deconvolve`.

use flow_models::calendar::Timeline;
use flow_report::table::Cell::{Date, Number, Text};
use flow_report::table::{Table, significant};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::outputs::Fit;
use crate::analysis::common::series::BySeries;
use crate::analysis::common::tables::{
    AGE_GROUP, COUNTRY, Column, CountryTable, DATE, number, text,
};

const SETTING: Column = text("setting");

#[derive(Clone, Serialize)]
pub struct DailyFits {
    pub timeline: Timeline,
    pub fits: BySeries<Port<Fit>>,
}

impl CountryTable for DailyFits {
    const NAME: &str = "deconvolved";

    fn columns() -> Vec<Column> {
        vec![
            COUNTRY,
            DATE,
            AGE_GROUP,
            SETTING,
            number("incidence"),
            number("expected_deaths"),
        ]
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        for (series, port) in self.fits.iter() {
            let fit = context.get(port)?;
            let (ages, place) = (series.group.to_string(), series.setting.to_string());
            for (day, date) in self.timeline.dates().enumerate() {
                let [incidence, expected] = [fit.incidence[day], fit.expected[day]]
                    .map(|value| Number(significant(value.into(), 5)));
                table.push(&[
                    Text(country),
                    Date(date),
                    Text(&ages),
                    Text(&place),
                    incidence,
                    expected,
                ]);
            }
        }
        Ok(())
    }
}

#[derive(Clone, Serialize)]
pub struct FitChoices(pub BySeries<Port<Fit>>);

impl CountryTable for FitChoices {
    const NAME: &str = "deconvolution_fits";

    fn columns() -> Vec<Column> {
        vec![COUNTRY, AGE_GROUP, SETTING, number("dof"), number("lambda")]
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        for (series, port) in self.0.iter() {
            let fit = context.get(port)?;
            table.push(&[
                Text(country),
                Text(&series.group.to_string()),
                Text(&series.setting.to_string()),
                Number(fit.dof.map_or(f64::NAN, |dof| dof as f64)),
                Number(fit.lambda.unwrap_or(f64::NAN)),
            ]);
        }
        Ok(())
    }
}
