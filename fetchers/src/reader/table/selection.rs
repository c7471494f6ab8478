//! Choosing the rows that `keep` and `exclude` let through, and telling whose they are.

use std::collections::{BTreeMap, HashMap};

use flow_models::diagnostic::Kind;
use jiff::civil::Date;
use unicode_normalization::UnicodeNormalization;

use super::headings;
use super::layout::Layout;
use super::releases::ReleaseColumn;
use super::time::Time;
use crate::decode::{Column, ReadError, Row, Table, quoted};
use crate::reader::ledger::{Ledger, Place};
use crate::reader::patterns::Patterns;

/// The choice of rows, with what it has met so far.
pub struct Selection<'a> {
    layout: &'a Layout,
    time: Time,
    pub releases: ReleaseColumn,
    places: Places,
    filters: Vec<Filter>,
    any_kept: bool,
    /// This is the furthest that any row came through the filters before it failed one.
    strictest: Option<usize>,
    /// The cells that tell each place from the others, unless the places are countries.
    pub names: BTreeMap<Place, Vec<String>>,
}

enum Places {
    CountryIn(Column),
    /// The file is about one country, which is `None` if it is not wanted.
    Country(Option<Place>),
    /// Each distinct set of cells in these columns is a place, in whatever letter case.
    By {
        columns: Vec<Column>,
        known: HashMap<String, Place>,
        joined: String,
    },
}

struct Filter {
    column: Column,
    patterns: Patterns,
    /// Whether matching rows are the ones to keep.
    keeps: bool,
    /// These are the listed values, as [`bare`] gives them.
    bare_values: Vec<String>,
    /// Most cells repeat the one above, so the last verdict is kept with its text.
    last: Option<(String, Verdict)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Kept,
    SetAside,
    /// Only stray marks kept the cell from matching.
    NearlyKept,
}

impl<'a> Selection<'a> {
    /// The places are those that the columns `by` tell apart, or without them the wanted countries.
    pub fn new(
        table: &Table,
        layout: &'a Layout,
        by: Option<Vec<Column>>,
        ledger: &mut Ledger,
    ) -> Result<Self, ReadError> {
        let releases = ReleaseColumn::find(table, layout, by.as_deref().unwrap_or_default())?;
        let mut filters = Vec::new();
        for (lists, keeps) in [(&layout.keep, true), (&layout.exclude, false)] {
            for (name, values) in lists {
                filters.push(Filter {
                    column: table.column(name)?,
                    patterns: Patterns::new(values),
                    keeps,
                    bare_values: values
                        .iter()
                        .filter(|it| !it.is_empty())
                        .map(|it| bare(it))
                        .collect(),
                    last: None,
                });
            }
        }
        let places = match (by, headings::optional(table, &layout.country_column)?) {
            (Some(columns), _) => Places::By {
                columns,
                known: HashMap::new(),
                joined: String::new(),
            },
            (None, Some(column)) => Places::CountryIn(column),
            (None, None) => {
                Places::Country(layout.country.as_deref().and_then(|name| ledger.find(name)))
            }
        };
        Ok(Self {
            layout,
            time: Time::find(table, layout)?,
            releases,
            places,
            filters,
            any_kept: false,
            strictest: None,
            names: BTreeMap::new(),
        })
    }

    /// The place and the release of a row that is to be read.
    pub fn admit(
        &mut self,
        row: Row<'_>,
        ledger: &mut Ledger,
    ) -> Result<Option<(Place, Option<Date>)>, ReadError> {
        let Some(place) = self.place_of(row, ledger) else {
            return Ok(None);
        };
        let (release, latest) = (self.releases.of(row)?, self.layout.release);
        Ok((latest.is_none() || release <= latest).then_some((place, release)))
    }

    /// A row that has no place is counted in the ledger.
    fn place_of(&mut self, row: Row<'_>, ledger: &mut Ledger) -> Option<Place> {
        let country = match self.places {
            Places::CountryIn(column) => Some(ledger.place_of(row, column)?),
            Places::Country(None) => {
                ledger.pass_over();
                return None;
            }
            Places::Country(place) => place,
            Places::By { .. } => None,
        };
        if !self.passes(row, country, ledger) {
            if let Some(country) = country {
                ledger.exclude(country, "rows set aside by the filters");
            }
            return None;
        }
        if self.time.is_total(row) {
            ledger.count(country, Kind::Redundant, "rows of totals set aside");
            return None;
        }
        let Places::By {
            columns,
            known,
            joined,
        } = &mut self.places
        else {
            return country;
        };
        row.key(columns, joined);
        if let Some(&place) = known.get(joined) {
            return Some(place);
        }
        let place = *known
            .entry(joined.to_lowercase())
            .or_insert_with(|| ledger.add_place(""));
        known.insert(joined.clone(), place);
        let names = || {
            columns
                .iter()
                .map(|&it| row.text(it).into_owned())
                .collect()
        };
        self.names.entry(place).or_insert_with(names);
        Some(place)
    }

    fn passes(&mut self, row: Row<'_>, place: Option<Place>, ledger: &mut Ledger) -> bool {
        for (index, filter) in self.filters.iter_mut().enumerate() {
            let text = row.text(filter.column);
            match filter.judge(&text) {
                Verdict::Kept => continue,
                Verdict::SetAside => {}
                Verdict::NearlyKept => {
                    let what = format!(
                        "rows of {} set aside, though a value under `keep` is nearly the same",
                        quoted(&text)
                    );
                    ledger.count_warning(place, Kind::EXCLUDED, what);
                }
            }
            self.strictest = self.strictest.max(Some(index));
            return false;
        }
        self.any_kept = true;
        true
    }

    /// Refuses filters that no row passed, as happens when a value under `keep` is mistyped.
    pub fn check(&self, table: &Table, ledger: &mut Ledger) -> Result<(), ReadError> {
        let (false, Some(index)) = (self.any_kept, self.strictest) else {
            return self.releases.check(table, self.layout, ledger);
        };
        let hint = "check the year, or the values under `keep` and `exclude`, against this column";
        let error = table.error("no row is left after filtering", hint);
        Err(error.in_column(table.heading(self.filters[index].column)))
    }
}

impl Filter {
    fn judge(&mut self, text: &str) -> Verdict {
        if let Some((_, verdict)) = self.last.as_ref().filter(|(last, _)| last == text) {
            return *verdict;
        }
        let verdict = if self.patterns.matches(text) == self.keeps {
            Verdict::Kept
        } else if self.keeps && !text.is_empty() && self.bare_values.contains(&bare(text)) {
            Verdict::NearlyKept
        } else {
            Verdict::SetAside
        };
        self.last = Some((text.to_owned(), verdict));
        verdict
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
