//! How much a country has in a file, and whether a new copy is a plausible successor to the last.

mod quantity;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use flow_cache::codec;
use flow_fetchers::records::{CumulativeDeaths, Per, Period, Recipients, Records};
use flow_models::calendar::{Date, add_days, days_between};

use crate::error::Result;
use quantity::{Change, Quantity};

/// The name of the amount that is the size of the records in bytes.
const DATA: &str = "data";

/// A rate or a risk is judged as the count that it would give in a country of this many people.
const NOMINAL_POPULATION: f64 = 1e7;

/// A campaign takes up to this many days to reach its pace, and all regions to begin reporting.
const DAYS_TO_GET_GOING: i32 = 56;

/// A country's series, each under a name such as "deaths aged 80+". The size of the records alone
/// would not show cells that were blanked, or rows that were lost from a sum.
#[derive(Clone, Debug, Default)]
pub(super) struct Amounts(BTreeMap<String, Quantity>);

/// How a file relates to its earlier copies.
#[derive(Clone, Copy)]
pub(super) enum Extent {
    /// It holds all that they held.
    Whole,
    /// It drops old periods, and now opens on this day. An empty file has no such day.
    Window(Option<Date>),
}

impl Amounts {
    pub fn of(records: &Records) -> Result<Self> {
        let mut amounts = Self::default();
        amounts.count(records);
        let size = codec::encode(records)?.len() as f64;
        amounts.series(DATA).undated = size;
        if matches!(records, Records::Doses(_) | Records::Vaccinations(_)) {
            // A campaign can start from nothing, at the pace that the country has shown before.
            let pace = amounts.0.values().map(Quantity::pace).fold(0.0, f64::max);
            let first = amounts.0.values().filter_map(Quantity::first_day).min();
            let last = amounts.0.values().filter_map(Quantity::last_day).max();
            let days = first
                .zip(last)
                .map(|(first, last)| days_between(first, last));
            for series in amounts.0.values_mut() {
                series.known_pace = pace;
                series.is_starting = days < Some(DAYS_TO_GET_GOING);
            }
        }
        Ok(amounts)
    }

    fn series(&mut self, what: impl Into<String>) -> &mut Quantity {
        self.0.entry(what.into()).or_default()
    }

    fn count(&mut self, records: &Records) {
        let nominal = |unit: Per, value| unit.count(value, NOMINAL_POPULATION);
        match records {
            Records::Deaths(rows) => self.count_deaths(rows),
            Records::Doses(rows) => {
                for row in rows {
                    let ages = (row.ages).map_or(String::new(), |ages| format!(" aged {ages}"));
                    for (dose, count) in [("first", row.first), ("second", row.second)] {
                        (self.series(format!("{dose} doses{ages}"))).add(row.period, count);
                    }
                }
            }
            Records::Vaccinations(doses) => {
                for row in &doses.rows {
                    let series = match row.recipients {
                        Recipients::Aged(ages) => self.series(format!("doses aged {ages}")),
                        Recipients::Everyone => self.series("doses"),
                        // These shrink as the publisher learns the ages.
                        Recipients::OfUnknownAge => continue,
                    };
                    series.is_running |= row.includes_earlier;
                    series.add(row.period, nominal(doses.unit, row.value));
                }
            }
            Records::Counts(counts) => {
                for row in &counts.rows {
                    if let Some(value) = row.all_ages {
                        let series = self.series("counts");
                        series.is_smooth = true;
                        series.add(row.period, nominal(counts.unit, value));
                    }
                    for band in &row.by_age {
                        let series = self.series(format!("counts aged {}", band.ages));
                        series.is_smooth = true;
                        series.add(row.period, nominal(counts.unit, band.value));
                    }
                }
            }
            Records::Sequences(rows) => {
                for row in rows {
                    let week = days_after(add_days(row.date, -7), row.date);
                    self.series("sequences").add(week, row.count);
                }
            }
            Records::Cases(rows) => {
                for row in rows {
                    self.series("cases").add(row.period, row.count);
                }
            }
            Records::Population(rows) => {
                for row in rows {
                    self.series(format!("people aged {}", row.ages)).undated += row.count;
                }
            }
            Records::Rates(rows) => {
                for row in rows {
                    let risk = self.series(format!("risk at ages {}", row.ages));
                    risk.undated += row.value * NOMINAL_POPULATION;
                }
            }
            _ => {}
        }
    }

    fn count_deaths(&mut self, rows: &[CumulativeDeaths]) {
        let mut latest = BTreeMap::new();
        for row in rows {
            let series = self.series(format!("deaths aged {}", row.ages));
            series.is_running = true;
            match latest.insert(row.ages, row) {
                Some(before) => {
                    series.add(
                        days_after(before.date, row.date),
                        row.deaths - before.deaths,
                    );
                }
                None => series.add(days_after(add_days(row.date, -1), row.date), row.deaths),
            }
        }
    }

    /// Says what is implausible in `self` as the successor of `last`, if anything is. A change
    /// that leads back to one of the `earlier` states is not.
    pub fn doubt(&self, last: &Self, earlier: &[Self], extent: Extent) -> Option<Doubt> {
        let first_day = self.0.values().filter_map(Quantity::first_day).min();
        let part = |amounts: &Self, what: &str| {
            let series = amounts.0.get(what).cloned().unwrap_or_default();
            match extent {
                Extent::Whole => series,
                Extent::Window(opening) => series.since(first_day.or(opening)),
            }
        };
        for what in last.0.keys() {
            if what == DATA && matches!(extent, Extent::Window(_)) {
                continue;
            }
            let new = part(self, what);
            for change in new.changes_from(&part(last, what)) {
                let is_return =
                    (earlier.iter()).any(|state| new.returns_to(&part(state, what), change));
                // Rows that were added are judged by what they hold.
                let is_growth = what == DATA && !matches!(change, Change::Fell(_));
                if !is_return && !is_growth {
                    let what = what.clone();
                    return Some(Doubt { what, change });
                }
            }
        }
        None
    }
}

fn days_after(before: Date, last: Date) -> Period {
    Period {
        first: add_days(before, 1),
        last,
    }
}

/// An amount that has changed implausibly from one copy of a file to the next.
#[derive(Debug)]
pub(super) struct Doubt {
    what: String,
    change: Change,
}

impl Doubt {
    /// Says what has happened in the new copy to the country `name`.
    pub fn describe(&self, name: &str) -> String {
        let what = &self.what;
        let share = |verb, ratio: f64| {
            let percent = 100.0 * ratio;
            format!("has {verb}: {name} has {percent:.0}% of the last good copy's {what}")
        };
        match self.change {
            Change::Fell(ratio) => share("shrunk", ratio),
            Change::Rose(ratio) | Change::Raced(ratio) => share("jumped", ratio),
            Change::Spiked { period, times } => format!(
                "has jumped: {name}'s {what} from {} to {} are {times:.0} times those of any week near it",
                period.first, period.last
            ),
        }
    }
}
