//! Settings come in layers, each overriding those below, and an error names the layer at fault.

use std::path::Path;

use flow_fetchers::manifest::LOCATION_KEYS;
use serde::de::DeserializeOwned;
use serde_path_to_error::Segment;
use toml::de::{DeTable, DeValue};
use toml::{Table, Value};

use crate::error::{Error, Result, suggest};

/// One file or one flag.
#[derive(Clone, Debug)]
pub struct Layer {
    label: String,
    /// A file's text, in which to find lines. A flag has none.
    text: Option<String>,
    /// Where in the text the table stands.
    prefix: Vec<String>,
    pub table: Table,
}

impl Layer {
    /// Relative paths of sources are taken from `folder`.
    pub fn parse(label: &str, text: &str, folder: &Path) -> Result<Self> {
        let mut table: Table = text.parse().map_err(|error: toml::de::Error| {
            let line = line_at(text, error.span().map_or(0, |span| span.start));
            Error::new(format!("{label}:{line}: {}", error.message().trim()))
                .hint("mend the TOML on that line; text needs quotes")
        })?;
        normalise(&mut table, folder);
        Ok(Self {
            label: label.to_owned(),
            text: Some(text.to_owned()),
            prefix: Vec::new(),
            table,
        })
    }

    pub fn read(path: &Path) -> Result<Self> {
        let bytes = std::fs::read(path).map_err(|error| Error::io(path, error))?;
        // Windows editors write UTF-16, or their code page without saying so.
        let fallback = match std::str::from_utf8(&bytes) {
            Ok(_) => encoding_rs::UTF_8,
            Err(_) => encoding_rs::WINDOWS_1252,
        };
        let absolute = std::path::absolute(path).map_err(|error| Error::io(path, error))?;
        let folder = absolute.parent().unwrap_or(&absolute);
        Self::parse(
            &path.display().to_string(),
            &fallback.decode(&bytes).0,
            folder,
        )
    }

    /// `KEY=VALUE`, where a value that is not TOML counts as text.
    pub fn assignment(label: String, assignment: &str, folder: &Path) -> Result<Self> {
        let wrong = || {
            Error::usage(format!("{label}: not of the form KEY=VALUE"))
                .hint("for example, --set burden.immune_escape=0.3")
        };
        let (key, value) = assignment.split_once('=').ok_or_else(wrong)?;
        let value = value
            .trim()
            .parse()
            .unwrap_or_else(|_| Value::from(value.trim()));
        let mut table: Table = format!("{key} = {value}").parse().map_err(|_| wrong())?;
        normalise(&mut table, folder);
        Ok(Self {
            label,
            text: None,
            prefix: Vec::new(),
            table,
        })
    }

    /// Settings that were not typed, such as a recorded run's.
    pub fn of_table(label: &str, table: Table) -> Self {
        Self {
            label: label.to_owned(),
            text: Some(String::new()),
            prefix: Vec::new(),
            table,
        }
    }

    /// The table under `key` as a layer of its own, which is empty if there is none.
    pub fn within(&self, key: &str) -> Result<Self> {
        let table = match self.table.get(key) {
            None => Table::new(),
            Some(Value::Table(table)) => table.clone(),
            Some(_) => return Err(self.error(&[key.to_owned()], "must be a table")),
        };
        let prefix = self
            .prefix
            .iter()
            .cloned()
            .chain([key.to_owned()])
            .collect();
        Ok(Self {
            label: self.label.clone(),
            text: self.text.clone(),
            prefix,
            table,
        })
    }

    /// Takes the given top-level keys out, as a layer of their own.
    pub fn split_off(&mut self, keys: &[&str]) -> Self {
        let table = keys
            .iter()
            .filter_map(|&key| self.table.remove_entry(key))
            .collect();
        Self {
            table,
            ..self.clone()
        }
    }

    /// How many parts of `path` this layer has.
    fn depth(&self, path: &[String]) -> usize {
        let mut value = path.first().and_then(|key| self.table.get(key));
        let mut depth = 0;
        while let Some(found) = value {
            depth += 1;
            value = path.get(depth).and_then(|part| match found {
                Value::Array(items) => items.get(part.parse::<usize>().ok()?),
                _ => found.get(part),
            });
        }
        depth
    }

    fn error(&self, path: &[String], message: &str) -> Error {
        let path = [&self.prefix, path].concat();
        let key = if path.is_empty() {
            String::new()
        } else {
            format!("`{}`: ", path.join("."))
        };
        match self.text.as_deref() {
            None => Error::usage(format!("{}: {key}{message}", self.label)),
            Some("") => Error::new(format!("{}: {key}{message}", self.label)),
            Some(text) => {
                let line = line_of(text, path.iter().map(String::as_str));
                Error::new(format!("{}:{line}: {key}{message}", self.label))
            }
        }
    }
}

fn line_at(text: &str, offset: usize) -> usize {
    text.bytes()
        .take(offset)
        .filter(|&byte| byte == b'\n')
        .count()
        + 1
}

/// The line of the deepest part of `path` that the text has.
fn line_of<'a>(text: &str, path: impl Iterator<Item = &'a str>) -> usize {
    let root = DeTable::parse(text).map(|table| DeValue::Table(table.into_inner()));
    let (mut value, mut offset) = (root.as_ref().ok(), 0);
    for part in path {
        let found = match value {
            Some(DeValue::Array(items)) => part.parse::<usize>().ok().and_then(|i| items.get(i)),
            Some(value) => value.get(part),
            None => None,
        };
        offset = found.map_or(offset, |found| found.span().start);
        value = found.map(|found| found.get_ref());
    }
    line_at(text, offset)
}

/// Dates become text, which is how they are deserialised, and sources' paths absolute.
fn normalise(table: &mut Table, folder: &Path) {
    fn dates_to_text(value: &mut Value) {
        match value {
            Value::Datetime(date) => *value = date.to_string().into(),
            Value::Array(items) => items.iter_mut().for_each(dates_to_text),
            Value::Table(table) => table.iter_mut().for_each(|(_, value)| dates_to_text(value)),
            _ => {}
        }
    }
    table.iter_mut().for_each(|(_, value)| dates_to_text(value));
    let sources = table
        .get_mut("sources")
        .and_then(Value::as_table_mut)
        .into_iter()
        .flatten();
    for (_, source) in sources {
        if let Some(Value::String(path)) = source.get_mut("path") {
            *path = folder.join(&*path).display().to_string();
        }
    }
}

/// Layers from the lowest to the highest.
#[derive(Clone, Debug, Default)]
pub struct Layers(pub Vec<Layer>);

impl Layers {
    /// Deserialises the layers on top of `defaults`.
    pub fn resolve<T: DeserializeOwned>(&self, mut defaults: Table) -> Result<T> {
        for layer in &self.0 {
            forget_replaced_sources(&mut defaults, &layer.table);
            merge(&mut defaults, &layer.table);
        }
        serde_path_to_error::deserialize(Value::Table(defaults)).map_err(|error| {
            let parts = error.path().iter().filter_map(|segment| match segment {
                Segment::Seq { index } => Some(index.to_string()),
                Segment::Map { key } | Segment::Enum { variant: key } => Some(key.clone()),
                Segment::Unknown => None,
            });
            self.explain(parts.collect(), error.inner().message())
        })
    }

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

    /// An error placed in the highest layer that comes nearest to `path`.
    pub fn blame(&self, path: &[String], message: &str) -> Error {
        let error = match self.0.iter().max_by_key(|layer| layer.depth(path)) {
            Some(layer) => layer.error(path, message),
            None => Error::new(format!("`{}`: {message}", path.join("."))),
        };
        error.hint("`flow config` prints every key with its value")
    }
}

fn merge(base: &mut Table, over: &Table) {
    for (key, value) in over {
        match (base.get_mut(key), value) {
            (Some(Value::Table(base)), Value::Table(over)) => merge(base, over),
            _ => drop(base.insert(key.clone(), value.clone())),
        }
    }
}

/// A source that is moved loses its old pin, and one with another reader its old options.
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
        let moved = new.get("path").or(new.get("url")).is_some();
        let reread = new
            .get("reader")
            .is_some_and(|reader| old.get("reader") != Some(reader));
        old.retain(|key, _| {
            if LOCATION_KEYS.contains(&key) {
                !moved
            } else {
                !reread
            }
        });
    }
}
