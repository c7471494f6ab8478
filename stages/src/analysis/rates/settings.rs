//! The section `rates` of the configuration.

use flow_fetchers::manifest::{Fault, Manifest};
use serde::{Deserialize, Serialize};

use crate::analysis::common::settings::{Section, check_rates_source};
use crate::analysis::severity::{NO_DATA, NO_DATA_HINT};

/// Where the risks of an infection in the unvaccinated come from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Rates {
    /// Where both risks are taken from.
    pub from: RatesFrom,
    /// The source with the table of infection fatality risks.
    pub ifr: String,
    /// The source with the table of infection hospitalisation risks.
    pub ihr: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum RatesFrom {
    /// The sources that `ifr` and `ihr` name.
    Tables,
    /// The estimates of the companion model `severity`.
    Severity,
}

impl Default for Rates {
    fn default() -> Self {
        Self {
            from: RatesFrom::Tables,
            ifr: "ifr".into(),
            ihr: "ihr".into(),
        }
    }
}

impl Section for Rates {
    fn check_against(&self, manifest: &Manifest) -> Result<(), Fault> {
        if self.from == RatesFrom::Severity && manifest.severity_data.is_none() {
            return Err(Fault::new(NO_DATA, NO_DATA_HINT)
                .under("from")
                .under("rates"));
        }
        check_rates_source(manifest, &["rates", "ifr"], &self.ifr)?;
        check_rates_source(manifest, &["rates", "ihr"], &self.ihr)
    }
}
