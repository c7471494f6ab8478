//! Doses of every kind, boosters included.

use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

use crate::age::ByGroup;
use crate::calendar::Timeline;

/// A dose's place in a person's course, with the type of vaccine where that matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum DoseKind {
    FirstA,
    FirstB,
    SecondA,
    SecondB,
    /// The first booster goes to people who have had two doses.
    Booster,
    /// A later booster goes to people who have had a booster before.
    LaterBooster,
}

impl DoseKind {
    /// These are in the order of a person's course.
    pub const ALL: [Self; 6] = [
        Self::FirstA,
        Self::FirstB,
        Self::SecondA,
        Self::SecondB,
        Self::Booster,
        Self::LaterBooster,
    ];
}

/// One value for each kind of dose.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ByKind<T>([T; 6]);

impl<T> ByKind<T> {
    pub fn from_fn(value: impl FnMut(DoseKind) -> T) -> Self {
        Self(DoseKind::ALL.map(value))
    }

    pub fn iter(&self) -> impl Iterator<Item = (DoseKind, &T)> {
        DoseKind::ALL.into_iter().zip(&self.0)
    }
}

impl<T> Index<DoseKind> for ByKind<T> {
    type Output = T;

    fn index(&self, kind: DoseKind) -> &T {
        &self.0[kind as usize]
    }
}

impl<T> IndexMut<DoseKind> for ByKind<T> {
    fn index_mut(&mut self, kind: DoseKind) -> &mut T {
        &mut self.0[kind as usize]
    }
}

/// The doses that a country gave, by the day on which they were given.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DailyDoses {
    pub timeline: Timeline,
    /// `per_person[group][kind][day]` is that day's doses divided by the group's population.
    pub per_person: ByGroup<ByKind<Vec<f64>>>,
}

impl DailyDoses {
    /// Returns a series in which nobody is vaccinated, for the caller to fill.
    pub fn none(timeline: Timeline) -> Self {
        let no_doses = || ByKind::from_fn(|_| vec![0.0; timeline.days()]);
        Self {
            timeline,
            per_person: ByGroup::from_fn(|_| no_doses()),
        }
    }
}
