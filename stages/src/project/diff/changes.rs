//! The differences between two analyses, each of which can be made on its own.

use std::collections::BTreeSet;

use flow_fetchers::manifest::Source;
use flow_workflow::RunRecord;
use serde::Serialize;
use toml::{Table, Value};

use crate::error::{Error, Result};
use crate::project::config::{Analysis, table_of};

/// The keys of a manifest that are compared as sources, or that no result depends on.
const APART: [&str; 5] = ["version", "name", "description", "sources", "synthetic"];

#[derive(Clone, Debug, Serialize)]
pub struct Change {
    /// `source`, `parameter` or `manifest`.
    pub kind: &'static str,
    pub name: String,
    /// `None` where there is no such key.
    pub old: Option<String>,
    pub new: Option<String>,
    /// Within an [`Analysis`] as a table.
    #[serde(skip)]
    path: Vec<String>,
}

pub(super) fn between(
    (old_run, old): (&RunRecord, &Analysis),
    (new_run, new): (&RunRecord, &Analysis),
) -> Vec<Change> {
    let mut changes = Vec::new();
    for (name, before) in &old.manifest.sources {
        let was_read = |run: &RunRecord| run.node(&format!("read/{name}")).is_some();
        let Some(after) = new
            .manifest
            .sources
            .get(name)
            .filter(|_| was_read(old_run) && was_read(new_run))
        else {
            continue;
        };
        let describe = |source: &Source| {
            let content = source
                .location
                .blake3
                .map(|digest| digest.short())
                .or(source.location.generated.clone());
            let settings = (before.reader != after.reader)
                .then(|| format!(" read as {}", Value::Table(table_of(&source.reader))));
            Some(content.into_iter().chain(settings).collect::<String>())
        };
        let path = ["manifest", "sources", name].map(str::to_owned).into();
        let change = Change {
            kind: "source",
            name: name.clone(),
            old: describe(before),
            new: describe(after),
            path,
        };
        changes.extend((change.old != change.new).then_some(change));
    }
    walk(
        "parameter",
        &mut vec!["parameters".into()],
        &table_of(&old.parameters),
        &table_of(&new.parameters),
        &mut changes,
    );
    let [before, after] = [old, new].map(|analysis| {
        let mut manifest = analysis.manifest.clone();
        manifest.countries.retain(|country, _| {
            old.countries.contains(country) && new.countries.contains(country)
        });
        manifest
            .countries
            .values_mut()
            .for_each(|entry| entry.published.clear());
        let mut table = table_of(&manifest);
        table.retain(|key, _| !APART.contains(&key));
        table
    });
    walk(
        "manifest",
        &mut vec!["manifest".into()],
        &before,
        &after,
        &mut changes,
    );
    changes
}

/// A table that only one side has is one change, since its parts make no sense apart.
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
    /// `old` with this one change taken from `new`.
    pub(super) fn apply(&self, old: &Analysis, new: &Analysis) -> Result<Analysis> {
        let (mut changed, source) = (Value::Table(table_of(old)), Value::Table(table_of(new)));
        let value = self
            .path
            .iter()
            .try_fold(&source, |value, key| value.get(key));
        if let [parents @ .., key] = &self.path[..]
            && let Some(Value::Table(parent)) = parents
                .iter()
                .try_fold(&mut changed, |value, key| value.get_mut(key))
        {
            match value {
                Some(value) => parent.insert(key.clone(), value.clone()),
                None => parent.remove(key),
            };
        }
        changed
            .try_into()
            .map_err(|error: toml::de::Error| Error::new(error.message()))
    }
}
