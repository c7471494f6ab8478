//! The settings of one file or one flag, and the place of each key in it.

use std::path::Path;

use toml::de::{DeTable, DeValue};
use toml::{Table, Value};

use crate::error::{Error, Result};

/// The settings that one file or one flag gives.
#[derive(Clone, Debug)]
pub struct Layer {
    label: String,
    /// The file's text, in which errors find their line. A flag has `None`, and settings that
    /// nobody typed have an empty text.
    text: Option<String>,
    /// The keys that lead from the top of the file to `table`.
    prefix: Vec<String>,
    pub table: Table,
}

impl Layer {
    /// Reads TOML text. Relative paths of sources start from `folder`.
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

    /// Reads `KEY=VALUE`. A value that is not valid TOML counts as text, so it needs no quotes.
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
        // A column or a country may have spaces in its name, which need no quotes here either.
        let quoted = Vec::from_iter(key.split('.').map(|it| Value::from(it.trim()).to_string()));
        let parse = |key: &str| format!("{key} = {value}").parse::<Table>().ok();
        let mut table = parse(key)
            .or_else(|| parse(&quoted.join(".")).filter(|_| quoted.len() > 1))
            .ok_or_else(wrong)?;
        normalise(&mut table, folder);
        Ok(Self {
            label,
            text: None,
            prefix: Vec::new(),
            table,
        })
    }

    /// Wraps settings that come from no file or flag, such as a recorded run's.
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

    /// The value of the top-level `key`, if it is text.
    pub(super) fn text_of(&self, key: &str) -> Option<&str> {
        self.table.get(key)?.as_str()
    }

    /// Counts how many keys of `path`, from its start, this layer has.
    pub(super) fn depth(&self, path: &[String]) -> usize {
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

    /// An error that starts with the file, line and key of `path`, or with the flag.
    pub(super) fn error(&self, path: &[String], message: &str) -> Error {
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

/// Turns dates into text, from which they are deserialised, and makes sources' paths absolute.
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
        make_absolute(source, folder);
    }
}

fn make_absolute(location: &mut Value, folder: &Path) {
    if let Some(Value::String(path)) = location.get_mut("path") {
        *path = folder.join(&*path).display().to_string();
    }
    if let Some(Value::Array(files)) = location.get_mut("files") {
        files
            .iter_mut()
            .for_each(|file| make_absolute(file, folder));
    }
}
