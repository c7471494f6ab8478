//! Files that hold several releases of the same figures, which must never be added up.

use std::collections::{BTreeMap, HashMap};

use flow_models::chance;
use flow_models::diagnostic::{Diagnostic, Kind};
use jiff::civil::Date;

use super::entries::{self, Entries, Entry};
use super::layout::Layout;
use crate::decode::{Column, DateOrder, ReadError, Row, Table, dates, heading_key, quoted};
use crate::reader::ledger::{Ledger, Place};

/// The headings of a column that dates releases.
/// In a line list only the first two are safe, since a patient too may have a date of release.
const RELEASE_HEADINGS: [&str; 10] = [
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

/// A release with fewer known values than this says too little of how the publisher works.
const FEWEST_KNOWN: usize = 10;

/// Whether `heading` is a usual one for a column of releases.
pub fn is_release_heading(heading: &str) -> bool {
    (RELEASE_HEADINGS.iter()).any(|name| heading_key(name) == heading_key(heading))
}

/// Whether `text` could date a release. Codes of five or six digits could pass for a spreadsheet's
/// day or for a week, so they do not count.
pub fn names_a_time(text: &str) -> bool {
    let is_day = |order| dates::day(text, order).is_some();
    text.len() > 6
        && (is_day(DateOrder::DayFirst)
            || is_day(DateOrder::MonthFirst)
            || dates::week(text).is_some())
}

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
                let headings = &RELEASE_HEADINGS[..if layout.is_line_list() {
                    2
                } else {
                    RELEASE_HEADINGS.len()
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
        let week = |error| dates::week(&text).map(|week| week.last).ok_or(error);
        let date = match row.date(column).or_else(week) {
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

    /// Refuses a `release` that comes before all of the file's, and says what was taken unasked.
    pub fn check(
        &self,
        table: &Table,
        layout: &Layout,
        ledger: &mut Ledger,
    ) -> Result<(), ReadError> {
        if let Some((asked, &first)) = layout.release.zip(self.dates.values().min())
            && asked < first
        {
            return Err(table.error(
                format!("it has no release as early as {asked}"),
                format!("ask for the first, of {first}, or a later one"),
            ));
        }
        let is_asked = layout.release_column.is_some() || layout.release.is_some();
        if let Some((column, date)) = self.column.zip(self.latest(layout))
            && !is_asked
            && self.dates.len() > 1
        {
            let heading = quoted(table.heading(column));
            let text = format!(
                "the column {heading} is taken to date releases, of which the latest is of {date}"
            );
            ledger.record(None, Diagnostic::info(Kind::Assumed, text));
        }
        Ok(())
    }

    /// The latest release that `release` allows.
    pub fn latest(&self, layout: &Layout) -> Option<Date> {
        let dates = self.dates.values().copied();
        dates
            .filter(|&date| layout.release.is_none_or(|asked| date <= asked))
            .max()
    }
}

/// All that was known on the date of each release.
pub fn each(releases: ByRelease) -> impl Iterator<Item = (Option<Date>, Entries)> {
    let mut known = Entries::default();
    releases.into_iter().map(move |(date, release)| {
        update(&mut known, release);
        (date, known.clone())
    })
}

/// What a place's latest release says, with a warning if only earlier ones have some values.
pub fn latest(releases: ByRelease, place: Place, ledger: &mut Ledger) -> Entries {
    let date = releases.keys().last().copied().flatten();
    let (mut known, mut withdrawn) = (Entries::default(), Vec::new());
    let halfway = (releases.len() > 1).then(|| releases.values().nth((releases.len() - 1) / 2));
    let earlier = halfway.flatten().map_or(Vec::new(), |it| it.aged.clone());
    for release in releases.into_values() {
        withdrawn.append(&mut update(&mut known, release));
    }
    if let Some(doubt) = shrinkage(&earlier, &known.aged) {
        ledger.record(Some(place), doubt);
    }
    withdrawn.retain(|entry| !is_among(entry, &known.aged));
    entries::sort(&mut withdrawn);
    withdrawn.dedup_by_key(|entry| entry.key());
    if let (Some(date), Some(first), Some(last)) = (date, withdrawn.first(), withdrawn.last()) {
        let what = format!(
            "values between {} and {} left out, since only releases before {date} have them",
            first.period.first, last.period.last
        );
        let warning = Diagnostic::warning(Kind::EXCLUDED, what).times(withdrawn.len() as u64);
        ledger.record(Some(place), warning);
    }
    known
}

/// Doubts releases whose values fall, as they do if each row holds only the reports of its own day.
fn shrinkage(earlier: &[Entry], latest: &[Entry]) -> Option<Diagnostic> {
    let both = earlier.iter().filter_map(|old| {
        let at = latest.binary_search_by_key(&old.key(), Entry::key).ok()?;
        old.value.zip(latest[at].value)
    });
    let (old, new) = both.fold((0.0, 0.0), |sums, it| (sums.0 + it.0, sums.1 + it.1));
    (2.0 * new < old && chance::is_too_few(new, old)).then(|| {
        Diagnostic::doubt(format!(
            "values that add up to {old:.0} in an earlier release add up to only {new:.0} in the latest, which is the one read"
        ))
        .with_hint(r#"if each row holds only new reports, set `release_column = ""` and `absent = "zero"`, and name that column under `sum_over`"#)
    })
}

/// Brings the sorted `known` entries up to a `release`, and returns those that it withdraws.
///
/// A release that gives most known values again is whole, and replaces them all. So is one with as
/// many values for the known periods under other names, as when regions or bands are redrawn. Any
/// other holds only new and changed rows.
fn update(known: &mut Entries, mut release: Entries) -> Vec<Entry> {
    release.fault = known.fault.take().or(release.fault);
    entries::sort(&mut release.aged);
    entries::sort(&mut release.of_unknown_age);
    let restated = || {
        release
            .aged
            .iter()
            .filter(|it| is_among(it, &known.aged))
            .count()
    };
    let last = known.aged.last().map(|it| it.period);
    let redraws = known.aged.len() >= FEWEST_KNOWN
        && 4 * release.aged.partition_point(|it| Some(it.period) <= last) >= 3 * known.aged.len();
    // Nearly always a release only adds to the end of the one before, which needs no search.
    let extends = known.aged.len() <= release.aged.len()
        && (known.aged.iter().zip(&release.aged)).all(|(old, new)| old.key() == new.key());
    if extends && !known.aged.is_empty() {
        *known = release;
    } else if redraws || 2 * restated() > known.aged.len() {
        let mut withdrawn = std::mem::replace(known, release).aged;
        withdrawn.retain(|entry| !is_among(entry, &known.aged));
        return withdrawn;
    } else {
        known.fault = release.fault;
        lay_over(&mut known.aged, release.aged);
        lay_over(&mut known.of_unknown_age, release.of_unknown_age);
    }
    Vec::new()
}

/// Touches only the entries from the first of the `changes` on, so that daily updates stay cheap.
fn lay_over(known: &mut Vec<Entry>, mut changes: Vec<Entry>) {
    let Some(first) = changes.first() else { return };
    let start = known.partition_point(|entry| entry.key() < first.key());
    let mut unchanged = known.split_off(start);
    unchanged.retain(|entry| !is_among(entry, &changes));
    changes.append(&mut unchanged);
    entries::sort(&mut changes);
    known.append(&mut changes);
}

fn is_among(entry: &Entry, sorted: &[Entry]) -> bool {
    sorted
        .binary_search_by_key(&entry.key(), Entry::key)
        .is_ok()
}
