//! The admissions of one population: a country, or one of the paper's two cases.

use flow_models::age::ByYear;
use flow_models::icu::{Estimate, Parameters, Population};
use flow_models::immunity::LastDay;
use flow_models::waning;
use flow_workflow::step::{Port, Step};
use flow_workflow::{Context, Failure, outputs};
use serde::Serialize;

#[derive(Serialize)]
pub struct Admit {
    pub icu: Parameters,
    pub population: People,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
pub enum People {
    /// The paper says who is immunised.
    Given(Population),
    /// The analysis has estimated it.
    Estimated {
        people: Port<ByYear>,
        states: Port<LastDay>,
    },
    /// The method `waning` has estimated how far everyone is protected.
    Waned(Port<waning::LastDay>),
}

outputs!(pub struct Admitted => AdmittedPorts { icu: Estimate });

impl Step for Admit {
    type Output = Admitted;

    fn run(&self, context: &mut Context) -> Result<Admitted, Failure> {
        let icu = match &self.population {
            People::Given(population) => self.icu.exact(*population),
            People::Estimated { people, states } => self
                .icu
                .estimate(&context.get(people)?, &context.get(states)?),
            People::Waned(states) => self.icu.estimate_with_waning(&context.get(states)?),
        };
        Ok(Admitted { icu })
    }
}
