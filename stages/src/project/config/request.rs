//! From what the user asked for to a configuration.

use std::collections::BTreeMap;

use flow_models::calendar::Date;
use serde::Deserialize;
use toml::Table;

use super::snapshot::Found;
use super::{Config, Layer, Layers, NONE, Parameters, Setup, Snapshots, flatten, table_of};
use crate::error::{Result, suggest};

/// The project's file of settings.
pub const FILE: &str = "flow.toml";

/// The top-level keys with which `flow.toml` and `--set` change the manifest.
const MANIFEST_KEYS: [&str; 6] = [
    "as_of",
    "sources",
    "inputs",
    "dose_pool",
    "countries",
    "severity_data",
];

/// The table that marks a manifest as holding a whole analysis.
const FROZEN: &str = "frozen";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Frozen {
    countries: Vec<String>,
}

/// What the user asked for.
#[derive(Clone, Debug)]
pub struct Request {
    pub snapshots: Snapshots,
    pub snapshot: Option<String>,
    /// All of the snapshot's if empty.
    pub countries: Vec<String>,
    pub as_of: Option<Date>,
    pub seed: Option<u64>,
    /// Each of the form `KEY=VALUE`.
    pub sets: Vec<String>,
}

impl Request {
    /// No flags at all.
    pub fn new(snapshots: Snapshots) -> Self {
        Self {
            snapshots,
            snapshot: None,
            countries: Vec::new(),
            as_of: None,
            seed: None,
            sets: Vec::new(),
        }
    }

    /// The setup alone, for commands that need no snapshot.
    pub fn setup(&self) -> Result<Setup> {
        split_setup(&mut self.layers()?).resolve(table_of(&Setup::default()))
    }

    /// `flow.toml` and the flags, whose top-level keys are all known.
    fn layers(&self) -> Result<Vec<Layer>> {
        let folder = &self.snapshots.project;
        let file = Some(folder.join(FILE)).filter(|file| file.exists());
        let file = file.map(|file| Layer::read(&file));
        let sets = self
            .sets
            .iter()
            .map(|set| (format!("--set {set}"), set.clone()));
        let as_of = self
            .as_of
            .map(|date| (format!("--as-of {date}"), format!("as_of={date}")));
        let seed = self
            .seed
            .map(|seed| (format!("--seed {seed}"), format!("seed={seed}")));
        let flags = sets
            .chain(as_of)
            .chain(seed)
            .map(|(label, set)| Layer::assignment(label, &set, folder));
        let layers = file.into_iter().chain(flags).collect::<Result<Vec<_>>>()?;

        let known = [
            table_of(&Setup::default()),
            table_of(&Parameters::default()),
        ];
        let known = || {
            known
                .iter()
                .flat_map(Table::keys)
                .map(String::as_str)
                .chain(MANIFEST_KEYS)
        };
        let mut keys = layers.iter().flat_map(|layer| layer.table.keys());
        match keys.find(|&key| known().all(|known| known != key)).cloned() {
            Some(key) => Err(Layers(layers)
                .blame(std::slice::from_ref(&key), "unknown key")
                .hint(suggest(&key, known()))),
            None => Ok(layers),
        }
    }

    /// Whether there are own stages, and nothing that was asked for concerns a snapshot.
    fn wants_no_analysis(&self, setup: &Setup, setup_layers: &Layers, others: &[Layer]) -> bool {
        let names_one = |layer: &Layer| layer.table.contains_key("snapshot");
        let mut other_keys = others.iter().flat_map(|layer| layer.table.keys());
        !setup.stages.is_empty()
            && !setup.stages.values().any(|stage| stage.uses_analysis())
            && !setup_layers.0.iter().any(names_one)
            && other_keys.all(|key| key == "seed")
            && self.countries.is_empty()
    }

    /// The configuration to run. A source list that has been refreshed stands for its newest snapshot.
    pub fn load(&self) -> Result<Config> {
        let mut config =
            self.load_with(|name| self.snapshots.find(&self.snapshots.newest(name)?))?;
        if let Some(Ok(list)) = config.list.is_some().then(|| self.load_list()) {
            let [pinned, listed] = [&config, &list].map(|it| table_of(&it.analysis.parameters));
            let listed = flatten(&listed);
            let departures = flatten(&pinned)
                .into_iter()
                .filter(|pair| !listed.contains(pair));
            config.departures = departures
                .map(|(key, value)| format!("{key} = {value}"))
                .collect();
        }
        Ok(config)
    }

    /// The same with a source list left as it is, to be refreshed.
    pub fn load_list(&self) -> Result<Config> {
        self.load_with(|name| self.snapshots.find(name))
    }

    /// A frozen manifest that has no file yet.
    pub(crate) fn load_frozen(&self, manifest: Layer) -> Result<Config> {
        if !manifest.table.contains_key(FROZEN) {
            return Err(Layers(vec![manifest])
                .blame(&[], "the manifest is not frozen")
                .hint("make the file again with `flow snapshot export`"));
        }
        self.load_with(|_| {
            self.snapshots.checked(manifest).map(|layer| Found {
                layers: vec![layer],
                name: String::new(),
                path: None,
            })
        })
    }

    fn load_with(&self, find: impl FnOnce(&str) -> Result<Found>) -> Result<Config> {
        let mut user = self.layers()?;
        let setup_layers = split_setup(&mut user);
        let mut setup: Setup = setup_layers.resolve(table_of(&Setup::default()))?;
        if self.wants_no_analysis(&setup, &setup_layers, &user) {
            setup.snapshot = NONE.into();
        }
        let Found {
            layers: mut manifest,
            name,
            path,
        } = find(self.snapshot.as_ref().unwrap_or(&setup.snapshot))?;
        let asked = self.snapshot.clone().unwrap_or(setup.snapshot);
        let list = Some(asked).filter(|asked| *asked != name);
        setup.snapshot = name;

        let mut parameters = manifest
            .iter()
            .map(|layer| layer.within("parameters"))
            .collect::<Result<Vec<_>>>()?;
        let own = manifest.last().expect("a snapshot has a manifest");
        let own_date = own
            .table
            .get("as_of")
            .and_then(|date| date.as_str()?.parse().ok());
        let frozen = own
            .table
            .contains_key(FROZEN)
            .then(|| Layers(vec![own.within(FROZEN)?]).resolve::<Frozen>(Table::new()))
            .transpose()?;
        manifest
            .iter_mut()
            .for_each(|layer| drop(layer.split_off(&["parameters", FROZEN])));
        let resolve = |manifest: &[Layer], parameters: &[Layer], countries| {
            Config::resolve(
                &Layers(manifest.into()),
                &Layers(parameters.into()),
                countries,
            )
        };
        let as_frozen = frozen
            .as_ref()
            .map(|frozen| resolve(&manifest, &parameters, &frozen.countries))
            .transpose()?;

        // A later edit to flow.toml must not change what a frozen snapshot gives.
        let has_file = self.snapshots.project.join(FILE).exists();
        let unused_file = (has_file && frozen.is_some()).then(|| user.remove(0));
        manifest.extend(user.iter_mut().map(|layer| layer.split_off(&MANIFEST_KEYS)));
        parameters.extend(user);
        let countries = frozen
            .as_ref()
            .filter(|_| self.countries.is_empty())
            .map_or(&self.countries, |frozen| &frozen.countries);
        let mut config = resolve(&manifest, &parameters, countries)?;
        if own_date != Some(config.timeline.last()) {
            let entries = config.analysis.manifest.countries.values_mut();
            entries.for_each(|entry| entry.published.clear());
        }
        Ok(Config {
            flags: self.flags(&setup.snapshot, &config),
            has_file: has_file && frozen.is_none(),
            ignored: unused_file.map_or(Vec::new(), |file| differing(&file.table, &config)),
            list,
            frozen: path.zip(as_frozen.map(|frozen| frozen.analysis)),
            setup,
            setup_layers,
            project: self.snapshots.project.clone(),
            ..config
        })
    }

    fn flags(&self, snapshot: &str, config: &Config) -> Vec<String> {
        let pair = |flag: &str, value: &dyn ToString| [flag.to_owned(), value.to_string()];
        let flags = [
            pair("--snapshot", &snapshot),
            pair("--as-of", &config.timeline.last()),
            pair("--seed", &config.analysis.parameters.seed),
        ];
        let countries = config
            .analysis
            .countries
            .iter()
            .filter(|_| !self.countries.is_empty());
        let flags = flags
            .into_iter()
            .chain(countries.map(|country| pair("--country", country)));
        flags
            .chain(self.sets.iter().map(|set| pair("--set", set)))
            .flatten()
            .collect()
    }
}

/// The keys of `file` that have another value in `config`. Sources are bound to differ, being pinned.
fn differing(file: &Table, config: &Config) -> Vec<String> {
    let mut settings = table_of(&config.analysis.manifest);
    settings.extend(table_of(&config.analysis.parameters));
    let settings: BTreeMap<_, _> = flatten(&settings).into_iter().collect();
    let differs = |(key, value): &(String, &toml::Value)| {
        !key.starts_with("sources.") && settings.get(key).is_none_or(|own| !is_same(own, value))
    };
    flatten(file)
        .into_iter()
        .filter(differs)
        .map(|(key, _)| key)
        .collect()
}

/// TOML tells 2 from 2.0, and the settings do not.
fn is_same(own: &toml::Value, typed: &toml::Value) -> bool {
    use toml::Value::{Array, Float, Integer};
    match (own, typed) {
        (Float(own), Integer(typed)) => *own == *typed as f64,
        (Array(own), Array(typed)) => {
            own.len() == typed.len()
                && own
                    .iter()
                    .zip(typed)
                    .all(|(own, typed)| is_same(own, typed))
        }
        _ => own == typed,
    }
}

fn split_setup(layers: &mut [Layer]) -> Layers {
    let defaults = table_of(&Setup::default());
    let keys: Vec<&str> = defaults.keys().map(String::as_str).collect();
    Layers(
        layers
            .iter_mut()
            .map(|layer| layer.split_off(&keys))
            .collect(),
    )
}
