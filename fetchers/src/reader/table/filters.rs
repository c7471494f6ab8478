//! Choosing the rows of the wanted countries that `keep` and `exclude` let through.

use std::collections::HashSet;

use unicode_normalization::UnicodeNormalization;

use super::headings;
use super::layout::Layout;
use super::time::Time;
use crate::decode::{Column, ReadError, Row, Table, quoted};
use crate::reader::ledger::{Ledger, Place};
use crate::reader::patterns::Patterns;

struct Filter {
    column: Column,
    patterns: Patterns,
    /// Whether matching rows are the ones to keep.
    keeps: bool,
    /// These are the values to keep, as [`bare`] gives them.
    bare_values: HashSet<String>,
}

impl Filter {
    /// Whether `text`, which failed the filter, differs from a value to keep only by stray marks.
    fn nearly_keeps(&self, text: &str) -> bool {
        self.keeps && !text.is_empty() && self.bare_values.contains(&bare(text))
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

/// The choice of rows, with what it has met so far.
pub struct Selection {
    country: Option<Column>,
    /// This is the country of a file without a column for it, if that country is wanted.
    only: Option<Place>,
    filters: Vec<Filter>,
    any_kept: bool,
    /// This is the furthest that any row came through the filters before it failed one.
    strictest: Option<usize>,
}

impl Selection {
    pub fn new(table: &Table, layout: &Layout, ledger: &mut Ledger) -> Result<Self, ReadError> {
        let mut filters = Vec::new();
        for (lists, keeps) in [(&layout.keep, true), (&layout.exclude, false)] {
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
            country: headings::optional(table, &layout.country_column)?,
            only: layout.country.as_deref().and_then(|name| ledger.find(name)),
            filters,
            any_kept: false,
            strictest: None,
        })
    }

    /// The country of a row that is to be read. Any other row is counted in the ledger.
    pub fn place_of(&mut self, row: Row<'_>, time: Time, ledger: &mut Ledger) -> Option<Place> {
        let place = match (self.country, self.only) {
            (Some(column), _) => ledger.place_of(row, column)?,
            (None, Some(place)) => place,
            (None, None) => {
                ledger.pass_over();
                return None;
            }
        };
        let failed = (self.filters.iter())
            .position(|filter| filter.patterns.matches(&row.text(filter.column)) != filter.keeps);
        if let Some(filter) = failed.map(|index| &self.filters[index]) {
            let text = row.text(filter.column);
            if filter.nearly_keeps(&text) {
                let what = format!(
                    "rows of {} set aside, though a value under `keep` is nearly the same",
                    quoted(&text)
                );
                ledger.count_fault(place, what);
            }
            self.strictest = self.strictest.max(failed);
            ledger.count(place, "rows set aside by the filters");
            return None;
        }
        self.any_kept = true;
        if time.is_total(row) {
            ledger.count(place, "rows of totals over time set aside");
            return None;
        }
        Some(place)
    }

    /// Refuses filters that no row passed, as happens when a value under `keep` is mistyped.
    pub fn check(&self, table: &Table) -> Result<(), ReadError> {
        let (false, Some(index)) = (self.any_kept, self.strictest) else {
            return Ok(());
        };
        let hint = "check the year, or the values under `keep` and `exclude`, against this column";
        let error = table.error("no row is left after filtering", hint);
        Err(error.in_column(table.heading(self.filters[index].column)))
    }
}
