//! The nodes of `clean`.

use flow_fetchers::records::Country;
use flow_models::age::ByYear;
use flow_models::doses::Lags;
use flow_workflow::step::Port;

use super::care_homes::CareHomeSource;
use super::deaths::{CleanDeaths, DeathPorts};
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
    let population =
        wiring.each_country(|wiring, country| CountPeople::wire(wiring, read, country));
    let deaths = wiring.each_country(|wiring, country| {
        let step = CleanDeaths {
            timeline: wiring.timeline,
            longest_interpolation: death_settings.longest_interpolation,
            rules: wiring.manifest.countries[country].deaths.clone(),
            sources: read.to_clean(wiring, country, roles::DEATHS),
            care_homes: CareHomeSource::of(wiring, read, country),
            all_ages: read.to_clean(wiring, country, roles::ALL_AGE_DEATHS).pop(),
            population: population[country].clone(),
            weights: read.shared(wiring, &death_settings.weights),
        };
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

        let pooled = &wiring.manifest.dose_pool;
        let step = CleanDoses {
            timeline: wiring.timeline,
            products: dose_settings.products.clone(),
            rules: wiring.manifest.countries[country].doses.clone(),
            doses: read.to_clean(wiring, country, roles::DOSES).pop(),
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
