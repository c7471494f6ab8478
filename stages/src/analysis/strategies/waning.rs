//! `strategies` has no nodes for the method `waning`, and says why.

use flow_report::page::Block;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::section::CHAPTER;
use crate::analysis::common::report::{Report, Section};
use crate::analysis::common::stage::Stage;
use crate::analysis::common::wiring::Wiring;
use crate::error::{Error, Result};

const REASON: &str = "`strategies` cannot start from the state of the method `waning`: its agents compare ways to give first doses, and have no boosters, waning or reinfection";
const INSTEAD: &str = "a scenario with `campaign.uptake` shows what a booster campaign averts; `strategies` runs with the paper's method, as on --snapshot 2021-11-21";

#[derive(Serialize)]
pub struct Wired;

pub fn wire(_: &mut Wiring<'_>) -> Result<Wired> {
    Ok(Wired)
}

impl Stage for Wired {
    fn section(&self) -> Option<Box<dyn Section>> {
        Some(Box::new(Self))
    }

    fn why_idle(&self) -> Option<Error> {
        Some(Error::usage(REASON).hint(INSTEAD))
    }
}

impl Section for Wired {
    fn missing(&self, _: &Context) -> Vec<String> {
        Vec::new()
    }

    fn write(&self, _: &Context, report: &mut Report) -> Result<(), Failure> {
        report.add(
            CHAPTER,
            Block::text(format!("The model {REASON}. Instead, {INSTEAD}.")),
        );
        Ok(())
    }
}
