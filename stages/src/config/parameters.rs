//! Every number that the analysis can be told. Each stage is keyed on its own part alone.

use std::collections::BTreeMap;

use flow_models::calendar::Date;
use flow_models::error::{ModelError, require};
use flow_models::{burden, icu, immunity, ride, severity, wave};
use serde::{Deserialize, Serialize};

use crate::{clean, deconvolve, strategies, variants};

/// The stages that a plain run can do without.
pub const COMPANIONS: [&str; 4] = ["severity", "strategies", "icu", "wave"];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Parameters {
    /// The first day of every daily series.
    pub start: Date,
    pub seed: u64,
    pub deaths: clean::deaths::Settings,
    pub doses: clean::doses::Settings,
    pub variants: variants::Settings,
    pub rates: Rates,
    pub delay: deconvolve::DelayToDeath,
    pub deconvolve: ride::Settings,
    pub immunity: immunity::Parameters,
    pub burden: burden::Scenario,
    /// Those of [`COMPANIONS`] that a run without `--until` includes.
    pub companions: Vec<String>,
    pub severity: severity::Settings,
    pub strategies: strategies::Settings,
    pub icu: icu::Parameters,
    pub wave: wave::Parameters,
    /// Each scenario's changes to the main analysis.
    pub scenarios: BTreeMap<String, toml::Table>,
}

/// The sources of the risks in the unvaccinated.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rates {
    pub from: RatesFrom,
    pub ifr: String,
    pub ihr: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum RatesFrom {
    /// The sources that `ifr` and `ihr` name.
    Tables,
    /// The posteriors of fatal and of severe infection.
    Severity,
}

impl Default for Parameters {
    fn default() -> Self {
        Self {
            start: jiff::civil::date(2020, 1, 3),
            seed: 1,
            deaths: Default::default(),
            doses: Default::default(),
            variants: Default::default(),
            rates: Rates {
                from: RatesFrom::Tables,
                ifr: "ifr".into(),
                ihr: "ihr".into(),
            },
            delay: Default::default(),
            deconvolve: Default::default(),
            immunity: Default::default(),
            burden: Default::default(),
            companions: COMPANIONS.map(str::to_owned).into(),
            severity: Default::default(),
            strategies: Default::default(),
            icu: Default::default(),
            wave: Default::default(),
            scenarios: BTreeMap::new(),
        }
    }
}

impl Parameters {
    /// The first impossible value, with its section.
    pub(super) fn validate(&self) -> Result<(), (&'static str, ModelError)> {
        let gap = self.deaths.longest_interpolation;
        let checks = [
            (
                "deaths",
                require(
                    (1..=366).contains(&gap),
                    "longest_interpolation",
                    gap,
                    "from 1 to 366",
                ),
            ),
            ("variants", self.variants.validate()),
            ("delay", self.delay.discretise().map(drop)),
            ("deconvolve", self.deconvolve.validate()),
            ("immunity", self.immunity.validate()),
            ("burden", self.burden.validate()),
            ("severity", self.severity.validate()),
            ("strategies", self.strategies.validate()),
            ("icu", self.icu.validate()),
            ("wave", self.wave.validate()),
        ];
        checks
            .into_iter()
            .try_for_each(|(section, check)| check.map_err(|error| (section, error)))
    }
}
