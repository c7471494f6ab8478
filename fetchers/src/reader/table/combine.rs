//! From one place's cells to one value for each period and stratum.

use std::collections::{BTreeMap, BTreeSet};

use flow_models::calendar::{add_days, days_between};
use flow_models::diagnostic::Kind;
use jiff::civil::Date;

use super::combiner::Combiner;
use super::entries::{Entries, Entry, Part, Stratum, Total, by_stratum};
use super::layout::Holds;
use super::time;
use crate::decode::ReadError;
use crate::reader::span::check_span;
use crate::reader::sum::sum;
use crate::records::{Ages, Period};

/// One place's totals, in order of time.
#[derive(Default)]
pub struct Totals {
    /// The bands of one period do not overlap, though a total over all ages may stand beside them.
    pub aged: Vec<Total>,
    pub of_unknown_age: Vec<Total>,
    /// These bands have a row in the period, but no value that could be used.
    pub lacking: BTreeMap<Period, Vec<Ages>>,
}

impl Combiner<'_> {
    /// Adds up sorted entries.
    pub fn totals(&mut self, entries: Entries) -> Result<Totals, ReadError> {
        let Entries {
            mut aged,
            mut of_unknown_age,
            fault,
        } = entries;
        fault.map_or(Ok(()), Err)?;
        self.refuse_repeats(&aged)?;
        self.check_periods(&aged, &of_unknown_age)?;
        self.start_at_zero(&mut aged);
        let finest = self.finest_bands(&aged)?;
        self.compare_with_totals(&aged, &finest, &of_unknown_age);
        self.refuse_totals(&finest)?;
        let mut totals = self.add_parts(&finest);
        of_unknown_age.retain(|entry| entry.value.is_some());
        totals.of_unknown_age = by_stratum(&of_unknown_age)
            .map(|cells| self.add(cells))
            .collect();
        Ok(totals)
    }

    fn check_periods(&self, aged: &[Entry], of_unknown_age: &[Entry]) -> Result<(), ReadError> {
        let layout = self.layout;
        let mut periods = Vec::from_iter(
            aged.iter()
                .chain(of_unknown_age)
                .map(|it| (it.period, it.line)),
        );
        periods.sort_by_key(|period| period.0);
        periods.dedup_by_key(|period| period.0);
        if let (Some(first), Some(last)) = (periods.first(), periods.last()) {
            check_span(self.table, (first.0.last, first.1), (last.0.last, last.1))?;
        }
        if layout.is_cumulative() || layout.rolling_days.is_some() {
            return Ok(());
        }
        // Other roles read a period without a row as empty, so theirs must follow one another.
        let may_shift = layout.end_date_column.is_some()
            || layout.holds.is_counts()
            || layout.holds == Holds::Sequences;
        for &[(one, one_line), (other, line)] in periods.array_windows() {
            let fault = match may_shift {
                true if other.first <= one.last => "overlaps",
                false if !are_in_step(one, other) => "is out of step with",
                _ => continue,
            };
            let problem = format!(
                "this row's period {fault} that of {}",
                self.table.place(one_line)
            );
            let hint = match layout.end_date_column {
                Some(_) => "correct the dates; a period includes both its first and its last day"
                    .to_owned(),
                None => format!("correct the date, or {}", self.hint_at_days()),
            };
            return Err(self.error(problem, hint).on_line(line));
        }
        let taken_as_days = layout.period.is_none()
            && layout.end_date_column.is_none()
            && !layout.is_line_list()
            && periods.iter().all(|period| period.0.first == period.0.last);
        if taken_as_days && self.are_far_apart(&Vec::from_iter(periods.iter().map(|it| it.0.last)))
        {
            return Err(self.error(
                "the dates are 7 or more days apart, so the counts may not be daily",
                r#"with the `table` reader, set `period` to "week-ending", "week-starting", "month" or "day""#,
            ));
        }
        Ok(())
    }

    fn are_far_apart(&self, days: &[Date]) -> bool {
        if !self.layout.holds.is_counts() {
            return time::are_not_daily(days);
        }
        let steps = || {
            days.array_windows()
                .map(|[one, next]| days_between(*one, *next))
        };
        // With the zeros filled in, reports on shifting days are batches in a daily series.
        let are_regular = steps().all(|days| days % 7 == 0) || steps().all(|days| days >= 28);
        // One report that came a day early does not make a weekly series daily.
        let are_mostly_apart = 5 * steps().filter(|&days| days >= 7).count() >= 4 * days.len();
        (are_mostly_apart || time::are_not_daily(days))
            && (are_regular || !self.layout.absent_is_zero())
    }

    fn add_parts(&mut self, entries: &[Entry]) -> Totals {
        let expected = self.expected_parts(entries);
        let mut totals = Totals::default();
        for cells in by_stratum(entries) {
            let Entry {
                period, stratum, ..
            } = cells[0];
            let parts = cells.chunk_by(|one, next| one.part == next.part).count();
            if cells.iter().any(|cell| cell.value.is_none()) {
                let what = "values left out because a cell is missing";
                // One lineage left out raises the shares of the others.
                match self.layout.holds {
                    Holds::Sequences => self.ledger.lose(self.place, what),
                    _ => self.ledger.exclude(self.place, what),
                }
            } else if expected.get(&stratum).is_some_and(|all| parts < all.len()) {
                let what = "values left out because a row to be added is missing";
                self.ledger.lose(self.place, what);
                if self.layout.holds != Holds::Population && self.layout.absent.is_none() {
                    let what = r#"values that `absent = "zero"` may bring back, if rows of 0 are left out"#;
                    self.ledger.count_warning(self.place, Kind::Doubted, what);
                }
            } else {
                totals.aged.push(self.add(cells));
                continue;
            }
            totals.lacking.entry(period).or_default().push(stratum.ages);
        }
        totals
    }

    /// The parts that each stratum must have, where its sum is too low if one has no row.
    fn expected_parts(&self, entries: &[Entry]) -> BTreeMap<Stratum, BTreeSet<Part>> {
        let layout = self.layout;
        let is_population = layout.holds == Holds::Population;
        let mut expected: BTreeMap<Stratum, BTreeSet<Part>> = BTreeMap::new();
        if layout.is_cumulative()
            || is_population
            || (layout.holds.is_counts() && !layout.absent_is_zero())
        {
            let rows: BTreeSet<_> = entries.iter().map(|entry| entry.part.row).collect();
            for entry in entries {
                let parts = expected.entry(entry.stratum).or_default();
                if parts.insert(entry.part) && is_population {
                    parts.extend(rows.iter().map(|&row| Part { row, ..entry.part }));
                }
            }
        }
        expected
    }

    fn add(&self, cells: &[Entry]) -> Total {
        let value = sum(cells.iter().filter_map(|cell| cell.value));
        Total {
            period: cells[0].period,
            stratum: cells[0].stratum,
            value: value * self.layout.scale.unwrap_or(1.0),
            line: cells[0].line,
        }
    }
}

/// Whether two periods are both days, both months, or weeks that start on the same weekday.
fn are_in_step(one: Period, other: Period) -> bool {
    let length = |period: Period| days_between(period.first, period.last).min(27);
    length(one) == length(other)
        && (length(one) != 6 || days_between(one.first, other.first) % 7 == 0)
}

/// Turns running totals into the counts since each stratum's previous value.
pub fn differences(totals: &mut [Total]) {
    let mut previous: BTreeMap<Stratum, Total> = BTreeMap::new();
    for total in totals {
        if let Some(before) = previous.insert(total.stratum, *total) {
            total.value -= before.value;
            total.period.first = add_days(before.period.last, 1);
        }
    }
}
