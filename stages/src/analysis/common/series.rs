//! The nine series into which a country's deaths are split.

use std::fmt;

use flow_models::age::AgeGroup;
use flow_models::deaths::Setting;
use serde::{Serialize, Serializer};

/// The deaths of one age group, in the community or in care homes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DeathSeries {
    pub group: AgeGroup,
    pub setting: Setting,
}

impl DeathSeries {
    pub fn all() -> impl Iterator<Item = Self> {
        Setting::series().map(|(group, setting)| Self { group, setting })
    }
}

impl fmt::Display for DeathSeries {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.group, self.setting)
    }
}

/// One value for each series, youngest first.
#[derive(Clone)]
pub struct BySeries<T>(Vec<(DeathSeries, T)>);

impl<T> BySeries<T> {
    pub fn from_fn(mut value: impl FnMut(DeathSeries) -> T) -> Self {
        Self(
            DeathSeries::all()
                .map(|series| (series, value(series)))
                .collect(),
        )
    }

    pub fn iter(&self) -> impl Iterator<Item = (DeathSeries, &T)> {
        self.0.iter().map(|(series, value)| (*series, value))
    }

    pub fn map<U>(&self, map: impl Fn(&T) -> U) -> BySeries<U> {
        BySeries(
            self.iter()
                .map(|(series, value)| (series, map(value)))
                .collect(),
        )
    }
}

/// It is a map by the series' names, so that `flow why` says which of them changed.
impl<T: Serialize> Serialize for BySeries<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(
            self.iter()
                .map(|(series, value)| (series.to_string(), value)),
        )
    }
}
