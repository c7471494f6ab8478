//! A configuration whose layers have been merged and whose values have been checked.

use std::collections::BTreeMap;
use std::path::PathBuf;

use flow_fetchers::manifest::Manifest;
use flow_fetchers::records::Country;
use flow_models::calendar::Timeline;
use toml::Table;

use super::Method;
use super::analysis::{Analysis, timeline};
use super::layer::Layer;
use super::layers::Layers;
use super::parameters::{accepted, check_for_days, placed, scenario, select};
use super::setup::Setup;
use super::table::{table_of, try_table_of};
use crate::Parameters;
use crate::analysis::common::wiring::country_in_setting;
use crate::error::Result;
use crate::project::own::Findings;

/// A checked configuration.
#[derive(Clone, Debug)]
pub struct Config {
    pub analysis: Analysis,
    pub timeline: Timeline,
    /// Each scenario's full parameters.
    pub scenarios: BTreeMap<String, Parameters>,
    pub setup: Setup,
    /// The files and flags that gave the setup, kept so that an error can name its line.
    pub setup_layers: Layers,
    /// The project's folder, from which the paths in users' own stages start.
    pub project: PathBuf,
    /// What is already known about the files of users' own stages. Only a Slurm job has any.
    pub findings: Findings,
    /// The flags that would give this configuration again in a folder with the same files.
    pub flags: Vec<String>,
    /// Whether a `flow.toml` contributed to the analysis.
    pub has_file: bool,
    /// For a frozen snapshot, the path of its manifest and its analysis before any flag was
    /// applied.
    pub frozen: Option<(PathBuf, Analysis)>,
    /// The name of the source list that the user asked for, when its newest snapshot is used in its
    /// place.
    pub list: Option<String>,
    /// The keys of `flow.toml` that a frozen snapshot overrules.
    pub ignored: Vec<String>,
    /// The snapshot's parameters, as `KEY = VALUE`, that have been changed for its `list` since it
    /// was pinned.
    pub departures: Vec<String>,
}

impl Config {
    /// Whether a method that could go on ends on the day that a snapshot without `as_of` gets.
    pub fn ends_with_the_paper(&self) -> bool {
        let parameters = &self.analysis.parameters;
        parameters.method != Method::Paper
            && self.timeline.last() == parameters.variants.covered_until
    }

    /// Checks an analysis that comes from no settings file, such as a recorded run's. Errors name
    /// `label` as their place.
    pub fn of(analysis: &Analysis, label: &str) -> Result<Self> {
        // The whole analysis is tried first, so that an error gives a value's full path.
        try_table_of(analysis).map_err(|error| error.context(label))?;
        let layers = |table| Layers(vec![Layer::of_table(label, table)]);
        Self::resolve(
            &layers(table_of(&analysis.manifest)),
            &layers(table_of(&analysis.parameters)),
            &analysis.country_names(),
        )
    }

    /// Merges and checks the layers. The result has the default setup and belongs to no project.
    pub(super) fn resolve(
        manifest_layers: &Layers,
        parameter_layers: &Layers,
        countries: &[String],
    ) -> Result<Self> {
        let mut manifest: Manifest = manifest_layers.resolve(Table::new())?;
        (manifest.list_local_files()).map_err(|fault| placed(manifest_layers, fault))?;
        let unchecked: Parameters = parameter_layers.resolve(table_of(&Parameters::default()))?;
        manifest
            .check_for(unchecked.method.needs())
            .map_err(|fault| placed(manifest_layers, fault))?;
        let parameters = accepted(parameter_layers, unchecked, &manifest)?;
        let last = *manifest
            .as_of
            .get_or_insert(parameters.variants.covered_until);
        let timeline = timeline(parameters.start, last).map_err(|message| {
            let layers = Layers([&parameter_layers.0[..], &manifest_layers.0[..]].concat());
            // The default start is sound, so the last date is at fault unless the start was set.
            let moved = parameters.start != Parameters::default().start;
            layers
                .blame(&[if moved { "start" } else { "as_of" }.into()], &message)
                .hint("check the two dates")
        })?;
        let days = timeline.days();
        check_for_days(parameter_layers, &parameters, days)?;
        let mut scenarios = BTreeMap::new();
        for name in parameters.scenarios.keys() {
            let own = scenario(name, parameter_layers, &parameters, &manifest, days)?;
            scenarios.insert(name.clone(), own);
        }
        Ok(Self {
            scenarios,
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

    /// Finds the snapshot's country called `name`. An error names the setting `key` as its place.
    pub fn country(&self, name: &str, key: &str) -> Result<Country> {
        country_in_setting(&self.analysis.manifest, name, key)
    }

    /// The setup and parameters as a `flow.toml`.
    pub fn settings(&self) -> Table {
        let mut table = table_of(&self.setup);
        table.insert("as_of".into(), self.timeline.last().to_string().into());
        table.extend(table_of(&self.analysis.parameters));
        table
    }
}
