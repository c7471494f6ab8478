//! The nodes of `clean`.

use flow_fetchers::records::Country;
use flow_models::age::ByYear;
use flow_models::doses::Lags;
use flow_workflow::step::Port;

use super::care_homes::CareHomeSource;
use super::deaths::{CleanDeaths, DeathPorts, DeathSource};
use super::dose_pool::PoolDoses;
use super::doses::{CleanDoses, DosePorts};
use super::population::CountPeople;
use super::section::DeathSection;
use super::settings::{DeathSettings, DoseSettings};
use super::tables::{DailyDeaths, DailyDoses, DeathQuality};
use crate::analysis::common::diagnostics::{Diagnosed, Topics};
use crate::analysis::common::report::Section;
use crate::analysis::common::stage::Stage;
use crate::analysis::common::tables::Spec;
use crate::analysis::common::wiring::{ByCountry, Draft, Wiring, map_countries};
use crate::analysis::read::{self, roles};
use crate::error::Result;

pub struct Wired {
    pub population: ByCountry<Port<ByYear>>,
    pub deaths: ByCountry<Diagnosed<DeathPorts>>,
    pub doses: ByCountry<Diagnosed<DosePorts>>,
    /// The days after which each dose takes effect.
    pub lags: Lags,
}

pub fn wire(
    wiring: &mut Wiring<'_>,
    death_settings: &DeathSettings,
    dose_settings: &DoseSettings,
    read: &read::Wired,
) -> Result<Wired> {
    let population = wiring.each_country(|wiring, country| {
        let step = CountPeople::new(wiring, read, country);
        let draft = Draft::new(format!("clean/{country}/population"), step);
        wiring.add(draft.of(country)).population
    });
    let deaths = wiring.each_country(|wiring, country| {
        let step = clean_deaths(wiring, read, country, death_settings, &population[country]);
        wiring.add(Draft::diagnosing(format!("clean/{country}/deaths"), step).of(country))
    });
    let mut pool = None;
    let doses = wiring.each_country(|wiring, country| {
        // The pool is added with the first country, as a run without any has no use for it.
        let pool = pool.get_or_insert_with(|| {
            let step = PoolDoses::new(wiring, read, &dose_settings.products);
            wiring
                .add(Draft::new("clean/dose-pool", step).taking(0.05))
                .pool
        });
        let doses = read.one(wiring, country, roles::DOSES);
        let pooled = &wiring.manifest.dose_pool;
        let step = CleanDoses {
            timeline: wiring.timeline,
            products: dose_settings.products.clone(),
            rules: wiring.manifest.countries[country].doses.clone(),
            unknown_age: doses.as_ref().map(|rows| read.unknown_age(country, rows)),
            reader: doses.as_ref().map(|rows| read.diagnostics(country, rows)),
            doses,
            product_mix: read.one(wiring, country, roles::DOSE_PRODUCTS),
            population: population[country].clone(),
            pool: pool.clone(),
            is_in_pool: pooled.donors.contains(country) || pooled.others.contains(country),
        };
        wiring.add(Draft::diagnosing(format!("clean/{country}/doses"), step).of(country))
    });
    Ok(Wired {
        population,
        deaths,
        doses,
        lags: dose_settings.lags,
    })
}

fn clean_deaths(
    wiring: &mut Wiring<'_>,
    read: &read::Wired,
    country: &Country,
    settings: &DeathSettings,
    population: &Port<ByYear>,
) -> CleanDeaths {
    let manifest = wiring.manifest;
    let sources = read.all(wiring, country, roles::DEATHS).into_iter();
    let sources = sources.map(|rows| DeathSource {
        added_up: manifest.sources[&rows.source].reader.adds_up_deaths(),
        unknown_age: read.unknown_age(country, &rows),
        reader: read.diagnostics(country, &rows),
        rows,
    });
    let care_homes = read
        .one(wiring, country, roles::CARE_HOMES)
        .map(|rows| CareHomeSource {
            mean: read.shared(wiring, &rows.source),
            country: rows,
        });
    let all_ages = read.one(wiring, country, roles::ALL_AGE_DEATHS);
    CleanDeaths {
        timeline: wiring.timeline,
        longest_interpolation: settings.longest_interpolation,
        rules: manifest.countries[country].deaths.clone(),
        sources: sources.collect(),
        all_age_reader: all_ages
            .as_ref()
            .map(|rows| read.diagnostics(country, rows)),
        all_ages,
        care_homes,
        population: population.clone(),
        weights: read.shared(wiring, &settings.weights),
    }
}

impl Stage for Wired {
    fn tables(&self) -> Vec<Spec> {
        vec![
            Spec::by_country(map_countries(&self.deaths, |it| {
                DailyDeaths(it.deaths.clone())
            })),
            Spec::by_country(map_countries(&self.deaths, |it| {
                DeathQuality(it.deaths.clone())
            })),
            Spec::by_country(map_countries(&self.doses, |it| {
                DailyDoses(it.doses.clone())
            })),
        ]
    }

    fn section(&self) -> Option<Box<dyn Section>> {
        let deaths = map_countries(&self.deaths, |it| it.deaths.clone());
        Some(Box::new(DeathSection { deaths }))
    }

    fn diagnostics(&self, country: &Country) -> Topics {
        let (deaths, doses) = (&self.deaths[country], &self.doses[country]);
        Topics::from([deaths.all_about("deaths"), doses.all_about("doses")])
    }
}
