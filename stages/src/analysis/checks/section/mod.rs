//! The estimates beside other evidence: the published results, serosurveys and reported cases.

mod cases;
mod followed;
mod published;
mod results;
mod serology;

use flow_workflow::{Context, Failure};
use serde::Serialize;

use crate::analysis::common::report::{Report, Section};
use crate::analysis::common::tables::failed;
use crate::analysis::common::wiring::ByCountry;
pub use results::Shown;

#[derive(Serialize)]
pub struct CheckSection {
    pub checks: ByCountry<Shown>,
}

impl Section for CheckSection {
    fn missing(&self, context: &Context) -> Vec<String> {
        failed(&self.checks, context)
    }

    fn write(&self, context: &Context, report: &mut Report) -> Result<(), Failure> {
        let countries = report.load(&self.checks, |country, shown| shown.read(country, context))?;
        followed::add(report, &countries);
        published::add(report, &countries);
        serology::add(report, &countries);
        cases::add(report, &countries);
        Ok(())
    }
}
