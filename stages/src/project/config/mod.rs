//! A run's configuration: defaults, then the snapshot's manifest, `flow.toml` and the flags.

mod layers;
mod parameters;
mod request;
mod setup;
mod snapshot;

use std::collections::BTreeMap;
use std::path::PathBuf;

use flow_fetchers::manifest::Manifest;
use flow_fetchers::records::Country;
use flow_models::calendar::{Date, Timeline};
use serde::{Deserialize, Serialize};
use toml::Table;

pub use layers::{Layer, Layers};
pub(crate) use parameters::NO_SEVERITY_DATA;
pub use parameters::{COMPANIONS, Parameters, Rates, RatesFrom};
use parameters::{checked, placed, scenario, select};
pub use request::{FILE, Request};
pub use setup::Setup;
pub use snapshot::{DEMO, NONE, Snapshots};

use crate::error::{Error, Result};
use crate::project::own::Findings;

/// Twenty-five years. Memory and time grow with the days, and a longer span is a mistyped date.
const MOST_DAYS: usize = 9132;

/// Everything that the built-in results depend on, but for the code and the files' content.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Analysis {
    /// With every override applied.
    pub manifest: Manifest,
    pub parameters: Parameters,
    pub countries: Vec<Country>,
}

/// A checked configuration.
#[derive(Clone, Debug)]
pub struct Config {
    pub analysis: Analysis,
    pub timeline: Timeline,
    /// Each scenario's full parameters.
    pub scenarios: BTreeMap<String, Parameters>,
    pub setup: Setup,
    /// Where the setup came from, for errors with a line.
    pub setup_layers: Layers,
    /// The folder from which own stages' files are named.
    pub project: PathBuf,
    /// What is taken as known of those files.
    pub findings: Findings,
    /// The flags that give this configuration again, beside the same files.
    pub flags: Vec<String>,
    /// Whether a `flow.toml` had a say in it.
    pub has_file: bool,
    /// A frozen snapshot's manifest, and its analysis before any flag.
    pub frozen: Option<(PathBuf, Analysis)>,
    /// The source list that was asked for, if this is its newest snapshot.
    pub list: Option<String>,
    /// The keys of `flow.toml` that a frozen snapshot overrules.
    pub ignored: Vec<String>,
    /// The parameters that the snapshot was pinned with, where its `list` now has others.
    pub departures: Vec<String>,
}

pub(crate) fn table_of(value: &impl Serialize) -> Table {
    Table::try_from(value).expect("settings are made of what TOML can hold")
}

/// Every value that is no table, by its dotted key.
pub(crate) fn flatten(table: &Table) -> Vec<(String, &toml::Value)> {
    let mut values = Vec::new();
    for (key, value) in table {
        match value.as_table() {
            Some(inner) => values.extend(
                flatten(inner)
                    .into_iter()
                    .map(|(rest, value)| (format!("{key}.{rest}"), value)),
            ),
            None => values.push((key.clone(), value)),
        }
    }
    values
}

impl Config {
    /// Checks an analysis that was not typed, such as a recorded run's. Errors call it `label`.
    pub fn of(analysis: &Analysis, label: &str) -> Result<Self> {
        let layers = |table| Layers(vec![Layer::of_table(label, table)]);
        let countries: Vec<_> = analysis
            .countries
            .iter()
            .map(|country| country.0.clone())
            .collect();
        Self::resolve(
            &layers(table_of(&analysis.manifest)),
            &layers(table_of(&analysis.parameters)),
            &countries,
        )
    }

    fn resolve(
        manifest_layers: &Layers,
        parameter_layers: &Layers,
        countries: &[String],
    ) -> Result<Self> {
        let mut manifest: Manifest = manifest_layers.resolve(Table::new())?;
        manifest
            .check()
            .map_err(|fault| placed(manifest_layers, fault))?;
        let parameters = checked(parameter_layers, &Parameters::default(), &manifest)?;
        let last = *manifest
            .as_of
            .get_or_insert(parameters.variants.covered_until);
        let timeline = timeline(parameters.start, last).map_err(|message| {
            let layers = Layers([&parameter_layers.0[..], &manifest_layers.0[..]].concat());
            let moved = parameters.start != Parameters::default().start;
            layers
                .blame(&[if moved { "start" } else { "as_of" }.into()], &message)
                .hint("check the two dates")
        })?;
        let scenario = |name: &String| {
            Ok((
                name.clone(),
                scenario(name, parameter_layers, &parameters, &manifest)?,
            ))
        };
        Ok(Self {
            scenarios: parameters
                .scenarios
                .keys()
                .map(scenario)
                .collect::<Result<_>>()?,
            analysis: Analysis {
                countries: select(&manifest, countries)?,
                manifest,
                parameters,
            },
            timeline,
            setup: Setup::default(),
            setup_layers: Layers::default(),
            project: PathBuf::new(),
            findings: Findings::default(),
            flags: Vec::new(),
            has_file: false,
            frozen: None,
            list: None,
            ignored: Vec::new(),
            departures: Vec::new(),
        })
    }

    /// The snapshot's country that the setting `key` calls `name`.
    pub fn country(&self, name: &str, key: &str) -> Result<Country> {
        let found = select(&self.analysis.manifest, &[name.to_owned()]);
        let found = found.map_err(|error| Error {
            message: format!("`{key}`: {error}"),
            ..error
        });
        Ok(found?.remove(0))
    }

    /// The setup and parameters as a `flow.toml`.
    pub fn settings(&self) -> Table {
        let mut table = table_of(&self.setup);
        table.insert("as_of".into(), self.timeline.last().to_string().into());
        table.extend(table_of(&self.analysis.parameters));
        table
    }
}

/// The days of an analysis, or why there can be none.
pub fn timeline(start: Date, last: Date) -> Result<Timeline, String> {
    match Timeline::new(start, last) {
        Some(timeline) if timeline.days() <= MOST_DAYS => Ok(timeline),
        Some(_) => Err(format!(
            "from {start} to {last} is more than {MOST_DAYS} days"
        )),
        None => Err(format!(
            "the analysis would end on {last}, before it starts on {start}"
        )),
    }
}

/// Settings given as `--set KEY=VALUE` alone, on top of their defaults.
pub(crate) fn assignments<T: Default + Serialize + serde::de::DeserializeOwned>(
    sets: &[String],
) -> Result<T> {
    let layers = sets
        .iter()
        .map(|set| Layer::assignment(format!("--set {set}"), set, "".as_ref()));
    Layers(layers.collect::<Result<_>>()?).resolve(table_of(&T::default()))
}
