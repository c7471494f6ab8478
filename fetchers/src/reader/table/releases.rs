//! Files that hold several releases of the same figures, which must never be added up.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use flow_models::diagnostic::{Diagnostic, Kind};
use jiff::civil::Date;

use super::entries::{self, Entries, Entry};
use super::layout::Layout;
use crate::decode::{Column, ReadError, Row, Table};
use crate::reader::ledger::{Ledger, Place};

/// In a line list only the first two are safe, since a patient too may have a date of release.
const HEADINGS: [&str; 10] = [
    "as_of",
    "vintage",
    "as_of_date",
    "data_as_of",
    "release",
    "release_date",
    "issue",
    "issue_date",
    "version",
    "snapshot_date",
];

/// One place's rows by release. Rows that name none come first.
pub type ByRelease = BTreeMap<Option<Date>, Entries>;

/// The column that dates each row's release, if the table has one.
pub struct ReleaseColumn {
    pub column: Option<Column>,
    /// A column that was found by its heading is dropped if its first cell is no date.
    is_sure: bool,
    dates: HashMap<String, Date>,
}

impl ReleaseColumn {
    /// A column that the settings or `by` give another meaning is not taken for its heading.
    pub fn find(table: &Table, layout: &Layout, by: &[Column]) -> Result<Self, ReadError> {
        let column = match layout.release_column.as_deref() {
            Some("") => None,
            Some(name) => Some(table.column(name)?),
            None => {
                let find = |name: &str| table.optional_column(name).ok().flatten();
                let taken = Vec::from_iter(layout.columns_read().filter_map(find));
                let headings = &HEADINGS[..if layout.is_line_list() {
                    2
                } else {
                    HEADINGS.len()
                }];
                let mut found = headings.iter().filter_map(|name| find(name));
                found.find(|column| !taken.contains(column) && !by.contains(column))
            }
        };
        if layout.release.is_some() && column.is_none() {
            let hint = "set `release_column` to the column that dates them, or remove `release`";
            return Err(table.header_error("no column of releases was found", hint));
        }
        Ok(Self {
            column,
            is_sure: layout.release_column.is_some() || layout.release.is_some(),
            dates: HashMap::new(),
        })
    }

    pub fn of(&mut self, row: Row<'_>) -> Result<Option<Date>, ReadError> {
        let Some(column) = self.column.filter(|&column| !row.is_missing(column)) else {
            return Ok(None);
        };
        let text = row.text(column);
        if let Some(&date) = self.dates.get(&*text) {
            return Ok(Some(date));
        }
        let date = match row.date(column) {
            Err(_) if !self.is_sure => {
                self.column = None;
                return Ok(None);
            }
            date => date?,
        };
        self.is_sure = true;
        self.dates.insert(text.into_owned(), date);
        Ok(Some(date))
    }

    /// Refuses a `release` that comes before all of the file's.
    pub fn check(&self, table: &Table, layout: &Layout) -> Result<(), ReadError> {
        match layout.release.zip(self.dates.values().min().copied()) {
            Some((asked, first)) if asked < first => Err(table.error(
                format!("it has no release as early as {asked}"),
                format!("ask for the first, of {first}, or a later one"),
            )),
            _ => Ok(()),
        }
    }

    pub fn are_several(&self) -> bool {
        self.dates.len() > 1
    }

    /// The latest release that `release` allows.
    pub fn latest(&self, layout: &Layout) -> Option<Date> {
        let dates = self.dates.values().copied();
        dates
            .filter(|&date| layout.release.is_none_or(|asked| date <= asked))
            .max()
    }
}

/// Sorts each release, and makes it all that was known on its date.
///
/// A release that gives most known values again is whole, and what it lacks has been withdrawn.
/// Any other holds only new and changed rows, so the known ones are carried into it.
pub fn complete(releases: ByRelease) -> impl Iterator<Item = (Option<Date>, Entries)> {
    let mut known = Entries::default();
    let mut left = releases.len();
    releases.into_iter().map(move |(date, mut release)| {
        entries::sort(&mut release.aged);
        entries::sort(&mut release.of_unknown_age);
        let mut unsaid = not_among(&known.aged, &release.aged);
        if 2 * unsaid.len() >= known.aged.len() && !known.aged.is_empty() {
            release.aged.append(&mut unsaid);
            let unknown = &mut release.of_unknown_age;
            unknown.extend(not_among(&known.of_unknown_age, unknown));
            entries::sort(&mut release.aged);
            entries::sort(&mut release.of_unknown_age);
        }
        left -= 1;
        if left > 0 {
            known.clone_from(&release);
        }
        (date, release)
    })
}

/// Those of the `earlier` entries that the `later` do not give again. Both are sorted.
fn not_among(earlier: &[Entry], later: &[Entry]) -> Vec<Entry> {
    let mut later = later.iter().peekable();
    let is_unsaid = |entry: &&Entry| {
        while later.next_if(|it| it.key() < entry.key()).is_some() {}
        later.peek().is_none_or(|it| it.key() != entry.key())
    };
    earlier.iter().filter(is_unsaid).copied().collect()
}

/// What a place's latest release says, with a warning if only earlier ones have some periods.
pub fn latest(releases: ByRelease, place: Place, ledger: &mut Ledger) -> Entries {
    let several = releases.values().filter(|_| releases.len() > 1);
    let mut lost = BTreeSet::new();
    lost.extend(several.flat_map(|it| &it.aged).map(|entry| entry.period));
    let (date, entries) = complete(releases).last().unwrap_or_default();
    for entry in &entries.aged {
        lost.remove(&entry.period);
    }
    if let (Some(date), Some(first), Some(last)) = (date, lost.first(), lost.last()) {
        let what = format!(
            "periods between {} and {} left out, since only releases before {date} have them",
            first.first, last.last
        );
        let warning = Diagnostic::warning(Kind::EXCLUDED, what).times(lost.len() as u64);
        ledger.record(Some(place), warning);
    }
    entries
}
