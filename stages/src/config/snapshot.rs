//! Finds a snapshot's manifest by name or path.

use std::path::{Path, PathBuf};

use flow_fetchers::manifest::VERSION;

use super::layers::{Layer, Layers};
use crate::demo;
use crate::error::{Error, Result, suggest};

/// The snapshot that runs when none is named.
pub const DEMO: &str = "demo";

/// The snapshot without data, for a workflow of the user's own stages alone.
pub const NONE: &str = "none";

/// Where snapshots are looked for: a project's folder, then those compiled in.
#[derive(Clone, Debug)]
pub struct Snapshots {
    pub project: PathBuf,
    /// Each name with its manifest.
    pub built_in: &'static [(&'static str, &'static str)],
}

impl Snapshots {
    /// Where the project keeps its own manifests.
    pub fn folder(&self) -> PathBuf {
        self.project.join("data-snapshots")
    }

    /// Every snapshot that can be named, sorted.
    pub fn names(&self) -> Vec<String> {
        let files = std::fs::read_dir(self.folder())
            .into_iter()
            .flatten()
            .flatten();
        let own = files
            .filter_map(|file| Some(file.file_name().to_str()?.strip_suffix(".toml")?.to_owned()));
        let built_in = self.built_in.iter().map(|(name, _)| *name).chain([DEMO]);
        let names: std::collections::BTreeSet<_> = own.chain(built_in.map(str::to_owned)).collect();
        names.into_iter().collect()
    }

    /// The manifest that `name` stands for, in a format that this release reads.
    pub fn find(&self, name: &str) -> Result<Layer> {
        let layer = self.locate(name)?;
        match layer.table.get("version").and_then(toml::Value::as_integer) {
            Some(version) if version > VERSION.into() => {
                let message =
                    format!("is {version}, but this release reads manifests up to {VERSION}");
                Err(Layers(vec![layer])
                    .blame(&["version".into()], &message)
                    .hint("install a newer flow"))
            }
            _ => Ok(layer),
        }
    }

    fn locate(&self, name: &str) -> Result<Layer> {
        let is_path = name.ends_with(".toml") || Path::new(name).components().count() > 1;
        let own = self.folder().join(format!("{name}.toml"));
        if !is_path && own.is_file() {
            return Layer::read(&own);
        }
        let text = match self.built_in.iter().find(|(known, _)| *known == name) {
            Some((_, text)) => (*text).to_owned(),
            None if name == DEMO => demo::Recipe::default().manifest(demo::Files::Generated),
            None if name == NONE => format!("version = {VERSION}\nname = \"{NONE}\""),
            None if is_path || self.project.join(name).is_file() => {
                return Layer::read(&self.project.join(name));
            }
            None => {
                let hint = suggest(name, self.names().iter().map(String::as_str));
                let message = format!("there is no snapshot `{name}`");
                return Err(
                    Error::usage(message).hint(format!("{hint} (a manifest's path works too)"))
                );
            }
        };
        Layer::parse(&format!("snapshot {name}"), &text, &self.project)
    }
}
