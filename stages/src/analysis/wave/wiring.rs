//! The nodes of `wave`.

use flow_models::error::ModelError;
use flow_models::wave::{Parameters, PastInfections};

use super::section::{Shown, WaveSection};
use super::step::Weigh;
use super::tables::Potential;
use crate::analysis::common::report::Section;
use crate::analysis::common::settings;
use crate::analysis::common::stage::Stage;
use crate::analysis::common::tables::Spec;
use crate::analysis::common::wiring::{
    ByCountry, Draft, Wiring, country_in_setting, map_countries,
};
use crate::analysis::{burden, clean, simulate, variants};
use crate::error::Result;

impl settings::Section for Parameters {
    fn check(&self) -> Result<(), ModelError> {
        self.validate()
    }
}

pub struct Wired {
    pub(super) countries: ByCountry<Shown>,
}

pub fn wire(
    wiring: &mut Wiring<'_>,
    settings: &Parameters,
    clean: &clean::Wired,
    variants: &variants::Wired,
    simulate: &simulate::Wired,
    burden: &burden::Wired,
) -> Result<Wired> {
    let (settings, past_infections) = split_settings(wiring, settings)?;
    let countries = wiring.each_country(|wiring, country| {
        let step = Weigh {
            wave: settings.clone(),
            past_infections: past_infections.get(country).copied(),
            lags: clean.lags,
            effectiveness: variants.groups.iter().map(|&(_, table)| table).collect(),
            population: clean.population[country].clone(),
            doses: clean.doses[country].doses.clone(),
            shares: variants.countries[country].shares.clone(),
            daily: simulate.countries[country].daily.clone(),
            last_day: simulate.countries[country].last_day.clone(),
        };
        Shown {
            wave: wiring
                .add(Draft::new(format!("wave/{country}"), step).of(country))
                .wave,
            burden: burden.countries[country].clone(),
        }
    });
    Ok(Wired { countries })
}

/// Takes each country's table of past infections out of the settings that all countries share.
pub(super) fn split_settings(
    wiring: &Wiring<'_>,
    settings: &Parameters,
) -> Result<(Parameters, ByCountry<PastInfections>)> {
    let (mut settings, mut past_infections) = (settings.clone(), ByCountry::new());
    for (name, table) in std::mem::take(&mut settings.past_infections) {
        past_infections.insert(
            country_in_setting(wiring.manifest, &name, "wave.past_infections")?,
            table,
        );
    }
    Ok((settings, past_infections))
}

impl Stage for Wired {
    fn tables(&self) -> Vec<Spec> {
        vec![Spec::by_country(map_countries(&self.countries, |it| {
            Potential(it.wave.clone())
        }))]
    }

    fn section(&self) -> Option<Box<dyn Section>> {
        let waves = self.countries.clone();
        Some(Box::new(WaveSection { waves }))
    }
}
