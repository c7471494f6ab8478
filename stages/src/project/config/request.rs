//! What the user asked for, and the layers of settings that `flow.toml` and the flags give.

use std::path::Path;

use flow_models::calendar::Date;

use super::layer::Layer;
use super::layers::Layers;
use super::setup::Setup;
use super::snapshot::Snapshots;
use super::table::table_of;
use crate::Parameters;
use crate::error::{Error, Result, suggest};

/// The project's file of settings.
pub const FILE: &str = "flow.toml";

/// The top-level keys with which `flow.toml` and `--set` change the manifest.
pub const MANIFEST_KEYS: [&str; 6] = [
    "as_of",
    "sources",
    "inputs",
    "dose_pool",
    "countries",
    "severity_data",
];

/// What the user asked for.
#[derive(Clone, Debug)]
pub struct Request {
    pub snapshots: Snapshots,
    pub snapshot: Option<String>,
    /// The countries to analyse. An empty list means all that the snapshot has.
    pub countries: Vec<String>,
    pub as_of: Option<Date>,
    pub seed: Option<u64>,
    /// The values of `--set`, each of the form `KEY=VALUE`.
    pub sets: Vec<String>,
}

impl Request {
    /// Makes a request without any flags.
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

    /// Reads the setup alone, for commands that need no snapshot.
    pub fn setup(&self) -> Result<Setup> {
        self.warn_of_project_above();
        Ok(self.user_settings()?.setup)
    }

    /// The nearest folder with a `flow.toml`, if that is not the working folder itself.
    fn project_above(&self) -> Option<&Path> {
        let here = &self.snapshots.project;
        let nearest = here.ancestors().find(|folder| folder.join(FILE).exists());
        nearest.filter(|folder| folder != here)
    }

    fn warn_of_project_above(&self) {
        if let Some(project) = self.project_above() {
            tracing::warn!(
                "this folder has no {FILE}, and flow does not use the one in {}",
                project.display()
            );
        }
    }

    /// Whoever starts flow in a project's subfolder and names no snapshot did not mean the demo.
    pub(super) fn check_folder(&self) -> Result<()> {
        let names_snapshot =
            self.snapshot.is_some() || self.sets.iter().any(|set| set.starts_with("snapshot"));
        let Some(project) = self.project_above().filter(|_| !names_snapshot) else {
            self.warn_of_project_above();
            return Ok(());
        };
        let message = format!("this folder has no {FILE}, but {} has", project.display());
        Err(Error::usage(message)
            .hint("run flow there; to work here, name a `--snapshot` or start with `flow init`"))
    }

    /// Reads `flow.toml` and the flags, and parts the setup from the settings of the analysis.
    pub(super) fn user_settings(&self) -> Result<UserSettings> {
        let path = self.snapshots.project.join(FILE);
        let mut file = path.exists().then(|| Layer::read(&path)).transpose()?;
        let mut flags = self.flag_layers()?;
        check_top_level_keys(&Layers(file.iter().chain(&flags).cloned().collect()))?;

        let defaults = table_of(&Setup::default());
        let keys: Vec<&str> = defaults.keys().map(String::as_str).collect();
        let layers = file.iter_mut().chain(&mut flags);
        let setup_layers = Layers(layers.map(|layer| layer.split_off(&keys)).collect());
        Ok(UserSettings {
            setup: setup_layers.resolve(defaults)?,
            setup_layers,
            file,
            flags,
        })
    }

    /// Makes one layer of each flag. `--as-of` and `--seed` come last, so they override `--set`.
    fn flag_layers(&self) -> Result<Vec<Layer>> {
        let folder = &self.snapshots.project;
        let mut layers = Vec::new();
        for set in &self.sets {
            layers.push(Layer::assignment(format!("--set {set}"), set, folder)?);
        }
        if let Some(date) = self.as_of {
            let label = format!("--as-of {date}");
            layers.push(Layer::assignment(label, &format!("as_of={date}"), folder)?);
        }
        if let Some(seed) = self.seed {
            let label = format!("--seed {seed}");
            layers.push(Layer::assignment(label, &format!("seed={seed}"), folder)?);
        }
        Ok(layers)
    }
}

/// The settings of `flow.toml` and the flags.
pub(super) struct UserSettings {
    pub setup: Setup,
    pub setup_layers: Layers,
    /// What `flow.toml` says about the analysis, if there is such a file.
    pub file: Option<Layer>,
    /// What the flags say about the analysis.
    pub flags: Vec<Layer>,
}

impl UserSettings {
    /// Whether the user declares stages of their own, and sets nothing that needs a snapshot.
    pub fn has_only_own_stages(&self) -> bool {
        let stages = &self.setup.stages;
        let names_snapshot =
            (self.setup_layers.0.iter()).any(|layer| layer.table.contains_key("snapshot"));
        let layers = self.file.iter().chain(&self.flags);
        // Own stages are given the seed too, so setting it does not ask for an analysis.
        let sets_analysis = layers
            .flat_map(|layer| layer.table.keys())
            .any(|key| key != "seed");
        !stages.is_empty()
            && !stages.values().any(|stage| stage.uses_analysis())
            && !names_snapshot
            && !sets_analysis
    }
}

/// Refuses an unknown key before the layers are split, while the hint can still draw on all keys.
fn check_top_level_keys(layers: &Layers) -> Result<()> {
    let setup = table_of(&Setup::default());
    let parameters = table_of(&Parameters::default());
    let known = setup.keys().chain(parameters.keys()).map(String::as_str);
    let known: Vec<&str> = known.chain(MANIFEST_KEYS).collect();
    let mut keys = layers.0.iter().flat_map(|layer| layer.table.keys());
    match keys.find(|key| !known.contains(&key.as_str())) {
        Some(key) => Err(layers
            .blame(std::slice::from_ref(key), "unknown key")
            .hint(suggest(key, known))),
        None => Ok(()),
    }
}
