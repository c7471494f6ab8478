//! Finds a snapshot's manifest by name or path.

use std::path::{Path, PathBuf};

use flow_fetchers::manifest::{Manifest, VERSION};
use flow_models::calendar::Date;

use super::layer::Layer;
use super::layers::Layers;
use crate::error::{Error, Result, suggest};
use crate::project::{demo, refresh_state};

/// The snapshot that runs when none is named.
pub const DEMO: &str = "demo";

/// The synthetic snapshot for the method `waning`.
const DEMO_WANING: &str = "demo-waning";

/// The snapshot without data, for a workflow of the user's own stages alone.
pub const NONE: &str = "none";

/// The table that marks a manifest as holding a whole analysis.
pub(super) const FROZEN: &str = "frozen";

/// The table in which a manifest sets parameters.
pub(super) const PARAMETERS: &str = "parameters";

/// A longer chain of `extends` than this is taken to be a loop.
const MOST_EXTENDED: usize = 16;

/// One line of the list of snapshots.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Listed {
    pub name: String,
    pub as_of: Option<Date>,
    /// The manifest's description, or the reason why the manifest cannot be read.
    pub description: String,
}

/// A snapshot's manifest, together with those that it extends.
pub(super) struct Found {
    /// The manifests, each before the one that extends it, so the snapshot's own is the last.
    pub layers: Vec<Layer>,
    pub name: String,
    /// The file of the snapshot's own manifest, or `None` if it is compiled in.
    pub path: Option<PathBuf>,
}

/// Where snapshots are looked for: a project's folder, then those compiled in.
#[derive(Clone, Debug)]
pub struct Snapshots {
    pub project: PathBuf,
    /// The name and the text of each manifest that is compiled in.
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
        let built_in = self
            .built_in
            .iter()
            .map(|(name, _)| *name)
            .chain([DEMO, DEMO_WANING]);
        let names: std::collections::BTreeSet<_> = own.chain(built_in.map(str::to_owned)).collect();
        names.into_iter().collect()
    }

    /// Describes every snapshot. One that cannot be read is listed too, with its error.
    pub fn list(&self) -> Vec<Listed> {
        self.names()
            .into_iter()
            .map(|name| self.listed(name))
            .collect()
    }

    fn listed(&self, name: String) -> Listed {
        match self.describe(&name) {
            Ok(manifest) => Listed {
                name,
                as_of: manifest.as_of,
                description: manifest.description,
            },
            Err(error) => Listed {
                name,
                as_of: None,
                description: error.message,
            },
        }
    }

    /// The name of the newest snapshot that was pinned from `list`, or `list` if there is none.
    pub(super) fn newest(&self, list: &str) -> Result<String> {
        let pinned = match self.locate(list)?.layer.text_of("name") {
            Some(name) => refresh_state::newest_snapshot(&self.folder(), name)?,
            None => None,
        };
        Ok(pinned.unwrap_or_else(|| list.to_owned()))
    }

    /// Reads a snapshot's manifest without applying `flow.toml` to it.
    pub fn describe(&self, name: &str) -> Result<Manifest> {
        let mut layers = self.find(name)?.layers;
        for layer in &mut layers {
            layer.split_off(&[PARAMETERS, FROZEN]);
        }
        Layers(layers).resolve(toml::Table::new())
    }

    /// The name of the snapshot that this one extends.
    pub(super) fn parent(&self, name: &str) -> Result<Option<String>> {
        Ok(self
            .locate(name)?
            .layer
            .text_of("extends")
            .map(str::to_owned))
    }

    /// Finds the manifest with this name or path, and all those that it extends.
    pub(super) fn find(&self, name: &str) -> Result<Found> {
        let Located { layer, path } = self.locate(name)?;
        let mut layers = vec![check_version(layer)?];
        while let Some(parent) = layers[0].table.get("extends").cloned() {
            let blame =
                |message: &str| Layers(vec![layers[0].clone()]).blame(&["extends".into()], message);
            let Some(parent) = parent.as_str().filter(|_| layers.len() < MOST_EXTENDED) else {
                return Err(
                    blame("must name another snapshot, and not lead back to this one")
                        .hint("`flow snapshot list` shows them"),
                );
            };
            let Located {
                layer: mut parent, ..
            } = self.locate(parent).map_err(|error| Error {
                hint: error.hint.clone(),
                ..blame(&error.message)
            })?;
            // A snapshot inherits neither the date nor the frozen state of the one that it extends.
            parent.split_off(&["as_of", FROZEN]);
            layers[0].table.remove("extends");
            layers.insert(0, check_version(parent)?);
        }
        Ok(Found {
            layers,
            name: name.to_owned(),
            path,
        })
    }

    fn locate(&self, name: &str) -> Result<Located> {
        let is_path = name.ends_with(".toml") || Path::new(name).components().count() > 1;
        let own = self.folder().join(format!("{name}.toml"));
        if !is_path && own.is_file() {
            return Located::read(own);
        }
        let text = match self.built_in.iter().find(|(known, _)| *known == name) {
            Some((_, text)) => (*text).to_owned(),
            None if name == DEMO => demo::Recipe::default().manifest(demo::Files::Generated),
            None if name == DEMO_WANING => {
                demo::WaningRecipe::default().manifest(demo::Files::Generated)
            }
            None if name == NONE => format!("version = {VERSION}\nname = \"{NONE}\""),
            None if is_path || self.project.join(name).is_file() => {
                return Located::read(self.project.join(name));
            }
            None => {
                let hint = suggest(name, self.names().iter().map(String::as_str));
                let message = format!("there is no snapshot `{name}`");
                return Err(
                    Error::usage(message).hint(format!("{hint} (a manifest's path works too)"))
                );
            }
        };
        Ok(Located {
            layer: Layer::parse(&format!("snapshot {name}"), &text, &self.project)?,
            path: None,
        })
    }
}

/// One manifest, with the path of its file unless it is compiled in.
struct Located {
    layer: Layer,
    path: Option<PathBuf>,
}

impl Located {
    fn read(path: PathBuf) -> Result<Self> {
        Ok(Self {
            layer: Layer::read(&path)?,
            path: Some(path),
        })
    }
}

/// Passes the manifest on, unless its format is newer than this release can read.
pub(super) fn check_version(layer: Layer) -> Result<Layer> {
    match layer.table.get("version").and_then(toml::Value::as_integer) {
        Some(version) if version > VERSION.into() => {
            let message = format!("is {version}, but this release reads manifests up to {VERSION}");
            Err(Layers(vec![layer])
                .blame(&["version".into()], &message)
                .hint("install a newer flow"))
        }
        _ => Ok(layer),
    }
}
