//! One quantity over time, and the ways in which it can change too much between two copies.

use std::collections::BTreeMap;

use flow_fetchers::records::Period;
use flow_models::calendar::{Date, days_between};

/// A total may fall to this share of what it was, and the same dates may rise by its inverse.
const LEAST_SHARE: f64 = 0.8;

/// Counts below this are not judged, since an ordinary correction may move them by a fifth.
const LEAST_COUNT: f64 = 100.0;

/// New dates may add to a total at this many times the fastest pace so far.
const MOST_PACE: f64 = 4.0;

/// A week may have this many times the count of any week near it. An extra digit makes it ten.
const MOST_SPIKE: f64 = 5.0;

/// This many periods on either side of one are near it.
const NEAR: usize = 8;

/// Two totals are those of the same state if they differ by no more than this share.
const SAME_WITHIN: f64 = 0.05;

#[derive(Clone, Debug, Default)]
pub(super) struct Quantity {
    values: BTreeMap<Period, f64>,
    /// The total, if the quantity has no dates.
    pub undated: f64,
    /// Whether the first value includes all that came before it.
    pub is_running: bool,
    /// Whether it follows the epidemic from week to week, unlike doses or a backlog of deaths.
    pub is_smooth: bool,
    /// A pace per day that is plausible although this series has not shown it.
    pub known_pace: f64,
    /// Whether it is of a campaign in its first weeks, in which any rise is plausible.
    pub is_starting: bool,
}

/// A change beyond what revisions and new dates bring. A number is the ratio of the two totals.
#[derive(Clone, Copy, Debug)]
pub(super) enum Change {
    Fell(f64),
    /// The dates that both copies have add up to much more.
    Rose(f64),
    /// The new dates add too much too fast.
    Raced(f64),
    Spiked {
        period: Period,
        times: f64,
    },
}

impl Quantity {
    pub fn add(&mut self, period: Period, value: f64) {
        *self.values.entry(period).or_default() += value;
    }

    pub fn first_day(&self) -> Option<Date> {
        Some(self.values.keys().next()?.first)
    }

    pub fn last_day(&self) -> Option<Date> {
        Some(self.values.keys().next_back()?.last)
    }

    /// The part that a window which opens on this day can show.
    pub fn since(mut self, opening: Option<Date>) -> Self {
        if !self.is_running {
            self.known_pace = self.pace();
            (self.values).retain(|period, _| Some(period.last) >= opening);
        }
        self
    }

    fn total(&self) -> f64 {
        self.undated + self.values.values().sum::<f64>()
    }

    /// The total over the dates that `other` spans.
    fn total_beside(&self, other: &Self) -> f64 {
        let first = other.first_day().filter(|_| !self.is_running);
        let is_within =
            |period: &Period| Some(period.last) >= first && Some(period.first) <= other.last_day();
        let within = self.values.iter().filter(|(period, _)| is_within(period));
        self.undated + within.map(|(_, value)| value).sum::<f64>()
    }

    /// What the dates after the last of `other` add.
    fn added_to(&self, other: &Self) -> f64 {
        let is_later = |period: &Period| Some(period.first) > other.last_day();
        let later = self.values.iter().filter(|(period, _)| is_later(period));
        match self.is_running && self.first_day() > other.last_day() {
            true => self.total() - other.total(),
            false => later.map(|(_, value)| value).sum(),
        }
    }

    /// The highest value per day.
    pub fn pace(&self) -> f64 {
        let values = self.values.iter().skip(self.is_running.into());
        values.map(per_day).fold(self.known_pace, f64::max)
    }

    pub fn changes_from(&self, old: &Self) -> Vec<Change> {
        let mut changes = Vec::new();
        let (total, base) = (self.total(), old.total().max(LEAST_COUNT));
        if old.total() >= LEAST_COUNT && total < LEAST_SHARE * base && !self.corrects(old) {
            changes.push(Change::Fell(total / base));
        }
        // A series that has only just begun has nothing to be judged by.
        if old.total() < 1.0 || old.is_starting {
            return changes;
        }
        if LEAST_SHARE * self.total_beside(old) > base {
            changes.push(Change::Rose(self.total_beside(old) / old.total()));
        }
        if let (Some(from), Some(to)) = (old.last_day(), self.last_day()) {
            let added = self.added_to(old);
            let plausible = MOST_PACE * old.pace() * f64::from(days_between(from, to));
            if plausible > 0.0 && added > plausible && LEAST_SHARE * (base + added) > base {
                changes.push(Change::Raced(total / old.total()));
            }
        }
        changes.extend(self.spike(old));
        changes
    }

    /// Whether all that is gone from `old` is one value far above the rest. That was a slip in a
    /// copy which had nothing to be compared with.
    fn corrects(&self, old: &Self) -> bool {
        let highest = old.values.values().copied().fold(0.0, f64::max);
        let rest = old.total() - highest;
        rest > 0.0
            && self.last_day() >= old.last_day()
            && self.total() >= (1.0 - SAME_WITHIN) * rest
            && old.pace() > MOST_PACE * self.pace()
    }

    /// Finds a week or a month, new or much raised since `old`, that towers over those near it.
    /// Single days are not judged, since publishers report backlogs on them.
    fn spike(&self, old: &Self) -> Option<Change> {
        let rows = Vec::from_iter(self.values.iter().filter(|_| self.is_smooth));
        (0..rows.len()).find_map(|index| {
            let (&period, &value) = rows[index];
            let was_known = match old.values.get(&period) {
                Some(before) => LEAST_SHARE * value <= *before,
                None => Some(period.last) < old.first_day(),
            };
            if was_known || value < LEAST_COUNT || days(&period) < 7.0 || index == 0 {
                return None;
            }
            let near = index.saturating_sub(NEAR)..rows.len().min(index + NEAR + 1);
            let others = near.filter(|&other| other != index);
            let highest = others.map(|other| per_day(rows[other])).fold(0.0, f64::max);
            let times = per_day(rows[index]) / highest.max(1.0 / days(&period));
            (times > MOST_SPIKE).then_some(Change::Spiked { period, times })
        })
    }

    /// Whether the `change` only leads back to what an `earlier` copy said.
    pub fn returns_to(&self, earlier: &Self, change: Change) -> bool {
        let is_same = |a: f64, b: f64| (a - b).abs() <= SAME_WITHIN * a.abs().max(b.abs());
        let has_new_dates = self.last_day() > earlier.last_day();
        match change {
            Change::Fell(_) if has_new_dates && self.added_to(earlier) <= 0.0 => false,
            Change::Fell(_) if has_new_dates && earlier.values.is_empty() => false,
            Change::Fell(_) => is_same(self.total_beside(earlier), earlier.total()),
            Change::Raced(_) if has_new_dates => false,
            Change::Rose(_) | Change::Raced(_) => {
                // The earlier copy may have been revised since, by as much as any copy may.
                let shared = earlier.total_beside(self);
                let revision = self.total_beside(earlier) / shared;
                (LEAST_SHARE..=1.0 / LEAST_SHARE).contains(&revision) && !self.outruns(earlier)
            }
            Change::Spiked { period, .. } => (earlier.values.get(&period))
                .is_some_and(|&before| is_same(before, self.values[&period])),
        }
    }

    /// Whether the dates that `earlier` does not reach hold a part that is worth judging. Agreement
    /// on the other dates then says nothing about a rise.
    fn outruns(&self, earlier: &Self) -> bool {
        LEAST_SHARE * (earlier.total() + self.added_to(earlier)) > earlier.total()
    }
}

fn days(period: &Period) -> f64 {
    f64::from(days_between(period.first, period.last) + 1).max(1.0)
}

fn per_day((period, value): (&Period, &f64)) -> f64 {
    value / days(period)
}
