//! The nodes of `variants` for the method `waning`.

use flow_fetchers::records::Country;

use super::fit::{FitOmicron, OmicronPorts};
use super::settings::Settings;
use super::tables::OmicronShare;
use crate::analysis::common::diagnostics::{Diagnosed, Topics};
use crate::analysis::common::stage::Stage;
use crate::analysis::common::tables::Spec;
use crate::analysis::common::wiring::{ByCountry, Draft, Wiring};
use crate::analysis::read::{self, roles};
use crate::analysis::{clean, variants};
use crate::error::Result;

pub struct Wired {
    pub countries: ByCountry<Diagnosed<OmicronPorts>>,
    table: ByCountry<OmicronShare>,
}

pub fn wire(
    wiring: &mut Wiring<'_>,
    settings: &Settings,
    paper: &variants::settings::Settings,
    read: &read::Wired,
    clean: &clean::waning::Wired,
) -> Result<Wired> {
    let timeline = |country: &Country| clean.countries[country].signals.timeline.clone();
    let countries = wiring.each_country(|wiring, country| {
        let step = FitOmicron {
            timeline: timeline(country),
            sequences: read.one(wiring, country, roles::VARIANTS),
            emerged: settings.emerged,
            lineages: settings.groups(),
            database: paper.database.clone(),
            rules: wiring.manifest.countries[country].variants.clone(),
        };
        wiring.add(Draft::diagnosing(format!("variants/{country}"), step).of(country))
    });
    let table = wiring.each_country(|_, country| OmicronShare {
        timeline: timeline(country),
        share: countries[country].share.clone(),
        sequenced: countries[country].sequenced.clone(),
    });
    Ok(Wired { countries, table })
}

impl Stage for Wired {
    fn tables(&self) -> Vec<Spec> {
        vec![Spec::by_country(self.table.clone())]
    }

    fn diagnostics(&self, country: &Country) -> Topics {
        Topics::from([self.countries[country].all_about("variants")])
    }
}
