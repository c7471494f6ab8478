//! The nodes of `wave` for the method `waning`, with the waned protection of the last date.

use flow_models::waning::{Daily, LastDay};
use flow_models::wave::{Parameters, PastInfections, estimate_with_waning};
use flow_workflow::step::{Port, Step};
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::section::Shown;
use super::step::Weighed;
pub use super::wiring::Wired;
use super::wiring::split_settings;
use crate::analysis::common::settings::refused;
use crate::analysis::common::wiring::{Draft, Wiring};
use crate::analysis::{burden, simulate};
use crate::error::Result;

#[derive(Serialize)]
struct Weigh {
    wave: Parameters,
    past_infections: Option<PastInfections>,
    daily: Port<Daily>,
    last_day: Port<LastDay>,
}

impl Step for Weigh {
    type Output = Weighed;

    fn run(&self, context: &mut Context) -> Result<Weighed, Failure> {
        let (last_day, daily) = (context.get(&self.last_day)?, context.get(&self.daily)?);
        let wave = estimate_with_waning(&self.wave, &last_day, &daily, self.past_infections)
            .map_err(refused("check the `wave` settings"))?;
        Ok(Weighed { wave })
    }
}

pub fn wire(
    wiring: &mut Wiring<'_>,
    settings: &Parameters,
    simulate: &simulate::waning::Wired,
    burden: &burden::waning::Wired,
) -> Result<Wired> {
    let (settings, past_infections) = split_settings(wiring, settings)?;
    let countries = wiring.each_country(|wiring, country| {
        let step = Weigh {
            wave: settings.clone(),
            past_infections: past_infections.get(country).copied(),
            daily: simulate.countries[country].daily.clone(),
            last_day: simulate.countries[country].last_day.clone(),
        };
        Shown {
            wave: wiring
                .add(Draft::new(format!("wave/{country}"), step).of(country))
                .wave,
            burden: burden.countries[country].burden.clone(),
        }
    });
    Ok(Wired { countries })
}
