//! Exposes everyone on the last day.

use flow_models::age::{AgeGroup, ByGroup};
use flow_models::burden::{self, Burden, Scenario};
use flow_models::doses::BorrowingErrors;
use flow_models::random::stream;
use flow_models::{immunity, protection};
use flow_workflow::step::{Port, Step};
use flow_workflow::{Context, Failure, outputs};
use serde::Serialize;

use crate::analysis::common::grade::{Grade, Grading};
use crate::analysis::common::settings::refused;
use crate::analysis::rates::Risk;

#[derive(Serialize)]
pub struct Expose {
    pub burden: Scenario,
    pub states: Port<immunity::LastDay>,
    pub protection: Port<protection::LastDay>,
    pub borrowing: Port<BorrowingErrors>,
    pub ihr: Risk,
    pub grading: Grading,
}

// `flow diff` reads `burden` from the runs of earlier releases too, so its name and type stay.
outputs!(pub struct Remaining => RemainingPorts { burden: Burden, grade: Grade });

impl Step for Expose {
    type Output = Remaining;

    fn run(&self, context: &mut Context) -> Result<Remaining, Failure> {
        let states = context.get(&self.states)?;
        let count = states.draws[AgeGroup::Under40].len();
        let mut stream = stream(context.seed());
        let hospitalisation = self.ihr.draw(context, count, &mut stream)?;
        let protection = context.get(&self.protection)?;
        let coverage = ByGroup::from_fn(|group| protection.groups[group].coverage);
        let coverage = (context.get(&self.borrowing)?).draw(coverage, count, &mut stream);
        let burden = burden::remaining_with_coverage(
            &states,
            &protection,
            &hospitalisation,
            &coverage,
            &self.burden,
        )
        .map_err(refused("check the IHR table and the `burden` settings"))?;
        let grade = self.grading.grade(context)?;
        Ok(Remaining { burden, grade })
    }
}
