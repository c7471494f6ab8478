//! From one country's cells to one value for each period and series.

use std::collections::{BTreeMap, BTreeSet};

use flow_models::diagnostic::Kind;
use jiff::ToSpan;

use super::combiner::Combiner;
use super::entries::{self, Entries, Entry, Part, Series, Total};
use super::layout::{Holds, Spacing};
use super::time;
use crate::decode::{ReadError, dates};
use crate::reader::sum::sum;
use crate::records::{Ages, Period};

/// One country's totals, in order of time.
#[derive(Default)]
pub struct Totals {
    /// The bands of one period do not overlap, though a total over all ages may stand beside them.
    pub aged: Vec<Total>,
    pub of_unknown_age: Vec<Total>,
    /// These bands have a row in the period, but no value that could be used.
    pub lacking: BTreeMap<Period, Vec<Ages>>,
}

impl Combiner<'_> {
    pub fn totals(&mut self, entries: Entries) -> Result<Totals, ReadError> {
        let Entries {
            mut aged,
            mut of_unknown_age,
        } = entries;
        entries::sort(&mut aged);
        entries::sort(&mut of_unknown_age);
        self.refuse_repeats(&aged)?;
        self.check_periods(&aged, &of_unknown_age)?;
        self.start_at_zero(&mut aged);
        let finest = self.finest_bands(&aged)?;
        self.compare_with_totals(&aged, &finest, &of_unknown_age);
        let mut totals = self.add_parts(&finest);
        of_unknown_age.retain(|entry| entry.value.is_some());
        totals.of_unknown_age = by_series(&of_unknown_age)
            .map(|cells| self.add(cells))
            .collect();
        Ok(totals)
    }

    fn refuse_repeats(&self, entries: &[Entry]) -> Result<(), ReadError> {
        let repeat = entries
            .windows(2)
            .find(|pair| pair[0].key() == pair[1].key());
        let (Some([one, other]), false) = (repeat, self.layout.adds_repeats()) else {
            return Ok(());
        };
        let mut hint = String::from(if self.layout.is_rate() {
            "if another column tells them apart, choose the rows of the whole population with `keep`"
        } else {
            "if another column tells them apart, the `table` reader can add up its regions or sexes \
             with `sum_over`, or choose among its measures with `keep`"
        });
        if matches!(self.layout.period, Some(Spacing::Week | Spacing::Month)) {
            hint += "; if their dates differ, remove `period`";
            hint += self.hint_at_rolling_sums();
        }
        hint += "; remove a row only if it is a copy";
        let problem = format!(
            "this row counts the same thing as {}",
            self.table.place(one.line)
        );
        Err(self.error(problem, hint).on_line(other.line))
    }

    fn hint_at_rolling_sums(&self) -> &'static str {
        if self.layout.holds.is_counts() {
            ", and for sums over the last 7 days set `rolling_days` to 7"
        } else {
            ""
        }
    }

    fn check_periods(&self, aged: &[Entry], of_unknown_age: &[Entry]) -> Result<(), ReadError> {
        let layout = self.layout;
        if layout.is_cumulative() || layout.rolling_days.is_some() {
            return Ok(());
        }
        let mut periods = Vec::from_iter(
            aged.iter()
                .chain(of_unknown_age)
                .map(|it| (it.period, it.line)),
        );
        periods.sort_by_key(|period| period.0);
        periods.dedup_by_key(|period| period.0);
        for pair in periods.windows(2) {
            let ((one, one_line), (other, line)) = (pair[0], pair[1]);
            if layout.end_date_column.is_some() {
                if other.first <= one.last {
                    let problem = format!(
                        "this row's period overlaps that of {}",
                        self.table.place(one_line)
                    );
                    let hint =
                        "correct the dates; a period includes both its first and its last day";
                    return Err(self.error(problem, hint).on_line(line));
                }
            } else if !are_in_step(one, other) {
                let problem = format!(
                    "this row's period is out of step with that of {}",
                    self.table.place(one_line)
                );
                let rolling = self.hint_at_rolling_sums();
                let hint =
                    format!("correct the date; if the rows are daily, remove `period`{rolling}");
                return Err(self.error(problem, hint).on_line(line));
            }
        }
        let days: Vec<_> = periods.iter().map(|period| period.0.last).collect();
        let taken_as_days = layout.period.is_none()
            && layout.end_date_column.is_none()
            && !layout.is_line_list()
            && periods.iter().all(|period| period.0.first == period.0.last);
        if taken_as_days && time::are_not_daily(&days) {
            return Err(self.error(
                "the dates are a week or more apart, so the counts may not be daily",
                r#"with the `table` reader, set `period` to "week-ending", "week-starting", "month" or "day""#,
            ));
        }
        Ok(())
    }

    fn add_parts(&mut self, entries: &[Entry]) -> Totals {
        let expected = self.expected_parts(entries);
        let mut totals = Totals::default();
        for cells in by_series(entries) {
            let Entry { period, series, .. } = cells[0];
            let parts = cells.chunk_by(|one, next| one.part == next.part).count();
            if cells.iter().any(|cell| cell.value.is_none()) {
                let what = "values left out because a cell is missing";
                // One lineage left out raises the shares of the others.
                match self.layout.holds {
                    Holds::Sequences => self.ledger.count_fault(self.place, Kind::EXCLUDED, what),
                    _ => self.ledger.count(self.place, Kind::EXCLUDED, what),
                }
            } else if expected.get(&series).is_some_and(|all| parts < all.len()) {
                let what = "values left out because a row to be added is missing";
                self.ledger.count_fault(self.place, Kind::EXCLUDED, what);
                if self.layout.holds != Holds::Population && self.layout.absent.is_none() {
                    let what = r#"values that `absent = "zero"` may bring back, if rows of 0 are left out"#;
                    self.ledger.count_fault(self.place, Kind::Doubted, what);
                }
            } else {
                totals.aged.push(self.add(cells));
                continue;
            }
            totals.lacking.entry(period).or_default().push(series.ages);
        }
        totals
    }

    /// The parts that each series must have, where its sum is too low if one has no row.
    fn expected_parts(&self, entries: &[Entry]) -> BTreeMap<Series, BTreeSet<Part>> {
        let layout = self.layout;
        let is_population = layout.holds == Holds::Population;
        let mut expected: BTreeMap<Series, BTreeSet<Part>> = BTreeMap::new();
        if layout.is_cumulative()
            || is_population
            || (layout.holds.is_counts() && !layout.absent_is_zero())
        {
            let rows: BTreeSet<_> = entries.iter().map(|entry| entry.part.row).collect();
            for entry in entries {
                let parts = expected.entry(entry.series).or_default();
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
            series: cells[0].series,
            value: value * self.layout.scale.unwrap_or(1.0),
            line: cells[0].line,
        }
    }
}

/// Splits sorted entries into the runs that are added up.
fn by_series(entries: &[Entry]) -> impl Iterator<Item = &[Entry]> {
    entries.chunk_by(|one, next| (one.period, one.series) == (next.period, next.series))
}

/// Whether two periods are both days, both months, or weeks that start on the same weekday.
fn are_in_step(one: Period, other: Period) -> bool {
    let length = |period: Period| dates::days_between(period.first, period.last).min(27);
    length(one) == length(other)
        && (length(one) != 6 || dates::days_between(one.first, other.first) % 7 == 0)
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
