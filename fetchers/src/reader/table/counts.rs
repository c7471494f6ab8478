//! From one place's totals to counts by period, in which a missing period stays missing.

use std::collections::BTreeMap;

use flow_models::calendar::{add_days, days_between};
use flow_models::chance;
use flow_models::diagnostic::Kind;
use flow_models::series::Total;
use jiff::civil::{Date, date};

use super::combine::Totals;
use super::combiner::Combiner;
use super::entries::bands_of;
use super::time;
use crate::reader::bands::{self, Bands};
use crate::reader::sum::sum;
use crate::records::{Ages, BandCount, Count, Period};

/// Rolling sums are chosen in step with this Sunday, so that weeks are ISO weeks, and stay the
/// same when a file gains a day.
const A_SUNDAY: Date = date(2020, 1, 5);

/// A mistaken running total is put right within this many rows.
const MISTAKEN_ROWS: usize = 14;

/// What was counted at all ages within one period.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PeriodCount {
    pub period: Period,
    /// It is negative where the publisher has corrected earlier counts.
    pub count: f64,
    /// The line of its first row, or 0 for a level that many samples make.
    pub line: u64,
}

impl From<&PeriodCount> for Total {
    fn from(row: &PeriodCount) -> Self {
        Self::new(row.period.into(), row.count)
    }
}

impl Combiner<'_> {
    pub fn counts(&mut self, totals: &Totals) -> Vec<Count> {
        let mut rows = self.by_period(totals);
        self.add_up_bands(&mut rows, totals);
        rows.retain(|row| row.all_ages.is_some() || !row.by_age.is_empty());
        if let Some(days) = self.layout.rolling_days {
            return self.without_overlaps(rows, days.into());
        }
        if self.layout.is_cumulative() {
            return self.rises(rows);
        }
        self.doubt_daily_counts(&rows);
        self.account_for_gaps(rows, totals)
    }

    fn by_period(&self, totals: &Totals) -> Vec<Count> {
        let empty = |period| Count {
            all_ages: None,
            ..Count::of_all_ages(period, 0.0)
        };
        let mut rows = BTreeMap::new();
        for total in &totals.aged {
            let row = rows
                .entry(total.period)
                .or_insert_with(|| empty(total.period));
            match total.stratum.ages {
                Ages::ALL => row.all_ages = Some(total.value),
                ages => row.by_age.push(BandCount::new(ages, total.value)),
            }
        }
        let mut unknown = BTreeMap::new();
        for total in totals
            .of_unknown_age
            .iter()
            .filter(|_| !self.layout.is_rate())
        {
            rows.entry(total.period)
                .or_insert_with(|| empty(total.period));
            unknown.insert(total.period, total.value);
        }
        let mut before = 0.0;
        for (period, row) in &mut rows {
            row.unknown_age = unknown.get(period).copied().unwrap_or(before);
            if self.layout.is_cumulative() {
                before = row.unknown_age;
            }
        }
        rows.into_values().collect()
    }

    /// Gives the periods without a total the sum of their bands, if all of those are there.
    fn add_up_bands(&mut self, rows: &mut [Count], totals: &Totals) {
        let mut overall = bands_of(totals.aged.iter().map(|total| total.stratum));
        overall.extend(
            totals
                .lacking
                .values()
                .flatten()
                .filter(|&&ages| ages != Ages::ALL),
        );
        let never_given = bands::gaps(&bands::merged(&overall));
        let has_only_totals = overall.is_empty() && !totals.aged.is_empty();
        let absent_is_zero = self.layout.absent_is_zero() && !self.layout.is_cumulative();
        let mut any_added = false;
        for row in rows.iter_mut().filter(|row| row.all_ages.is_none()) {
            let present: Bands = row.by_age.iter().map(|band| band.ages).collect();
            let lacks_a_value = (totals.lacking.get(&row.period).into_iter().flatten())
                .any(|&ages| ages != Ages::ALL || present.is_empty());
            let has_every_row = bands::gaps(&present) == never_given && !has_only_totals;
            if self.layout.is_rate() {
                let what = "periods without a rate for all ages, which the bands' rates cannot be added up to";
                self.count(Kind::LeftMissing, what);
            } else if lacks_a_value {
                let what = "periods without a total because a band's value is missing";
                self.ledger
                    .count_warning(self.place, Kind::LeftMissing, what);
            } else if has_every_row || absent_is_zero {
                let values = row.by_age.iter().map(|band| band.value);
                row.all_ages = Some(sum(values.chain([row.unknown_age])));
                any_added = true;
            } else {
                let what = r#"periods without a total because a band has no row, which `absent = "zero"` reads as 0"#;
                self.ledger
                    .count_warning(self.place, Kind::LeftMissing, what);
            }
        }
        if any_added && !overall.is_empty() && !self.layout.is_line_list() {
            for gap in never_given {
                self.warn(
                    Kind::LeftMissing,
                    format!("no row has the ages {gap}, so the totals leave them out"),
                );
            }
        }
    }

    /// Chooses rolling sums over `days` that share no day: first those in step with [`A_SUNDAY`],
    /// then any that fit in between.
    fn without_overlaps(&mut self, mut rows: Vec<Count>, days: i32) -> Vec<Count> {
        let last_day = rows
            .iter()
            .rfind(|row| row.all_ages.is_some())
            .map(|row| row.period.last);
        let anchor = last_day
            .filter(|_| self.scan.ends_on_last_day)
            .unwrap_or(A_SUNDAY);
        let is_out_of_step = |row: &Count| days_between(anchor, row.period.last) % days != 0;
        rows.sort_by_key(|row| (row.all_ages.is_none(), is_out_of_step(row), row.period));
        let mut chosen: BTreeMap<Date, Count> = BTreeMap::new();
        for mut row in rows {
            let last = row.period.last;
            row.period.first = add_days(last, 1 - days);
            let next = chosen.range(row.period.first..).next();
            if next.is_some_and(|(_, next)| next.period.first <= last) {
                let what = "rolling sums passed over because they overlap those in use";
                self.ledger.exclude(self.place, what);
            } else {
                chosen.insert(last, row);
            }
        }
        chosen.into_values().collect()
    }

    /// Turns running totals into the counts between one date and the next.
    fn rises(&mut self, mut rows: Vec<Count>) -> Vec<Count> {
        if rows.iter().any(|row| row.all_ages.is_some()) {
            rows.retain(|row| row.all_ages.is_some());
        }
        let totals = Vec::from_iter(rows.iter().map(|row| row.all_ages.unwrap_or(0.0)));
        let mut rises = Vec::new();
        for (place, [before, after]) in rows.array_windows().enumerate() {
            if restarts(&totals, place) {
                let date = after.period.last;
                self.warn(Kind::LeftMissing, format!("the running total starts again on {date}, so that period's count is unknown"));
            } else {
                rises.push(rise(before, after));
            }
        }
        // A first total has no known start. A series that no other source leads up to takes it for
        // an ordinary count if it is as small as one.
        let usual = rises
            .iter()
            .take(7)
            .filter_map(|row| row.all_ages)
            .fold(0.0, f64::max);
        match (rows.into_iter().next(), rises.first()) {
            (Some(mut first), Some(second)) if self.scan.is_alone && totals[0] <= 2.0 * usual => {
                let length = days_between(second.period.first, second.period.last);
                first.period.first = add_days(first.period.last, -length);
                rises.insert(0, first);
            }
            (Some(_), _) if self.scan.is_alone => {
                let text = format!(
                    "the first total, {}, is left out because nothing says when it was counted",
                    totals[0]
                );
                self.warn(Kind::EXCLUDED, text);
            }
            (Some(_), _) if totals[0] > 0.0 => {
                let what = "first running totals left out because their period has no start";
                self.ledger
                    .count_amount(self.place, Kind::EXCLUDED, what, totals[0]);
            }
            _ => {}
        }
        for fall in rises
            .iter()
            .filter_map(|row| row.all_ages)
            .filter(|&it| it < 0.0)
        {
            self.ledger
                .correct(self.place, "falls kept as corrections", fall);
        }
        rises
    }

    /// Warns of daily values under a heading that speaks of a week, which would count 7 times over.
    fn doubt_daily_counts(&mut self, rows: &[Count]) {
        const SIGNS: [&str; 6] = ["7day", "7t", "7d", "rolling", "weekly", "sevenday"];
        let layout = self.layout;
        let is_daily =
            layout.period.is_none() && rows.iter().all(|row| row.period.first == row.period.last);
        let speaks_of_a_week = |name: &&String| {
            let name = name.to_lowercase().replace([' ', '_', '-'], "");
            SIGNS.iter().any(|sign| name.contains(sign))
        };
        if let Some(name) = layout.values().find(speaks_of_a_week).filter(|_| is_daily) {
            self.warn( Kind::Doubted,format!(
                r#"{name:?} is read as each day's own count; set `rolling_days` to 7 if it is the sum over a week, or `period` to "day""#
            ));
        }
    }

    /// Fills the periods without a row with 0 if `absent` says so, and else counts them.
    fn account_for_gaps(&mut self, rows: Vec<Count>, totals: &Totals) -> Vec<Count> {
        let mut filled: Vec<Count> = Vec::with_capacity(rows.len());
        for row in rows {
            let gap = filled
                .last()
                .filter(|before| days_between(before.period.last, row.period.first) > 1)
                .map(|before| self.between(before.period, row.period));
            for period in gap.into_iter().flatten() {
                if totals.lacking.contains_key(&period) {
                    continue;
                }
                if self.layout.absent_is_zero() {
                    self.count(Kind::CORRECTED, "periods without a row read as 0");
                    filled.push(Count::of_all_ages(period, 0.0));
                } else {
                    self.count(Kind::LeftMissing, "periods without a row left missing");
                }
            }
            filled.push(row);
        }
        filled
    }

    /// The periods that lie between two of the table's.
    fn between(&self, earlier: Period, later: Period) -> Vec<Period> {
        if self.layout.end_date_column.is_some() {
            let gap = Period {
                first: add_days(earlier.last, 1),
                last: add_days(later.first, -1),
            };
            return Vec::from_iter((gap.first <= gap.last).then_some(gap));
        }
        let periods = std::iter::successors(Some(time::next(earlier)), |&it| Some(time::next(it)));
        periods
            .take_while(|period| period.last < later.first)
            .collect()
    }
}

/// Whether the total after `place` starts from nothing again, as with a new year or season. A jump
/// of the same size nearby shows a mistake instead, and a small total may fall so by a correction.
fn restarts(totals: &[f64], place: usize) -> bool {
    let (before, after) = (totals[place], totals[place + 1]);
    let nearby = totals[place.saturating_sub(MISTAKEN_ROWS)..].array_windows();
    let mut steps = nearby
        .take(2 * MISTAKEN_ROWS + 1)
        .map(|[one, next]| next - one);
    after < before / 4.0
        && chance::is_too_few(after, before)
        && !steps.any(|step| step > before / 2.0)
}

/// What was counted after the running totals `before`, up to those of `after`.
fn rise(before: &Count, after: &Count) -> Count {
    let rise_of_band = |band: &BandCount| {
        let earlier = before.by_age.iter().find(|it| it.ages == band.ages)?;
        Some(BandCount::new(band.ages, band.value - earlier.value))
    };
    Count {
        period: Period {
            first: add_days(before.period.last, 1),
            last: after.period.last,
        },
        all_ages: after
            .all_ages
            .zip(before.all_ages)
            .map(|(now, then)| now - then),
        by_age: after.by_age.iter().filter_map(rise_of_band).collect(),
        unknown_age: after.unknown_age - before.unknown_age,
    }
}
