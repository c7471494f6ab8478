//! The nodes of `icu`.

use flow_models::error::ModelError;
use flow_models::icu::{Parameters, Population};

use super::section::IcuSection;
use super::step::{Admit, People};
use super::tables::{Admissions, Named};
use crate::analysis::common::report::Section;
use crate::analysis::common::settings;
use crate::analysis::common::stage::Stage;
use crate::analysis::common::tables::Spec;
use crate::analysis::common::wiring::{ByCountry, Draft, Wiring};
use crate::analysis::{clean, simulate};
use crate::error::Result;

/// The paper's two cases.
const PAPER: [(&str, Population); 2] = [
    ("paper-immunised", Population::PAPER_IMMUNISED),
    ("paper-naive", Population::PAPER_NAIVE),
];

impl settings::Section for Parameters {
    fn check(&self) -> Result<(), ModelError> {
        self.validate()
    }
}

pub struct Wired {
    settings: Parameters,
    admissions: Admissions,
}

pub fn wire(
    wiring: &mut Wiring<'_>,
    settings: &Parameters,
    clean: &clean::Wired,
    simulate: &simulate::Wired,
) -> Result<Wired> {
    let countries = wiring.each_country(|_, country| People::Estimated {
        people: clean.population[country].clone(),
        states: simulate.countries[country].last_day.clone(),
    });
    Ok(Wired::new(wiring, settings, countries))
}

impl Wired {
    /// Adds a node for each of the paper's cases and for each country.
    pub(super) fn new(
        wiring: &mut Wiring<'_>,
        settings: &Parameters,
        countries: ByCountry<People>,
    ) -> Self {
        let given = PAPER.map(|(name, population)| (name.to_owned(), People::Given(population)));
        let estimated = countries
            .into_iter()
            .map(|(country, people)| (country.0, people));
        let mut populations = Vec::new();
        for (name, population) in given.into_iter().chain(estimated) {
            let is_papers = matches!(population, People::Given(_));
            let step = Admit {
                icu: settings.clone(),
                population,
            };
            populations.push(Named {
                estimate: wiring.add(Draft::new(format!("icu/{name}"), step)).icu,
                name,
                is_papers,
            });
        }
        Self {
            settings: settings.clone(),
            admissions: Admissions { populations },
        }
    }
}

impl Stage for Wired {
    fn tables(&self) -> Vec<Spec> {
        vec![Spec::whole(self.admissions.clone())]
    }

    fn section(&self) -> Option<Box<dyn Section>> {
        Some(Box::new(IcuSection {
            icu: self.settings.clone(),
            admissions: self.admissions.clone(),
        }))
    }
}
