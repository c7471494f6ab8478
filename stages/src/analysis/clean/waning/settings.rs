//! The sections `signals` and `surveys` of the configuration.

use std::collections::BTreeMap;

use flow_fetchers::manifest::{Fault, Manifest};
use flow_models::error::ModelError;
pub use flow_models::waning::inputs::signals::Settings as SignalSettings;
use flow_models::waning::inputs::surveys::Antibodies;
use serde::{Deserialize, Serialize};

use crate::analysis::common::settings::Section;
use crate::analysis::common::wiring::find_country;
use crate::error::suggest;

impl Section for SignalSettings {
    fn check(&self) -> Result<(), ModelError> {
        self.validate()
    }
}

/// How surveys of infections and antibodies are used.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SurveySettings {
    /// Whether surveys narrow the level of infections. They are shown against the model either way.
    #[serde(rename = "use")]
    pub are_used: bool,
    /// The names of the surveys that are only shown, by country.
    pub leave_out: BTreeMap<String, Vec<String>>,
    pub antibodies: Antibodies,
}

impl Default for SurveySettings {
    fn default() -> Self {
        Self {
            are_used: true,
            leave_out: BTreeMap::new(),
            antibodies: Antibodies::default(),
        }
    }
}

impl Section for SurveySettings {
    fn check(&self) -> Result<(), ModelError> {
        (self.antibodies.validate()).map_err(|error| error.within("antibodies"))
    }

    fn check_against(&self, manifest: &Manifest) -> Result<(), Fault> {
        let is_unknown = |name: &&String| find_country(manifest, name).is_err();
        let Some(name) = self.leave_out.keys().find(is_unknown) else {
            return Ok(());
        };
        let known = manifest.countries.keys().map(|country| country.0.as_str());
        let fault = Fault::new("is not a country of the snapshot", suggest(name, known));
        Err(fault.under(name).under("leave_out").under("surveys"))
    }
}
