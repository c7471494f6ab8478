//! Finds a snapshot's manifest by name or path.

use std::path::{Path, PathBuf};

use flow_fetchers::manifest::{Manifest, VERSION};

use super::layers::{Layer, Layers};
use crate::error::{Error, Result, suggest};
use crate::project::demo;

/// The snapshot that runs when none is named.
pub const DEMO: &str = "demo";

/// The snapshot without data, for a workflow of the user's own stages alone.
pub const NONE: &str = "none";

/// A longer chain of `extends` is a loop.
const MOST_EXTENDED: usize = 16;

pub(super) struct Found {
    /// The snapshot's own is the last.
    pub layers: Vec<Layer>,
    pub name: String,
    /// `None` for one that is compiled in.
    pub path: Option<PathBuf>,
}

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

    /// What `list` stands for in a run: the newest snapshot that was pinned from it, or itself.
    pub(super) fn newest(&self, list: &str) -> Result<String> {
        let name = self
            .locate(list)?
            .0
            .table
            .get("name")
            .and_then(|name| name.as_str().map(str::to_owned));
        let pinned = name
            .map(|name| crate::project::snapshots::newest(&self.folder(), &name))
            .transpose()?;
        Ok(pinned.flatten().unwrap_or_else(|| list.to_owned()))
    }

    /// A snapshot as it stands, without `flow.toml`.
    pub fn describe(&self, name: &str) -> Result<Manifest> {
        let mut layers = self.find(name)?.layers;
        layers
            .iter_mut()
            .for_each(|layer| drop(layer.split_off(&["parameters", "frozen"])));
        Layers(layers).resolve(toml::Table::new())
    }

    /// The manifest that `name` stands for, after those that it extends.
    pub(super) fn find(&self, name: &str) -> Result<Found> {
        let (layer, path) = self.locate(name)?;
        let mut layers = vec![self.checked(layer)?];
        while let Some(parent) = layers[0].table.get("extends").cloned() {
            let blame =
                |message: &str| Layers(vec![layers[0].clone()]).blame(&["extends".into()], message);
            let Some(parent) = parent.as_str().filter(|_| layers.len() < MOST_EXTENDED) else {
                return Err(
                    blame("must name another snapshot, and not lead back to this one")
                        .hint("`flow snapshot list` shows them"),
                );
            };
            let (mut parent, _) = self.locate(parent).map_err(|error| Error {
                hint: error.hint.clone(),
                ..blame(&error.message)
            })?;
            // Each snapshot has its own date, and freezes nothing for another.
            parent.split_off(&["as_of", "frozen"]);
            layers[0].table.remove("extends");
            layers.insert(0, self.checked(parent)?);
        }
        Ok(Found {
            layers,
            name: name.to_owned(),
            path,
        })
    }

    /// The manifest, if this release reads its format.
    pub(super) fn checked(&self, layer: Layer) -> Result<Layer> {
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

    fn locate(&self, name: &str) -> Result<(Layer, Option<PathBuf>)> {
        let is_path = name.ends_with(".toml") || Path::new(name).components().count() > 1;
        let own = self.folder().join(format!("{name}.toml"));
        if !is_path && own.is_file() {
            return Ok((Layer::read(&own)?, Some(own)));
        }
        let text = match self.built_in.iter().find(|(known, _)| *known == name) {
            Some((_, text)) => (*text).to_owned(),
            None if name == DEMO => demo::Recipe::default().manifest(demo::Files::Generated),
            None if name == NONE => format!("version = {VERSION}\nname = \"{NONE}\""),
            None if is_path || self.project.join(name).is_file() => {
                let path = self.project.join(name);
                return Ok((Layer::read(&path)?, Some(path)));
            }
            None => {
                let hint = suggest(name, self.names().iter().map(String::as_str));
                let message = format!("there is no snapshot `{name}`");
                return Err(
                    Error::usage(message).hint(format!("{hint} (a manifest's path works too)"))
                );
            }
        };
        Ok((
            Layer::parse(&format!("snapshot {name}"), &text, &self.project)?,
            None,
        ))
    }
}
