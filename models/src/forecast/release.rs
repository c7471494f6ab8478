//! The counts of all places, as they were published on one day.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::weeks::{Day, Weeks, date_of, day_of, whole_weeks};
use super::{LIVE_WEEKS, RELEASES_USED};
use crate::calendar::Date;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Place {
    pub name: String,
    pub weeks: Weeks,
    /// A total of other places is forecast, but takes no part in what is pooled.
    pub is_total: bool,
}

impl Place {
    pub fn new(name: impl Into<String>, weeks: Weeks) -> Self {
        Self {
            name: name.into(),
            weeks,
            is_total: false,
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Release {
    date: Date,
    /// The last day of the newest week of any place.
    pub(super) newest: Day,
    /// These are in the order of their names.
    pub(super) places: Vec<Place>,
}

impl Release {
    /// The `places` may come in any order, but each only once.
    pub fn new(date: Date, mut places: Vec<Place>) -> Self {
        places.sort_by(|a, b| a.name.cmp(&b.name));
        // Totals without their parts are all that there is to pool.
        if places.iter().all(|place| place.is_total) {
            places.iter_mut().for_each(|place| place.is_total = false);
        }
        let newest = places.iter().map(|place| place.weeks.last).max();
        Self {
            date,
            newest: newest.unwrap_or(day_of(date)),
            places,
        }
    }

    pub fn date(&self) -> Date {
        self.date
    }

    /// The last day of the newest week of any place.
    pub fn newest_week(&self) -> Date {
        date_of(self.newest)
    }

    pub fn places(&self) -> &[Place] {
        &self.places
    }

    pub fn place(&self, name: &str) -> Option<&Place> {
        let index = (self.places).binary_search_by(|place| place.name.as_str().cmp(name));
        index.ok().map(|index| &self.places[index])
    }

    /// The weeks from the place's last report to the newest week.
    pub fn weeks_behind(&self, place: &Place) -> usize {
        whole_weeks(self.newest - place.weeks.last) as usize
    }

    pub(super) fn is_live(&self, place: &Place) -> bool {
        self.weeks_behind(place) <= LIVE_WEEKS
    }

    /// The place's count `back` weeks before the newest week.
    pub(super) fn count(&self, place: &Place, back: usize) -> Option<f64> {
        (place.weeks).of_age(back.checked_sub(self.weeks_behind(place))?)
    }

    /// The last day of the place's week that lies `ahead` weeks after the newest.
    pub(super) fn week_ahead(&self, place: &Place, ahead: usize) -> Day {
        place.weeks.last + 7 * (self.weeks_behind(place) + ahead) as i32
    }

    /// The positions of those `earlier` releases that this one learns from: the last of each week.
    pub(super) fn teachers(&self, earlier: &[Self]) -> Vec<usize> {
        let weeks_before = |release: &Self| (self.newest - release.newest).div_euclid(7);
        let mut by_week = BTreeMap::new();
        by_week.extend(earlier.iter().map(weeks_before).zip(0..));
        let nearest = by_week.range(1..).take(RELEASES_USED);
        nearest.map(|(_, &position)| position).collect()
    }

    /// Each place that is also in `earlier` and was live there, as its positions here and there.
    pub(super) fn shared_with(&self, earlier: &Self) -> impl Iterator<Item = (usize, usize)> {
        let mut there = 0;
        let find = move |(here, place): (usize, &Place)| {
            let is_before = |other: &&Place| other.name < place.name;
            there += earlier.places[there..].iter().take_while(is_before).count();
            let other = earlier.places.get(there)?;
            (other.name == place.name && earlier.is_live(other)).then_some((here, there))
        };
        self.places.iter().enumerate().filter_map(find)
    }
}
