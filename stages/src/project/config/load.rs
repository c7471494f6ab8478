//! Lays the user's settings over a snapshot, to give the configuration of a run.

use flow_fetchers::download::without_secrets;
use flow_models::calendar::Date;
use serde::Deserialize;
use toml::Table;

use super::checked::Config;
use super::layer::Layer;
use super::layers::Layers;
use super::overruled::{changed_parameters, ignored_keys};
use super::request::{MANIFEST_KEYS, Request};
use super::snapshot::{FROZEN, Found, NONE, PARAMETERS, check_version};
use crate::error::Result;
use crate::project::refresh_state::{self, Stale};

impl Request {
    /// Gives the configuration to run. If the request names a source list that has been
    /// refreshed, the newest snapshot of that list is used.
    pub fn load(&self) -> Result<Config> {
        self.check_folder()?;
        let mut config =
            self.load_with(|name| self.snapshots.find(&self.snapshots.newest(name)?))?;
        // A list that no longer loads must not keep its snapshot from running.
        if config.list.is_some()
            && let Ok(list) = self.load_list()
        {
            config.departures = changed_parameters(&config.analysis, &list.analysis);
            let name = &list.analysis.manifest.name;
            if let Some(stale) = refresh_state::stale_sources(&self.snapshots.folder(), name)? {
                config.mark_stale(&stale);
            }
        }
        Ok(config)
    }

    /// Gives the configuration of a source list itself, and not of its newest snapshot.
    pub fn load_list(&self) -> Result<Config> {
        self.load_with(|name| self.snapshots.find(name))
    }

    /// Gives the configuration of a frozen manifest that has no file yet, as in an import.
    pub(crate) fn load_frozen(&self, manifest: Layer) -> Result<Config> {
        if !manifest.table.contains_key(FROZEN) {
            return Err(Layers(vec![manifest])
                .blame(&[], "the manifest is not frozen")
                .hint("make the file again with `flow snapshot export`"));
        }
        self.load_with(|_| {
            Ok(Found {
                layers: vec![check_version(manifest)?],
                name: String::new(),
                path: None,
            })
        })
    }

    fn load_with(&self, find: impl FnOnce(&str) -> Result<Found>) -> Result<Config> {
        let user = self.user_settings()?;
        let asked = match &self.snapshot {
            Some(name) => name.clone(),
            None if user.has_only_own_stages() && self.countries.is_empty() => NONE.into(),
            None => user.setup.snapshot.clone(),
        };
        let found = find(&asked)?;
        let mut stack = Stack::of_snapshot(found.layers)?;
        let as_frozen = match &stack.frozen {
            Some(frozen) => Some(stack.resolve(&frozen.countries)?.analysis),
            None => None,
        };

        // A later edit to flow.toml must not change what a frozen snapshot gives.
        let applies_file = stack.frozen.is_none();
        let applied_file = user.file.clone().filter(|_| applies_file);
        for layer in applied_file.into_iter().chain(user.flags) {
            stack.push(layer);
        }
        let countries = match &stack.frozen {
            Some(frozen) if self.countries.is_empty() => &frozen.countries,
            _ => &self.countries,
        };
        let mut config = stack.resolve(countries)?;

        // Published results hold for the snapshot's own date, so no other is compared with them.
        if stack.own_date != Some(config.timeline.last()) {
            for country in config.analysis.manifest.countries.values_mut() {
                country.published.clear();
            }
        }
        match &user.file {
            Some(_) if applies_file => config.has_file = true,
            Some(file) => config.ignored = ignored_keys(&file.table, &config.analysis),
            None => {}
        }
        config.list = (asked != found.name).then_some(asked);
        config.frozen = found.path.zip(as_frozen);
        config.setup = user.setup;
        config.setup.snapshot = found.name;
        config.setup_layers = user.setup_layers;
        config.project = self.snapshots.project.clone();
        config.flags = self.flags_to_repeat(&config);
        Ok(config)
    }

    /// Spells out the snapshot, date and seed, so that the flags do not depend on any default.
    fn flags_to_repeat(&self, config: &Config) -> Vec<String> {
        let mut flags = vec![
            "--snapshot".into(),
            config.setup.snapshot.clone(),
            "--as-of".into(),
            config.timeline.last().to_string(),
            "--seed".into(),
            config.analysis.parameters.seed.to_string(),
        ];
        if !self.countries.is_empty() {
            for country in &config.analysis.countries {
                flags.extend(["--country".into(), country.to_string()]);
            }
        }
        for set in &self.sets {
            flags.extend(["--set".into(), without_secrets(set)]);
        }
        flags
    }
}

impl Config {
    /// Marks these sources as stale and no others. A snapshot's own marks are those of the night
    /// on which it was pinned, and it may have stood for its list for many nights since.
    pub(crate) fn mark_stale(&mut self, stale: &Stale) {
        let frozen = self.frozen.as_mut().map(|(_, analysis)| analysis);
        for analysis in frozen.into_iter().chain([&mut self.analysis]) {
            for (name, source) in &mut analysis.manifest.sources {
                source.location.stale_since = stale.get(name).copied();
            }
        }
    }
}

/// The `[frozen]` table of a manifest that holds a whole analysis.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Frozen {
    countries: Vec<String>,
}

/// The layers of an analysis, sorted into those of the manifest and those of the parameters.
struct Stack {
    manifest: Layers,
    parameters: Layers,
    /// The date that the snapshot itself gives, before any override.
    own_date: Option<Date>,
    frozen: Option<Frozen>,
}

impl Stack {
    /// Starts from a snapshot's manifests, of which the last is its own.
    fn of_snapshot(mut manifests: Vec<Layer>) -> Result<Self> {
        let parameters = manifests.iter().map(|layer| layer.within(PARAMETERS));
        let parameters = Layers(parameters.collect::<Result<_>>()?);
        let own = manifests.last().expect("a snapshot has a manifest");
        let own_date = own.text_of("as_of").and_then(|date| date.parse().ok());
        let frozen = match own.table.contains_key(FROZEN) {
            true => Some(Layers(vec![own.within(FROZEN)?]).resolve(Table::new())?),
            false => None,
        };
        for layer in &mut manifests {
            layer.split_off(&[PARAMETERS, FROZEN]);
        }
        Ok(Self {
            manifest: Layers(manifests),
            parameters,
            own_date,
            frozen,
        })
    }

    /// Lays `flow.toml` or a flag on top.
    fn push(&mut self, mut layer: Layer) {
        self.manifest.0.push(layer.split_off(&MANIFEST_KEYS));
        self.parameters.0.push(layer);
    }

    fn resolve(&self, countries: &[String]) -> Result<Config> {
        Config::resolve(&self.manifest, &self.parameters, countries)
    }
}
