//! The remaining burden in the report: the answer, the scenarios, and where the burden lies.

mod answer;
mod breakdown;
mod limits;
mod results;
mod scenarios;
mod states;

use std::collections::BTreeMap;

use flow_models::calendar::Date;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use crate::analysis::common::report::{Report, Section};
use crate::analysis::common::tables::failed;
use crate::analysis::common::wiring::ByCountry;
pub use results::Shown;

#[derive(Serialize)]
pub struct BurdenSection {
    pub last_day: Date,
    /// What each scenario changes, in words.
    pub scenarios: BTreeMap<String, String>,
    pub burdens: ByCountry<Shown>,
}

impl Section for BurdenSection {
    fn missing(&self, context: &Context) -> Vec<String> {
        failed(&self.burdens, context)
    }

    fn write(&self, context: &Context, report: &mut Report) -> Result<(), Failure> {
        let countries =
            report.load(&self.burdens, |country, shown| shown.read(country, context))?;
        limits::add(report);
        if countries.is_empty() {
            return Ok(());
        }
        answer::add(report, self.last_day, &countries);
        if !self.scenarios.is_empty() {
            scenarios::add(report, &self.scenarios, &countries);
        }
        breakdown::add(report, &countries);
        for results in &countries {
            states::add(report, results);
            breakdown::add_country(report, results);
        }
        Ok(())
    }
}
