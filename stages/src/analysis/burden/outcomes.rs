//! The two burdens, and the measures that belong to each.

use flow_models::burden::Measure;
use flow_report::chart::{Axis, Plot, Row};

/// One of the two burdens.
#[derive(Clone, Copy)]
pub struct Outcome {
    pub name: &'static str,
    pub title: &'static str,
    pub total: Measure,
    pub per_100k: Measure,
    /// The parts that fall on the susceptible, the vaccinated and the recovered.
    pub by_state: [Measure; 3],
}

impl Outcome {
    /// A panel of this outcome per 100,000 people, with a row for each country.
    pub fn panel(self, rows: impl IntoIterator<Item = Row>) -> Plot {
        Plot::rows(self.title, Axis::linear("per 100,000 people"), rows)
    }
}

pub const OUTCOMES: [Outcome; 2] = [
    Outcome {
        name: "hospitalisations",
        title: "Hospitalisations",
        total: Measure::Hospitalisations,
        per_100k: Measure::HospitalisationsPer100k,
        by_state: [
            Measure::HospitalisationsSusceptible,
            Measure::HospitalisationsVaccinated,
            Measure::HospitalisationsRecovered,
        ],
    },
    Outcome {
        name: "deaths",
        title: "Deaths",
        total: Measure::Deaths,
        per_100k: Measure::DeathsPer100k,
        by_state: [
            Measure::DeathsSusceptible,
            Measure::DeathsVaccinated,
            Measure::DeathsRecovered,
        ],
    },
];
