//! Chooses between the published tables and the severity model.

use flow_report::page::Block;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::risk::Risk;
use super::settings::{Rates, RatesFrom};
use crate::analysis::common::report::{Report, Section};
use crate::analysis::common::stage::Stage;
use crate::analysis::common::wiring::{ByCountry, Wiring};
use crate::analysis::{read, severity};
use crate::error::{Error, Result};

pub struct Wired {
    pub countries: ByCountry<Risks>,
    from: RatesFrom,
}

pub struct Risks {
    pub fatality: Risk,
    pub hospitalisation: Risk,
}

pub fn wire(
    wiring: &mut Wiring<'_>,
    settings: &Rates,
    read: &read::Wired,
    severity: &severity::Wired,
) -> Result<Wired> {
    let no_data = || Error::new(severity::NO_DATA).hint(severity::NO_DATA_HINT);
    let fits = match settings.from {
        RatesFrom::Tables => None,
        RatesFrom::Severity => Some(severity.fit(wiring, read).ok_or_else(no_data)?),
    };
    let countries = wiring.each_country(|wiring, _| match &fits {
        None => Risks {
            fatality: Risk::Table(read.shared(wiring, &settings.ifr)),
            hospitalisation: Risk::Table(read.shared(wiring, &settings.ihr)),
        },
        Some(fits) => Risks {
            fatality: Risk::Posterior(fits.ifr.clone()),
            hospitalisation: Risk::Posterior(fits.ihr.clone()),
        },
    });
    let from = settings.from;
    Ok(Wired { countries, from })
}

impl Stage for Wired {
    fn section(&self) -> Option<Box<dyn Section>> {
        Some(Box::new(Choice {
            rates_from: self.from,
        }))
    }
}

/// Says under the severity model's results whether the main analysis uses them.
#[derive(Serialize)]
struct Choice {
    rates_from: RatesFrom,
}

impl Section for Choice {
    fn missing(&self, _: &Context) -> Vec<String> {
        Vec::new()
    }

    fn write(&self, _: &Context, report: &mut Report) -> Result<(), Failure> {
        let text = match self.rates_from {
            RatesFrom::Severity => {
                "The main analysis draws its risks of hospitalisation and death from the severe and fatal curves."
            }
            RatesFrom::Tables => {
                "The main analysis does not use them; with rates.from = \"severity\" it does."
            }
        };
        if report.has(severity::CHAPTER) {
            report.add(severity::CHAPTER, Block::text(text));
        }
        Ok(())
    }
}
