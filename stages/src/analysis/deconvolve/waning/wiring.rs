//! The nodes of `deconvolve` for the method `waning`.

use std::collections::BTreeMap;

use flow_fetchers::records::Country;
use flow_models::waning::SignalKind;
use flow_workflow::step::Port;

use super::fit::{Deconvolved, FitPorts, FitSpline, SignalDelay};
use super::section::SignalSection;
use super::settings::{DelayToAdmission, DelayToWastewater, Settings};
use super::tables::SignalFits;
use crate::analysis::clean;
use crate::analysis::common::diagnostics::{Diagnosed, Topics};
use crate::analysis::common::report::Section;
use crate::analysis::common::stage::Stage;
use crate::analysis::common::tables::Spec;
use crate::analysis::common::wiring::{ByCountry, Draft, Wiring, map_countries};
use crate::analysis::deconvolve::settings::DelayToDeath;
use crate::error::Result;

pub struct Wired {
    pub countries: ByCountry<CountryPorts>,
}

/// A country's signals in their order, which puts admissions first.
pub struct CountryPorts(BTreeMap<SignalKind, Diagnosed<FitPorts>>);

pub fn wire(
    wiring: &mut Wiring<'_>,
    to_admission: &DelayToAdmission,
    to_wastewater: &DelayToWastewater,
    settings: &Settings,
    to_death: &DelayToDeath,
    clean: &clean::waning::Wired,
) -> Result<Wired> {
    let countries = wiring.each_country(|wiring, country| {
        let mut fits = BTreeMap::new();
        for (kind, signal) in &clean.countries[country].each_signal {
            let step = FitSpline {
                signal: signal.clone(),
                delay: match kind {
                    SignalKind::Deaths => SignalDelay::Death(*to_death),
                    SignalKind::Wastewater => SignalDelay::Wastewater(*to_wastewater),
                    _ => SignalDelay::Admission(*to_admission),
                },
                spline: settings.clone(),
            };
            let draft = Draft::diagnosing(format!("deconvolve/{country}/{kind}"), step);
            fits.insert(*kind, wiring.add(draft.of(country).seeded().taking(0.03)));
        }
        CountryPorts(fits)
    });
    Ok(Wired { countries })
}

impl CountryPorts {
    /// The fit of each signal, in the signals' order.
    pub fn fits(&self) -> BTreeMap<SignalKind, Port<Option<Deconvolved>>> {
        (self.0.iter())
            .map(|(&kind, ports)| (kind, ports.fit.clone()))
            .collect()
    }
}

impl Stage for Wired {
    fn tables(&self) -> Vec<Spec> {
        let fits = map_countries(&self.countries, |it| SignalFits(it.fits()));
        vec![Spec::by_country(fits)]
    }

    fn section(&self) -> Option<Box<dyn Section>> {
        let fits = map_countries(&self.countries, CountryPorts::fits);
        Some(Box::new(SignalSection { fits }))
    }

    fn diagnostics(&self, country: &Country) -> Topics {
        (self.countries[country].0.iter())
            .map(|(kind, ports)| ports.warnings_about(format!("fit {kind}")))
            .collect()
    }
}
