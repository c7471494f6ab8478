//! The remaining burden in the report: the answer, the scenarios, and where the burden lies.

mod answer;
mod breakdown;
mod limits;
mod results;
mod states;

use std::collections::BTreeMap;

use flow_models::burden::Measure;
use flow_models::calendar::Date;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::scenarios::{self, Cases};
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
            let order = results::ranked(&countries, Measure::HospitalisationsPer100k);
            let cases = order.iter().map(|it| Cases {
                country: it.name(),
                burdens: &it.cases,
            });
            scenarios::add(report, &self.scenarios, &Vec::from_iter(cases));
        }
        breakdown::add(report, &countries);
        for results in &countries {
            states::add(report, results);
            breakdown::add_country(report, results);
        }
        Ok(())
    }
}
