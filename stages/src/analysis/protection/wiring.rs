//! The nodes of `protection`.

use flow_fetchers::records::Country;
use flow_models::calendar::Timeline;

use super::section::CoverageSection;
use super::step::{Protect, ProtectionPorts};
use super::tables::Coverage;
use crate::analysis::common::diagnostics::{Diagnosed, Topics};
use crate::analysis::common::report::Section;
use crate::analysis::common::stage::Stage;
use crate::analysis::common::tables::Spec;
use crate::analysis::common::wiring::{ByCountry, Draft, Wiring, map_countries};
use crate::analysis::{clean, variants};
use crate::error::Result;

pub struct Wired {
    pub countries: ByCountry<Diagnosed<ProtectionPorts>>,
    timeline: Timeline,
}

pub fn wire(
    wiring: &mut Wiring<'_>,
    clean: &clean::Wired,
    variants: &variants::Wired,
) -> Result<Wired> {
    let countries = wiring.each_country(|wiring, country| {
        let step = Protect {
            lags: clean.lags,
            groups: variants
                .groups
                .iter()
                .map(|(name, _)| name.clone())
                .collect(),
            effectiveness: variants.groups.iter().cloned().collect(),
            doses: clean.doses[country].doses.clone(),
            shares: variants.countries[country].shares.clone(),
        };
        wiring.add(Draft::diagnosing(format!("protection/{country}"), step).of(country))
    });
    let timeline = wiring.timeline;
    Ok(Wired {
        countries,
        timeline,
    })
}

impl Stage for Wired {
    fn tables(&self) -> Vec<Spec> {
        vec![Spec::by_country(map_countries(&self.countries, |it| {
            Coverage {
                timeline: self.timeline,
                protection: it.daily.clone(),
            }
        }))]
    }

    fn section(&self) -> Option<Box<dyn Section>> {
        Some(Box::new(CoverageSection {
            timeline: self.timeline,
            protection: map_countries(&self.countries, |it| it.daily.clone()),
        }))
    }

    fn diagnostics(&self, country: &Country) -> Topics {
        Topics::from([self.countries[country].warnings_about("coverage")])
    }
}
