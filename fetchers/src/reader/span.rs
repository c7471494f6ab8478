//! The limit on how far apart a series' dates may lie.

use std::collections::BTreeMap;

use jiff::civil::Date;

use super::ledger::Place;
use crate::decode::{ReadError, Table, dates, limits};

/// The first and last date of each country, with their lines.
#[derive(Default)]
pub struct Spans(BTreeMap<Place, [(Date, u64); 2]>);

impl Spans {
    pub fn include(&mut self, place: Place, date: Date, line: u64) {
        let [first, last] = self.0.entry(place).or_insert([(date, line); 2]);
        *first = (*first).min((date, line));
        *last = (*last).max((date, line));
    }

    pub fn check(&self, table: &Table) -> Result<(), ReadError> {
        self.0
            .values()
            .try_for_each(|&[first, last]| check_span(table, first, last))
    }
}

/// Refuses dates, each with its line, so far apart that one must be mistyped.
pub fn check_span(table: &Table, first: (Date, u64), last: (Date, u64)) -> Result<(), ReadError> {
    if dates::days_between(first.0, last.0) <= limits::SPAN_DAYS {
        return Ok(());
    }
    let problem = format!(
        "{} lies more than the limit of {} years after {} on {}",
        last.0,
        limits::SPAN_DAYS / 365,
        first.0,
        table.place(first.1)
    );
    Err(table
        .error(problem, "correct the mistyped date, or cut the table")
        .on_line(last.1))
}
