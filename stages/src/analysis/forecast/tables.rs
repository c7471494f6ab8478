//! The tables of `forecast`.

use flow_report::table::Cell::{Date, Text};
use flow_report::table::Table;
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::rows::{SCORE_COLUMNS, USUAL_WEEKS, WEEK_COLUMNS, add_scores};
use super::steps::Admissions;
use crate::analysis::common::tables::{COUNTRY, Column, CountryTable, date, text};

const KEYS: [Column; 2] = [COUNTRY, text("source")];

#[derive(Clone, Serialize)]
pub struct Weeks(pub Port<Option<Admissions>>);

impl CountryTable for Weeks {
    const NAME: &str = "forecast";

    fn columns() -> Vec<Column> {
        [&KEYS[..], &WEEK_COLUMNS].concat()
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        if let Some(it) = context.get(&self.0)? {
            it.shown()
                .add_rows(&[Text(country), Text(&it.source)], table);
        }
        Ok(())
    }
}

#[derive(Clone, Serialize)]
pub struct EarlierWeeks(pub Port<Option<Admissions>>);

impl CountryTable for EarlierWeeks {
    const NAME: &str = "forecast_earlier";

    fn columns() -> Vec<Column> {
        [&KEYS[..], &[date("newest_week")], &WEEK_COLUMNS].concat()
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        if let Some(it) = context.get(&self.0)? {
            for shown in it.earlier() {
                let keys = [Text(country), Text(&it.source), Date(shown.newest_week)];
                shown.add_rows(&keys, table);
            }
        }
        Ok(())
    }
}

#[derive(Clone, Serialize)]
pub struct EarlierScores(pub Port<Option<Admissions>>);

impl CountryTable for EarlierScores {
    const NAME: &str = "forecast_scores";

    fn columns() -> Vec<Column> {
        [&KEYS[..], &SCORE_COLUMNS].concat()
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        if let Some(it) = context.get(&self.0)? {
            let (keys, scale) = ([Text(country), Text(&it.source)], it.scale.unwrap_or(1.0));
            add_scores(&keys, &it.scores[..USUAL_WEEKS], scale, table);
        }
        Ok(())
    }
}
