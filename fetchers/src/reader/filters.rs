//! The settings `keep` and `exclude`, which choose a table's rows by the text in their columns.

use std::collections::{BTreeMap, HashSet};

use unicode_normalization::UnicodeNormalization;

use super::patterns::Patterns;
use crate::decode::{Column, ReadError, Row, Table, quoted};

/// The values that a setting lists, by the heading of their column.
type Lists = BTreeMap<String, Vec<String>>;

struct Filter {
    column: Column,
    patterns: Patterns,
    /// Whether matching rows are the ones to keep.
    keeps: bool,
    /// These are the listed values, as [`bare`] gives them.
    bare_values: HashSet<String>,
}

/// All of a table's filters, with what they have met so far.
pub struct Filters {
    filters: Vec<Filter>,
    any_kept: bool,
    /// This is the furthest that any row came through the filters before it failed one.
    strictest: Option<usize>,
}

/// What the filters make of one row.
pub enum Verdict {
    Kept,
    SetAside,
    /// Only stray marks kept the row from matching. The text says so, for a count to follow.
    NearlyKept(String),
}

impl Filters {
    pub fn new(table: &Table, keep: &Lists, exclude: &Lists) -> Result<Self, ReadError> {
        let mut filters = Vec::new();
        for (lists, keeps) in [(keep, true), (exclude, false)] {
            for (name, patterns) in lists {
                filters.push(Filter {
                    column: table.column(name)?,
                    patterns: Patterns::new(patterns),
                    keeps,
                    bare_values: (patterns.iter().filter(|it| !it.is_empty()))
                        .map(|it| bare(it))
                        .collect(),
                });
            }
        }
        Ok(Self {
            filters,
            any_kept: false,
            strictest: None,
        })
    }

    pub fn judge(&mut self, row: Row<'_>) -> Verdict {
        let fails = |it: &Filter| it.patterns.matches(&row.text(it.column)) != it.keeps;
        let Some(failed) = self.filters.iter().position(fails) else {
            self.any_kept = true;
            return Verdict::Kept;
        };
        self.strictest = self.strictest.max(Some(failed));
        let filter = &self.filters[failed];
        let text = row.text(filter.column);
        if filter.keeps && !text.is_empty() && filter.bare_values.contains(&bare(&text)) {
            return Verdict::NearlyKept(format!(
                "rows of {} set aside, though a value under `keep` is nearly the same",
                quoted(&text)
            ));
        }
        Verdict::SetAside
    }

    /// Refuses filters that no row passed, as happens when a value under `keep` is mistyped.
    pub fn check(&self, table: &Table, hint: &str) -> Result<(), ReadError> {
        let (false, Some(index)) = (self.any_kept, self.strictest) else {
            return Ok(());
        };
        let error = table.error("no row is left after filtering", hint);
        Err(error.in_column(table.heading(self.filters[index].column)))
    }
}

/// `text` in plain small letters, without punctuation at its ends.
fn bare(text: &str) -> String {
    let text = text.trim_matches(['.', ',', ';', ':', '!', '\'', '"', '`', '*']);
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    text.nfkc().flat_map(char::to_lowercase).collect()
}
