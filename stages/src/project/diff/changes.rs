//! The differences between two analyses, each of which can be made on its own.

use std::collections::BTreeSet;

use flow_fetchers::manifest::Source;
use flow_workflow::RunRecord;
use serde::Serialize;
use toml::{Table, Value};

use crate::error::{Error, Result};
use crate::project::config::{Analysis, from_table, table_of};

/// The keys of a manifest that are compared as sources, or that no result depends on.
const APART: [&str; 5] = ["version", "name", "description", "sources", "synthetic"];

/// One difference between two analyses.
#[derive(Clone, Debug, Serialize)]
pub struct Change {
    /// What has changed: `source`, `parameter` or `manifest`.
    pub kind: &'static str,
    pub name: String,
    /// The value in the old run, or `None` if that run has no such key. The same goes for `new`.
    pub old: Option<String>,
    pub new: Option<String>,
    /// The keys that lead to the value when an [`Analysis`] is written as a table.
    #[serde(skip)]
    path: Vec<String>,
}

/// One of the two runs that are compared, with what it analysed.
pub(super) struct Side<'a> {
    run: &'a RunRecord,
    pub analysis: Analysis,
}

impl<'a> Side<'a> {
    pub fn of(run: &'a RunRecord) -> Result<Self> {
        Ok(Self {
            run,
            analysis: Analysis::of_run(run)?,
        })
    }

    pub fn has_read(&self, source: &str) -> bool {
        self.run.node(&format!("read/{source}")).is_some()
    }
}

/// Lists what differs in the sources, then in the parameters, then in the rest of the manifest.
pub(super) fn between(old: &Side, new: &Side) -> Vec<Change> {
    let mut changes = source_changes(old, new);
    let (old, new) = (&old.analysis, &new.analysis);
    walk(
        "parameter",
        &mut vec!["parameters".into()],
        &table_of(&old.parameters),
        &table_of(&new.parameters),
        &mut changes,
    );
    walk(
        "manifest",
        &mut vec!["manifest".into()],
        &comparable_manifest(old, new),
        &comparable_manifest(new, old),
        &mut changes,
    );
    changes
}

/// Compares the sources that both runs read.
fn source_changes(old: &Side, new: &Side) -> Vec<Change> {
    let mut changes = Vec::new();
    for (name, before) in &old.analysis.manifest.sources {
        if let Some(after) = new.analysis.manifest.sources.get(name)
            && old.has_read(name)
            && new.has_read(name)
        {
            let reader_differs = before.reader != after.reader;
            let change = Change {
                kind: "source",
                name: name.clone(),
                old: Some(describe(before, reader_differs)),
                new: Some(describe(after, reader_differs)),
                path: ["manifest", "sources", name].map(str::to_owned).into(),
            };
            if change.old != change.new {
                changes.push(change);
            }
        }
    }
    changes
}

/// Identifies a source's content, and adds its reader's settings if they are of interest.
fn describe(source: &Source, with_reader: bool) -> String {
    let location = &source.location;
    let content = match (location.blake3, location.digest_of_files()) {
        (Some(digest), _) => digest.short(),
        (_, Some(digest)) => format!("{} ({} files)", digest.short(), location.files.len()),
        _ => location.generated.clone().unwrap_or_default(),
    };
    match with_reader {
        true => format!(
            "{content} read as {}",
            Value::Table(table_of(&source.reader))
        ),
        false => content,
    }
}

/// The part of a manifest that can move the result of a country which `other` analyses too.
fn comparable_manifest(analysis: &Analysis, other: &Analysis) -> Table {
    let mut manifest = analysis.manifest.clone();
    (manifest.countries).retain(|country, _| {
        analysis.countries.contains(country) && other.countries.contains(country)
    });
    for country in manifest.countries.values_mut() {
        country.published.clear();
    }
    let mut table = table_of(&manifest);
    table.retain(|key, _| !APART.contains(&key));
    table
}

/// Adds a change for each value that differs between two tables. An inner table that only one side
/// has is a single change, since its keys could not be applied one at a time.
fn walk(
    kind: &'static str,
    path: &mut Vec<String>,
    old: &Table,
    new: &Table,
    changes: &mut Vec<Change>,
) {
    for key in old.keys().chain(new.keys()).collect::<BTreeSet<_>>() {
        path.push(key.clone());
        match (old.get(key), new.get(key)) {
            (Some(Value::Table(old)), Some(Value::Table(new))) => {
                walk(kind, path, old, new, changes)
            }
            (old, new) if old != new => {
                let [old, new] = [old, new].map(|value| value.map(Value::to_string));
                changes.push(Change {
                    kind,
                    name: path[1..].join("."),
                    old,
                    new,
                    path: path.clone(),
                });
            }
            _ => {}
        }
        path.pop();
    }
}

impl Change {
    /// Makes a copy of `old` in which only this value is taken from `new`.
    pub(super) fn apply(&self, old: &Analysis, new: &Analysis) -> Result<Analysis> {
        let (mut changed, source) = (table_of(old), Value::Table(table_of(new)));
        let value = self
            .path
            .iter()
            .try_fold(&source, |value, key| value.get(key));
        if let [parents @ .., key] = &self.path[..]
            && let Some(parent) = (parents.iter()).try_fold(&mut changed, |table, key| {
                table.get_mut(key)?.as_table_mut()
            })
        {
            match value {
                Some(value) => parent.insert(key.clone(), value.clone()),
                None => parent.remove(key),
            };
        }
        from_table(changed).map_err(|error| Error::new(error.inner().message()))
    }
}
