//! The nodes of `simulate` for the method `waning`.

use flow_fetchers::records::Country;
use flow_models::error::ModelError;
use flow_models::immunity;
use flow_models::waning::Settings;

use super::section::{ImmunitySection, Shown};
use super::step::{Simulate, StatePorts};
use super::tables::{Immunity, Infections, LastDates, Levels, Surveys, Trends};
use crate::analysis::common::diagnostics::{Diagnosed, Topics};
use crate::analysis::common::report::Section;
use crate::analysis::common::settings;
use crate::analysis::common::stage::Stage;
use crate::analysis::common::tables::Spec;
use crate::analysis::common::wiring::{ByCountry, Draft, Wiring, map_countries};
use crate::analysis::{clean, deconvolve, protection, rates};
use crate::error::Result;

impl settings::Section for Settings {
    fn check(&self) -> Result<(), ModelError> {
        self.validate()
    }
}

pub struct Wired {
    pub countries: ByCountry<Diagnosed<StatePorts>>,
    settings: Settings,
}

pub fn wire(
    wiring: &mut Wiring<'_>,
    settings: &Settings,
    course: &immunity::Parameters,
    clean: &clean::waning::Wired,
    deconvolve: &deconvolve::waning::Wired,
    protection: &protection::waning::Wired,
    rates: &rates::Wired,
) -> Result<Wired> {
    let countries = wiring.each_country(|wiring, country| {
        let (cleaned, risks) = (&clean.countries[country], &rates.countries[country]);
        let step = Simulate {
            waning: settings.clone(),
            immunity: course.clone(),
            population: cleaned.population.clone(),
            vaccination: protection.countries[country].vaccination.clone(),
            signals: cleaned.signals.signals.clone(),
            fits: deconvolve.countries[country].fits(),
            ihr: risks.hospitalisation.clone(),
            ifr: risks.fatality.clone(),
            care_home_share: cleaned.care_homes.share.clone(),
            used_surveys: cleaned.surveys.used.clone(),
            shown_surveys: cleaned.surveys.left_out.clone(),
            cases: cleaned.cases.cases.clone(),
            caveats: cleaned.caveats.caveats.clone(),
        };
        let draft = Draft::diagnosing(format!("simulate/{country}"), step);
        wiring.add(draft.of(country).seeded().taking(0.3))
    });
    let settings = settings.clone();
    Ok(Wired {
        countries,
        settings,
    })
}

impl Stage for Wired {
    fn tables(&self) -> Vec<Spec> {
        let countries = &self.countries;
        vec![
            Spec::by_country(map_countries(countries, |it| Infections(it.daily.clone()))),
            Spec::by_country(map_countries(countries, |it| Immunity(it.daily.clone()))),
            Spec::by_country(map_countries(countries, |it| Trends {
                daily: it.daily.clone(),
                basis: it.basis.clone(),
            })),
            Spec::by_country(map_countries(countries, |it| Surveys(it.basis.clone()))),
            Spec::by_country(map_countries(countries, |it| Levels(it.basis.clone()))),
            Spec::by_country(map_countries(countries, |it| {
                LastDates(it.standing.clone())
            })),
        ]
    }

    fn section(&self) -> Option<Box<dyn Section>> {
        Some(Box::new(ImmunitySection {
            waning: self.settings.clone(),
            immunity: map_countries(&self.countries, |it| Shown {
                daily: it.daily.clone(),
                basis: it.basis.clone(),
            }),
        }))
    }

    fn diagnostics(&self, country: &Country) -> Topics {
        Topics::from([self.countries[country].warnings_about("infections")])
    }
}
