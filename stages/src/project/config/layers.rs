//! Settings come in layers, each overriding those below, and an error names the layer at fault.

use flow_fetchers::manifest::LOCATION_KEYS;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_path_to_error::Segment;
use toml::{Table, Value};

use super::layer::Layer;
use super::table::{from_table, table_of};
use crate::error::{Error, Result, suggest};

/// A stack of layers, in which each overrides those before it.
#[derive(Clone, Debug, Default)]
pub struct Layers(pub Vec<Layer>);

impl Layers {
    /// Deserialises the layers on top of `defaults`.
    pub fn resolve<T: DeserializeOwned>(&self, mut defaults: Table) -> Result<T> {
        for layer in &self.0 {
            forget_replaced_sources(&mut defaults, &layer.table);
            merge(&mut defaults, &layer.table);
        }
        from_table(defaults).map_err(|error| {
            let parts = error.path().iter().filter_map(|segment| match segment {
                Segment::Seq { index } => Some(index.to_string()),
                Segment::Map { key } | Segment::Enum { variant: key } => Some(key.clone()),
                Segment::Unknown => None,
            });
            self.explain(parts.collect(), error.inner().message())
        })
    }

    /// Rewrites a message of serde, which quotes the unknown name first and then the known ones.
    fn explain(&self, mut path: Vec<String>, message: &str) -> Error {
        let message = message.lines().next().unwrap_or_default();
        let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
        match quoted.split_first() {
            Some((name, known)) if message.starts_with("unknown field") => {
                if path.last().is_none_or(|last| last != name) {
                    path.push((*name).to_owned());
                }
                self.blame(&path, "unknown key")
                    .hint(suggest(name, known.iter().copied()))
            }
            Some((name, known)) if message.starts_with("unknown variant") => self
                .blame(&path, &format!("`{name}` is unknown"))
                .hint(suggest(name, known.iter().copied())),
            _ => self.blame(&path, message),
        }
    }

    /// Makes an error about the key at `path`, placed in the layer that has most of that path.
    /// Among equals it is the last, whose value is the one in force.
    pub fn blame(&self, path: &[String], message: &str) -> Error {
        let error = match self.0.iter().max_by_key(|layer| layer.depth(path)) {
            Some(layer) => layer.error(path, message),
            None => Error::new(format!("`{}`: {message}", path.join("."))),
        };
        error.hint(GENERAL_HINT)
    }
}

/// The hint of a mistake that has no better one.
pub(crate) const GENERAL_HINT: &str = "`flow config` prints every key with its value";

/// Settings given as `--set KEY=VALUE` alone, on top of their defaults.
pub(crate) fn assignments<T: Default + Serialize + DeserializeOwned>(sets: &[String]) -> Result<T> {
    let layers = sets
        .iter()
        .map(|set| Layer::assignment(format!("--set {set}"), set, "".as_ref()));
    Layers(layers.collect::<Result<_>>()?).resolve(table_of(&T::default()))
}

fn merge(base: &mut Table, over: &Table) {
    for (key, value) in over {
        match (base.get_mut(key), value) {
            (Some(Value::Table(base)), Value::Table(over)) => merge(base, over),
            _ => drop(base.insert(key.clone(), value.clone())),
        }
    }
}

/// Drops what no longer applies to a source that `over` changes: its hash if it has a new address,
/// and its reader's options if it has a new reader.
fn forget_replaced_sources(base: &mut Table, over: &Table) {
    let sources = over
        .get("sources")
        .and_then(Value::as_table)
        .into_iter()
        .flatten();
    for (name, new) in sources {
        let old = base
            .get_mut("sources")
            .and_then(|sources| sources.get_mut(name));
        let Some(Value::Table(old)) = old else {
            continue;
        };
        let moved = new
            .get("path")
            .or(new.get("url"))
            .or(new.get("files"))
            .is_some();
        let reread = new
            .get("reader")
            .is_some_and(|reader| old.get("reader") != Some(reader));
        old.retain(|key, _| {
            if key == "window" {
                // A window is still one at another address, but a local file stands alone.
                !moved || new.get("url").is_some()
            } else if ["blake3", "git_blob"].contains(&key) {
                // Two hashes of one file are given together.
                !moved && new.get("blake3").or(new.get("git_blob")).is_none()
            } else if LOCATION_KEYS.contains(&key) {
                !moved
            } else {
                !reread
            }
        });
    }
}
