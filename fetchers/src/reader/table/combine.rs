//! From one country's cells to one value for each period and series.

use std::collections::{BTreeMap, BTreeSet};

use jiff::ToSpan;

use super::gather::{Entry, Series};
use super::layout::{Holds, Layout};
use super::time;
use crate::decode::{ReadError, Table, dates};
use crate::reader::bands::{self, Bands};
use crate::reader::ledger::{Ledger, Place};
use crate::reader::sum::sum;
use crate::records::{Ages, Period};

/// The sum of a series' parts in one period.
#[derive(Clone, Copy)]
pub struct Total {
    pub period: Period,
    pub series: Series,
    pub value: f64,
    pub line: u64,
}

/// One country's part of the work.
pub struct Combiner<'a> {
    pub table: &'a Table,
    pub layout: &'a Layout,
    pub ledger: &'a mut Ledger,
    pub place: Place,
}

impl Combiner<'_> {
    /// Totals in order of time, with bands that do not overlap within a period.
    pub fn totals(&mut self, mut entries: Vec<Entry>) -> Result<Vec<Total>, ReadError> {
        entries.sort_unstable_by_key(|entry| (entry.period, entry.series, entry.part, entry.line));
        self.refuse_repeats(&entries)?;
        self.check_periods(&entries)?;
        let entries = self.finest_bands(entries)?;
        Ok(self.add_parts(&entries))
    }

    pub fn error(&self, problem: impl std::fmt::Display, hint: &str) -> ReadError {
        let country = self.ledger.name(self.place);
        self.table.error(format!("for {country}, {problem}"), hint)
    }

    fn refuse_repeats(&self, entries: &[Entry]) -> Result<(), ReadError> {
        let key = |entry: &Entry| (entry.period, entry.series, entry.part);
        match entries
            .windows(2)
            .find(|pair| key(&pair[0]) == key(&pair[1]))
        {
            Some([one, other]) if !self.layout.adds_repeats() => Err(self
                .error(
                    format!("this row counts the same thing as line {}", one.line),
                    "remove one of them; if another column tells them apart, the `table` reader \
                     can add them up with `sum_over` or choose with `keep`",
                )
                .on_line(other.line)),
            _ => Ok(()),
        }
    }

    fn check_periods(&self, entries: &[Entry]) -> Result<(), ReadError> {
        let mut periods: Vec<_> = entries
            .iter()
            .map(|entry| (entry.period, entry.line))
            .collect();
        periods.dedup_by_key(|period| period.0);
        let length = |period: Period| dates::days_between(period.first, period.last).min(27);
        for pair in periods.windows(2) {
            let ((one, one_line), (other, line)) = (pair[0], pair[1]);
            let in_step = length(one) != 6 || dates::days_between(one.first, other.first) % 7 == 0;
            if !self.layout.is_cumulative() && (length(one) != length(other) || !in_step) {
                let problem =
                    format!("this row's period is out of step with that of line {one_line}");
                return Err(self
                    .error(problem, "correct the date, or the `period` setting")
                    .on_line(line));
            }
        }
        let days: Vec<_> = periods.iter().map(|period| period.0.last).collect();
        let taken_as_days =
            self.layout.period.is_none() && periods.iter().all(|p| length(p.0) == 0);
        if taken_as_days && !self.layout.is_cumulative() && time::are_not_daily(&days) {
            return Err(self.error(
                "the dates are a week or more apart, so the counts may not be daily",
                r#"with the `table` reader, set `period` to "week-ending", "week-starting", "month" or "day""#,
            ));
        }
        Ok(())
    }

    /// Sets aside totals and subtotals. Doses keep their total, which is used to share them out.
    fn finest_bands(&mut self, entries: Vec<Entry>) -> Result<Vec<Entry>, ReadError> {
        let bands_of = |entries: &[Entry]| -> Bands {
            let bands = entries.iter().map(|entry| entry.series.ages);
            bands.filter(|&band| band != Ages::ALL).collect()
        };
        let overall = bands_of(&entries);
        if overall.is_empty() {
            return Ok(entries);
        }
        let mut kept = Vec::with_capacity(entries.len());
        for period in entries.chunk_by(|one, next| one.period == next.period) {
            let present = bands_of(period);
            // A table of new counts may leave out the bands that have none.
            let known = if self.layout.is_cumulative() {
                &present
            } else {
                &overall
            };
            let mut finest = present.clone();
            if bands::overlap(&present).is_some() {
                finest.retain(|&band| {
                    !(bands::is_subtotal(band, known)
                        && present.iter().any(|&finer| bands::is_within(finer, band)))
                });
            }
            if let Some((one, other)) = bands::overlap(&finest) {
                let line = period
                    .iter()
                    .find(|entry| entry.series.ages == other)
                    .map_or(0, |entry| entry.line);
                let problem = format!("the bands {one} and {other} overlap");
                return Err(self
                    .error(problem, r#"give one of them as "skip" under `bands`"#)
                    .on_line(line));
            }
            for entry in period {
                let ages = entry.series.ages;
                if finest.contains(&ages)
                    || (ages == Ages::ALL && self.layout.holds == Holds::Doses)
                {
                    kept.push(*entry);
                } else if finest.is_empty() && entry.value.is_some_and(|value| value != 0.0) {
                    self.ledger
                        .count_fault(self.place, "totals set aside on dates that have no bands");
                } else {
                    self.ledger
                        .count(self.place, "totals and subtotals of finer bands set aside");
                }
            }
        }
        Ok(kept)
    }

    fn add_parts(&mut self, entries: &[Entry]) -> Vec<Total> {
        // A running total or a population is too low if one of its parts has no row.
        let mut parts: BTreeMap<Series, BTreeSet<_>> = BTreeMap::new();
        if self.layout.is_cumulative() || self.layout.holds == Holds::Population {
            let by_series = self.layout.holds != Holds::Population;
            let all: BTreeSet<_> = entries.iter().map(|entry| entry.part.0).collect();
            for entry in entries {
                let parts = parts.entry(entry.series).or_default();
                parts.insert(entry.part);
                if !by_series {
                    parts.extend(all.iter().map(|&name| (name, entry.part.1)));
                }
            }
        }
        let mut totals = Vec::new();
        for cells in
            entries.chunk_by(|one, next| (one.period, one.series) == (next.period, next.series))
        {
            let Entry {
                period,
                series,
                line,
                ..
            } = cells[0];
            if cells.iter().any(|cell| cell.value.is_none()) {
                let what = "values left out because a cell is missing";
                // One lineage left out raises the shares of the others.
                match self.layout.holds {
                    Holds::Sequences => self.ledger.count_fault(self.place, what),
                    _ => self.ledger.count(self.place, what),
                }
            } else if parts
                .get(&series)
                .is_some_and(|parts| cells.len() < parts.len())
            {
                self.ledger.count_fault(
                    self.place,
                    "values left out because a row to be added is missing",
                );
            } else {
                let value = sum(cells.iter().filter_map(|cell| cell.value))
                    * self.layout.scale.unwrap_or(1.0);
                totals.push(Total {
                    period,
                    series,
                    value,
                    line,
                });
            }
        }
        totals
    }
}

/// Turns running totals into the counts since each series' previous value.
pub fn differences(totals: &mut [Total]) {
    let mut previous: BTreeMap<Series, Total> = BTreeMap::new();
    for total in totals {
        if let Some(before) = previous.insert(total.series, *total) {
            total.value -= before.value;
            total.period.first = before.period.last.saturating_add(1.day());
        }
    }
}
