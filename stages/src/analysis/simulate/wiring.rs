//! The nodes of `simulate`.

use flow_fetchers::records::Country;
use flow_models::error::ModelError;
use flow_models::immunity::Parameters;

use super::section::{InfectionSection, Shown};
use super::step::{Simulate, StatePorts};
use super::tables::{FatalityRisk, ImmuneStates, Infections};
use crate::analysis::common::diagnostics::{Diagnosed, Topics};
use crate::analysis::common::report::Section;
use crate::analysis::common::settings;
use crate::analysis::common::stage::Stage;
use crate::analysis::common::tables::Spec;
use crate::analysis::common::wiring::{ByCountry, Draft, Wiring, map_countries};
use crate::analysis::{clean, deconvolve, protection, rates};
use crate::error::Result;

impl settings::Section for Parameters {
    fn check(&self) -> Result<(), ModelError> {
        self.validate()
    }
}

pub struct Wired {
    pub countries: ByCountry<Diagnosed<StatePorts>>,
    /// The course of an infection, which the checks need too.
    pub course: Parameters,
    shown: ByCountry<Shown>,
}

pub fn wire(
    wiring: &mut Wiring<'_>,
    settings: &Parameters,
    clean: &clean::Wired,
    deconvolve: &deconvolve::Wired,
    protection: &protection::Wired,
    rates: &rates::Wired,
) -> Result<Wired> {
    let countries = wiring.each_country(|wiring, country| {
        let step = Simulate {
            timeline: wiring.timeline,
            immunity: settings.clone(),
            population: clean.population[country].clone(),
            protection: protection.countries[country].daily.clone(),
            ifr: rates.countries[country].fatality.clone(),
            incidence: (deconvolve.countries[country].series).map(|it| it.incidence.clone()),
        };
        let draft = Draft::diagnosing(format!("simulate/{country}"), step);
        wiring.add(draft.of(country).seeded().taking(0.2))
    });
    let shown = wiring.each_country(|wiring, country| Shown {
        population: clean.population[country].clone(),
        states: countries[country].daily.clone(),
        risk: FatalityRisk {
            timeline: wiring.timeline,
            unvaccinated: countries[country].ifr.clone(),
            protection: protection.countries[country].daily.clone(),
        },
    });
    Ok(Wired {
        countries,
        course: settings.clone(),
        shown,
    })
}

impl Stage for Wired {
    fn tables(&self) -> Vec<Spec> {
        vec![
            Spec::by_country(map_countries(&self.shown, |it| it.risk.clone())),
            Spec::by_country(map_countries(&self.countries, |it| {
                Infections(it.daily.clone())
            })),
            Spec::by_country(map_countries(&self.countries, |it| {
                ImmuneStates(it.daily.clone())
            })),
        ]
    }

    fn section(&self) -> Option<Box<dyn Section>> {
        let infections = self.shown.clone();
        Some(Box::new(InfectionSection { infections }))
    }

    fn diagnostics(&self, country: &Country) -> Topics {
        Topics::from([self.countries[country].warnings_about("infections")])
    }
}
