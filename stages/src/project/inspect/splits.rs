//! Guesses what to do with columns that give several rows for one date and age.

use std::collections::BTreeMap;

use flow_fetchers::decode::{heading_key, names_a_total, quoted};
use flow_fetchers::reader::is_release_heading;

use super::entry::Entry;
use super::sample::{Looks, Sample, Sampled};
use super::values::likeliness;
use super::words::{self, holds_in, mentions};

/// Adds `keep` and `sum_over` until no two rows count the same thing, and returns one row for
/// each thing that is counted.
pub fn guess(sample: &Sample, values: &[&Sampled], entry: &mut Entry) -> Vec<usize> {
    let mut rows = Vec::from_iter(0..sample.rows);
    if entry.has_any(&["count_rows"]) {
        return rows;
    }
    let is_value = |column: &Sampled| values.iter().any(|value| value.name == column.name);
    let named = Vec::from_iter(entry.columns().into_iter().map(heading_key));
    let others = sample.columns.iter().filter(|column| !is_value(column));
    let (mut key, mut candidates): (Vec<_>, Vec<_>) =
        others.partition(|it| named.contains(&heading_key(&it.name)));
    candidates.retain(|it| {
        it.looks != Looks::Numbers || it.is_about(words::CODE) || it.is_about(words::PARTS)
    });
    // Rows that differ only in another date may be vintages of one count, which do not add up.
    candidates.retain(|it| !matches!(it.looks, Looks::Dates | Looks::Weeks | Looks::Months));
    candidates.retain(|it| !is_release_heading(&it.name));
    // Labels in words come first, since only they can show which row is a total.
    candidates.sort_by_key(|column| column.looks == Looks::Numbers);
    let mut sum_over = Vec::new();
    for column in candidates {
        let before = last_of_each(&key, &rows).len();
        key.push(column);
        if last_of_each(&key, &rows).len() == before {
            key.pop();
        } else if let Some(label) = label_to_keep(column, entry) {
            rows.retain(|&row| column.at(row).text == label);
            let doubt = format!("{:?} has {}", column.name, some_labels(column));
            entry.keep(&column.name, label, doubt);
            if words::has_other_causes(label) {
                entry.doubt(format!("{label:?} {}", words::OTHER_CAUSES_DOUBT));
            }
        } else {
            sum_over.push(column);
        }
    }
    if !sum_over.is_empty() {
        let names = Vec::from_iter(sum_over.iter().map(|it| &*it.name));
        entry.suppose(
            "sum_over",
            names,
            "rows that differ only in these columns are added up",
        );
    }
    last_of_each(&key, &rows)
}

/// The last of the `rows` that have each combination of the `columns`, such as the latest release.
pub fn last_of_each(columns: &[&Sampled], rows: &[usize]) -> Vec<usize> {
    let combination = |row: usize| Vec::from_iter(columns.iter().map(|column| column.cells[row]));
    let last = BTreeMap::from_iter(rows.iter().map(|&row| (combination(row), row)));
    last.into_values().collect()
}

/// The label of the rows to read, unless the column's labels are parts that add up. A total among
/// those is left for the reader to find.
fn label_to_keep<'a>(column: &'a Sampled, entry: &Entry) -> Option<&'a str> {
    let find = |test: &dyn Fn(&str) -> bool| column.texts().find(|label| test(label));
    let holds = entry.text("holds").and_then(holds_in);
    if column.is_about(words::PARTS) {
        return None;
    }
    // Labels that name what is counted are different measures, which must never be added up.
    let is_measure = |label: &str| {
        holds_in(label).is_some() || mentions(label, words::COVID) || words::has_other_causes(label)
    };
    let likeliest = |test: &dyn Fn(&str) -> bool| {
        (column.texts().filter(|label| test(label))).min_by_key(|label| likeliness(label, holds))
    };
    find(&|label| label == "detections")
        .or_else(|| {
            likeliest(&|label| {
                let is_wanted = holds.is_some() && holds_in(label) == holds;
                (is_wanted || mentions(label, words::COVID)) && !words::has_other_causes(label)
            })
        })
        .or_else(|| find(&names_a_total))
        .or_else(|| likeliest(&is_measure))
}

pub fn some_labels(column: &Sampled) -> String {
    const SHOWN: usize = 4;
    let shown = Vec::from_iter(column.texts().take(SHOWN).map(quoted)).join(", ");
    match column.texts().count().saturating_sub(SHOWN) {
        0 => shown,
        rest => format!("{shown} and {rest} more"),
    }
}
