//! The nodes of `protection` for the method `waning`.

use flow_fetchers::records::Country;
use flow_models::error::ModelError;
use flow_models::waning::VaccineSettings;

use super::step::{Vaccinate, VaccinationPorts};
use crate::analysis::common::settings::Section;
use crate::analysis::common::stage::{Remarks, Stage, Topics};
use crate::analysis::common::wiring::{ByCountry, Draft, Wiring};
use crate::analysis::{clean, variants};
use crate::error::Result;

impl Section for VaccineSettings {
    fn check(&self) -> Result<(), ModelError> {
        self.validate()
    }
}

pub struct Wired {
    pub countries: ByCountry<VaccinationPorts>,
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
            Draft::new(format!("protection/{country}"), step)
                .of(country)
                .taking(0.03),
        )
    });
    Ok(Wired { countries })
}

impl Stage for Wired {
    fn remarks(&self, country: &Country) -> Topics {
        Topics::from([Remarks::warnings(&self.countries[country].warnings).about("coverage")])
    }
}
