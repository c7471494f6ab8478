//! The nodes of `checks`.

use super::section::{CheckSection, Shown};
use super::step::Check;
use super::tables::{AgainstCases, AgainstSerology, Errors};
use crate::analysis::common::report::Section;
use crate::analysis::common::stage::Stage;
use crate::analysis::common::tables::Spec;
use crate::analysis::common::wiring::{ByCountry, Draft, Wiring, map_countries};
use crate::analysis::read::{self, roles};
use crate::analysis::{burden, clean, simulate};
use crate::error::Result;

pub struct Wired {
    countries: ByCountry<Shown>,
}

pub fn wire(
    wiring: &mut Wiring<'_>,
    read: &read::Wired,
    clean: &clean::Wired,
    simulate: &simulate::Wired,
    burden: &burden::Wired,
) -> Result<Wired> {
    let countries = wiring.each_country(|wiring, country| {
        let (population, states) = (
            &clean.population[country],
            &simulate.countries[country].daily,
        );
        let step = Check {
            latent: simulate.course.latent,
            preclinical: simulate.course.preclinical,
            longest_stay: simulate.course.longest_stay,
            population: population.clone(),
            states: states.clone(),
            cases: read.unordered(wiring, country, roles::CASES),
            serology: read.unordered(wiring, country, roles::SEROLOGY),
            all_age_deaths: read.one(wiring, country, roles::ALL_AGE_DEATHS),
        };
        Shown {
            checks: wiring
                .add(Draft::new(format!("checks/{country}"), step).of(country))
                .checks,
            population: population.clone(),
            states: states.clone(),
            burden: burden.countries[country].clone(),
            published: wiring.manifest.countries[country].published.clone(),
        }
    });
    Ok(Wired { countries })
}

impl Stage for Wired {
    fn tables(&self) -> Vec<Spec> {
        vec![
            Spec::by_country(map_countries(&self.countries, |it| {
                AgainstCases(it.checks.clone())
            })),
            Spec::by_country(map_countries(&self.countries, |it| {
                AgainstSerology(it.checks.clone())
            })),
            Spec::by_country(map_countries(&self.countries, |it| {
                Errors(it.checks.clone())
            })),
        ]
    }

    fn section(&self) -> Option<Box<dyn Section>> {
        let checks = self.countries.clone();
        Some(Box::new(CheckSection { checks }))
    }
}
