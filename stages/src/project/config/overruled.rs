//! Finds the settings that a frozen snapshot overrules, so that the user can be told of them.

use std::collections::BTreeMap;

use toml::Table;

use super::analysis::Analysis;
use super::table::{flatten, table_of};

/// Lists, as `KEY = VALUE`, the parameters of a `snapshot` that its source `list` no longer has.
pub(super) fn changed_parameters(snapshot: &Analysis, list: &Analysis) -> Vec<String> {
    let pinned = table_of(&snapshot.parameters);
    let listed = table_of(&list.parameters);
    let listed = flatten(&listed);
    flatten(&pinned)
        .into_iter()
        .filter(|setting| !listed.contains(setting))
        .map(|(key, value)| format!("{key} = {value}"))
        .collect()
}

/// Lists the keys of `file` that have another value in the `analysis`.
pub(super) fn ignored_keys(file: &Table, analysis: &Analysis) -> Vec<String> {
    let mut settings = table_of(&analysis.manifest);
    settings.extend(table_of(&analysis.parameters));
    let settings: BTreeMap<_, _> = flatten(&settings).into_iter().collect();
    let mut ignored = Vec::new();
    for (key, typed) in flatten(file) {
        let is_in_force = settings.get(&key).is_some_and(|own| is_same(own, typed));
        // Pinning rewrites every source, so a difference there is no news.
        if !is_in_force && !key.starts_with("sources.") {
            ignored.push(key);
        }
    }
    ignored
}

/// Compares two values as settings, for which 2 and 2.0 are the same although TOML tells them apart.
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
