//! Exposes everyone once on the country's last date.

use flow_models::burden::{Burden, Scenario};
use flow_models::waning::{self, AvertedByAge, Campaign, Exposure, LastDay};
use flow_workflow::step::{Port, Step};
use flow_workflow::{Context, Failure, outputs};
use serde::Serialize;

use crate::analysis::common::grade::{Grade, Grading};
use crate::analysis::common::settings::refused;
use crate::analysis::common::standing::Standing;

#[derive(Serialize)]
pub struct Expose {
    pub burden: Scenario,
    pub campaign: Campaign,
    pub states: Port<LastDay>,
    pub standing: Port<Standing>,
    pub grading: Grading,
}

outputs! {
    // `flow diff` and the terminal read `burden`, `grade` and `standing` from a run's record.
    pub struct Remaining => RemainingPorts {
        burden: Burden,
        /// There is nothing here unless the campaign has an uptake.
        averted: Option<AvertedByAge>,
        grade: Grade,
        standing: Standing,
    }
}

impl Step for Expose {
    type Output = Remaining;

    fn run(&self, context: &mut Context) -> Result<Remaining, Failure> {
        let Exposure {
            burden, averted, ..
        } = waning::expose(&context.get(&self.states)?, &self.burden, &self.campaign)
            .map_err(refused("check the `burden` and `campaign` settings"))?;
        Ok(Remaining {
            burden,
            averted,
            grade: self.grading.grade(context)?,
            standing: context.get(&self.standing)?,
        })
    }
}
