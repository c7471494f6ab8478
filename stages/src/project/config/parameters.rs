//! Every number that the analysis can be told. Each stage is keyed on its own part alone.

use std::collections::BTreeMap;

use flow_fetchers::manifest::{Fault, Manifest};
use flow_fetchers::reader::Kind;
use flow_fetchers::records::Country;
use flow_models::calendar::Date;
use flow_models::error::{ModelError, require};
use flow_models::{burden, icu, immunity, ride, severity, wave};
use serde::{Deserialize, Serialize};

use super::layers::Layers;
use super::table::table_of;
use crate::error::{Error, Result, suggest};
use crate::stage::BASELINE;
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

/// The fault and its hint.
pub(crate) const NO_SEVERITY_DATA: (&str, &str) = (
    "the snapshot has no data for the stage `severity`",
    "add a [severity_data] table and its sources, as `flow demo FOLDER` writes them",
);

pub(super) fn placed(
    layers: &Layers,
    Fault {
        path,
        message,
        hint,
    }: Fault,
) -> Error {
    layers.blame(&path, &message).hint(hint)
}

pub(super) fn checked(
    layers: &Layers,
    defaults: &Parameters,
    manifest: &Manifest,
) -> Result<Parameters> {
    let parameters: Parameters = layers.resolve(table_of(defaults))?;
    parameters
        .validate()
        .map_err(|(section, error)| match error {
            ModelError::Parameter {
                name,
                value,
                requirement,
            } => {
                let path: Vec<_> = [section]
                    .into_iter()
                    .chain(name.split('.'))
                    .map(str::to_owned)
                    .collect();
                layers.blame(&path, &format!("is {value}, but must be {requirement}"))
            }
            ModelError::Data(message) => layers.blame(&[section.to_owned()], &message),
        })?;
    if let Some(name) = parameters
        .companions
        .iter()
        .find(|name| !COMPANIONS.contains(&name.as_str()))
    {
        let message = format!("there is no companion model `{name}`");
        return Err(layers
            .blame(&["companions".into()], &message)
            .hint(suggest(name, COMPANIONS)));
    }
    if parameters.rates.from == RatesFrom::Severity && manifest.severity_data.is_none() {
        let path = ["rates".into(), "from".into()];
        return Err(layers
            .blame(&path, NO_SEVERITY_DATA.0)
            .hint(NO_SEVERITY_DATA.1));
    }
    let tables = [
        (["rates", "ifr"], &parameters.rates.ifr),
        (["rates", "ihr"], &parameters.rates.ihr),
        (["deaths", "weights"], &parameters.deaths.weights),
    ];
    for (path, name) in tables
        .into_iter()
        .filter(|_| !manifest.countries.is_empty())
    {
        manifest
            .check_source(&path, name, Kind::Rates)
            .map_err(|fault| placed(layers, fault))?;
    }
    Ok(parameters)
}

pub(super) fn scenario(
    name: &str,
    layers: &Layers,
    base: &Parameters,
    manifest: &Manifest,
) -> Result<Parameters> {
    let own = layers
        .0
        .iter()
        .map(|layer| layer.within("scenarios")?.within(name));
    let own = Layers(own.collect::<Result<_>>()?);
    if name == BASELINE
        || name.trim().is_empty()
        || name.contains('/')
        || name.contains(char::is_control)
    {
        let message = format!("a scenario's name cannot be `{BASELINE}`, be empty or hold `/`");
        return Err(layers
            .blame(&["scenarios".into(), name.into()], &message)
            .hint("rename it"));
    }
    let shared = [
        "start",
        "seed",
        "scenarios",
        "companions",
        "strategies",
        "icu",
        "wave",
    ];
    if let Some(key) = shared
        .into_iter()
        .find(|&key| base.scenarios[name].contains_key(key))
    {
        return Err(own
            .blame(&[key.into()], "is the same for all scenarios")
            .hint("set it at the top level"));
    }
    checked(&own, base, manifest)
}

/// The countries asked for, by name or alias in any letter case, in the manifest's order.
pub(super) fn select(manifest: &Manifest, names: &[String]) -> Result<Vec<Country>> {
    let find = |name: &String| {
        let same = |known: &String| known.to_lowercase() == name.trim().to_lowercase();
        let entries = || manifest.countries.iter();
        let found = entries().find(|(country, _)| country.0 == *name);
        let found = found.or_else(|| {
            entries().find(|(country, entry)| same(&country.0) || entry.aliases.iter().any(same))
        });
        found.map(|(country, _)| country).ok_or_else(|| {
            let known = manifest.countries.keys().map(|country| country.0.as_str());
            Error::usage(format!(
                "the snapshot {} has no country `{name}`",
                manifest.name
            ))
            .hint(suggest(name, known))
        })
    };
    let chosen = names.iter().map(find).collect::<Result<Vec<_>>>()?;
    let all = manifest.countries.keys();
    Ok(all
        .filter(|country| names.is_empty() || chosen.contains(country))
        .cloned()
        .collect())
}
