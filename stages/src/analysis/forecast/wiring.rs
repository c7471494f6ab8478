//! The nodes of `forecast`.

use std::collections::BTreeMap;

use flow_fetchers::manifest::Role;
use flow_fetchers::records::Country;

use super::section::ForecastSection;
use super::steps::{CountryPorts, ForecastCountry, ForecastSource};
use super::tables::{EarlierScores, EarlierWeeks, Weeks};
use crate::analysis::common::diagnostics::{Diagnosed, Diagnosing, FORECAST, Topics};
use crate::analysis::common::report::Section;
use crate::analysis::common::stage::Stage;
use crate::analysis::common::tables::Spec;
use crate::analysis::common::wiring::{ByCountry, Draft, Wiring, map_countries};
use crate::analysis::{clean, read};
use crate::error::Result;

pub struct Wired {
    countries: ByCountry<Diagnosed<CountryPorts>>,
}

pub fn wire(
    wiring: &mut Wiring<'_>,
    read: &read::Wired,
    clean: &clean::waning::Wired,
) -> Result<Wired> {
    let (manifest, last) = (wiring.manifest, wiring.timeline.last());
    let countries = wiring.each_country(|wiring, country| {
        let mut sources = BTreeMap::new();
        for name in manifest.sources_of(country, Role::Admissions) {
            let releases = read.releases(wiring, name).releases();
            let credible = manifest.countries.iter().filter_map(|(place, entry)| {
                Some((place.0.clone(), entry.sources.get(name)?.credible.clone()))
            });
            let step = ForecastSource {
                releases,
                credible: credible.collect(),
                last,
            };
            let ports = wiring.add(Draft::new(format!("forecast/sources/{name}"), step));
            sources.insert(name.clone(), ports.pooled);
        }
        let step = ForecastCountry {
            country: country.clone(),
            last,
            signals: clean.countries[country].signals.signals.clone(),
            population: clean.countries[country].population.clone(),
            sources,
        };
        wiring.add(Draft::new(format!("forecast/{country}"), Diagnosing(step)).of(country))
    });
    Ok(Wired { countries })
}

impl Stage for Wired {
    fn tables(&self) -> Vec<Spec> {
        let all = &self.countries;
        vec![
            Spec::by_country(map_countries(all, |it| Weeks(it.admissions.clone()))),
            Spec::by_country(map_countries(all, |it| EarlierWeeks(it.admissions.clone()))),
            Spec::by_country(map_countries(all, |it| {
                EarlierScores(it.admissions.clone())
            })),
        ]
    }

    fn section(&self) -> Option<Box<dyn Section>> {
        let countries = map_countries(&self.countries, |it| it.admissions.clone());
        Some(Box::new(ForecastSection { countries }))
    }

    fn diagnostics(&self, country: &Country) -> Topics {
        Topics::from([self.countries[country].warnings_about(FORECAST)])
    }
}
