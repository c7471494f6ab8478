//! What each invented country publishes of its epidemic.

use std::ops::Range;

use flow_models::synthetic::name_of;
use flow_models::waning::SignalKind;
use flow_models::waning::made_up::World;

/// The first country's admissions lack these weeks, in the autumn of 2022.
const HOLE: Range<usize> = 138..148;

/// The third country stops reporting this many weeks before the others.
const EARLY_END: usize = 26;

/// One country's habits of reporting.
#[derive(Clone, Copy, PartialEq)]
pub enum Habits {
    BothSignals,
    AdmissionsOnly,
    DeathsOnly,
}

pub struct Country {
    pub name: String,
    pub habits: Habits,
    pub world: World,
}

impl Country {
    pub fn generate(seed: u64, index: usize, weeks: usize) -> Self {
        let habits = [
            Habits::BothSignals,
            Habits::AdmissionsOnly,
            Habits::DeathsOnly,
        ][index % 3];
        let ends_early = habits == Habits::DeathsOnly && weeks > 2 * EARLY_END;
        let weeks = if ends_early { weeks - EARLY_END } else { weeks };
        Self {
            name: name_of(index),
            habits,
            world: World::generate(seed, index, weeks),
        }
    }

    /// Returns the count of a week, if the country published one.
    pub fn count(&self, kind: SignalKind, week: usize) -> Option<f64> {
        let counts = match (kind, self.habits) {
            (SignalKind::Admissions, Habits::BothSignals) if HOLE.contains(&week) => return None,
            (SignalKind::Admissions, Habits::DeathsOnly) => return None,
            (SignalKind::Admissions, _) => &self.world.admissions,
            (_, Habits::AdmissionsOnly) => return None,
            _ => &self.world.deaths,
        };
        counts.get(week).copied()
    }
}
