//! The nodes of `protection` for the method `waning`.

use flow_fetchers::records::Country;
use flow_models::error::ModelError;
use flow_models::waning::VaccineSettings;

use super::step::{Vaccinate, VaccinationPorts};
use crate::analysis::common::diagnostics::{Diagnosed, Topics};
use crate::analysis::common::settings::Section;
use crate::analysis::common::stage::Stage;
use crate::analysis::common::wiring::{ByCountry, Draft, Wiring};
use crate::analysis::{clean, variants};
use crate::error::Result;

impl Section for VaccineSettings {
    fn check(&self) -> Result<(), ModelError> {
        self.validate()
    }
}

pub struct Wired {
    pub countries: ByCountry<Diagnosed<VaccinationPorts>>,
}

pub fn wire(
    wiring: &mut Wiring<'_>,
    settings: &VaccineSettings,
    clean: &clean::waning::Wired,
    variants: &variants::waning::Wired,
) -> Result<Wired> {
    let countries = wiring.each_country(|wiring, country| {
        let step = Vaccinate {
            vaccines: settings.clone(),
            doses: clean.countries[country].doses.doses.clone(),
            omicron: variants.countries[country].share.clone(),
        };
        wiring.add(
            Draft::diagnosing(format!("protection/{country}"), step)
                .of(country)
                .taking(0.03),
        )
    });
    Ok(Wired { countries })
}

impl Stage for Wired {
    fn diagnostics(&self, country: &Country) -> Topics {
        Topics::from([self.countries[country].warnings_about("coverage")])
    }
}
