//! Follows every cohort of doses as its protection wanes.

use flow_models::waning::{DailyDoses, Vaccination, VaccineSettings, vaccinate};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure, outputs};
use serde::Serialize;

use crate::analysis::common::diagnostics::{Diagnose, Diagnostics};
use crate::analysis::common::settings::refused;

/// Fewer surplus doses per person than this come from rounding and from an outdated population.
const NOTABLE_SURPLUS: f64 = 0.05;

#[derive(Serialize)]
pub struct Vaccinate {
    pub vaccines: VaccineSettings,
    pub doses: Port<DailyDoses>,
    pub omicron: Port<Vec<f64>>,
}

outputs!(pub struct Vaccinated => VaccinationPorts { vaccination: Vaccination });

impl Diagnose for Vaccinate {
    type Output = Vaccinated;

    fn run(&self, context: &Context, found: &mut Diagnostics) -> Result<Vaccinated, Failure> {
        let (doses, omicron) = (context.get(&self.doses)?, context.get(&self.omicron)?);
        let vaccination = vaccinate(&doses, &omicron, &self.vaccines)
            .map_err(refused("check doses.csv and the `vaccines` settings"))?;
        let notable = vaccination
            .surplus
            .iter()
            .filter(|(_, doses)| **doses > NOTABLE_SURPLUS);
        let ages =
            Vec::from_iter(notable.map(|(group, doses)| format!("{group} ({doses:.2} a person)")));
        if !ages.is_empty() {
            found.warn(format!(
                "more doses were reported than there were people who could have had them, so some are left out at ages {}",
                ages.join(", ")
            ));
        }
        Ok(Vaccinated { vaccination })
    }
}
