//! What a fit to the last counts must allow for, since more of them are still to be reported.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::FEWEST_RELEASES;
use super::filter::SD_PER_DISTANCE;
use super::release::Release;
use super::revisions::{self, AGES, ByAge, Revision};
use super::sudden_falls::{self, STEEP_FALL};
use super::weeks::{Day, day_of};
use crate::calendar::{Date, Timeline};

/// The expected revisions of one place's last weeks.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LateReports {
    last: Day,
    by_age: Option<ByAge>,
    /// The age of the earliest week that is doubted for a sudden fall.
    fallen_age: Option<usize>,
}

impl LateReports {
    /// Learns those of each live place in the last of the `releases`, by name.
    pub fn of_last(releases: &[Release]) -> BTreeMap<String, Self> {
        let Some((now, earlier)) = releases.split_last() else {
            return BTreeMap::new();
        };
        let teachers = now.teachers(earlier).into_iter();
        let revisions = revisions::learn(now, teachers.map(|it| &earlier[it]));
        let mut places = BTreeMap::new();
        for (place, by_age) in now.places.iter().zip(revisions.places) {
            if now.is_live(place) {
                let doubted = sudden_falls::doubting(&place.weeks, by_age, STEEP_FALL);
                let late = Self {
                    last: place.weeks.last,
                    by_age: (revisions.learned_from >= FEWEST_RELEASES).then_some(doubted),
                    fallen_age: (0..AGES).rfind(|&age| doubted[age] != by_age[age]),
                };
                places.insert(place.name.clone(), late);
            }
        }
        places
    }

    /// Whether there were enough earlier releases to learn from. If not, no count is changed.
    pub fn are_known(&self) -> bool {
        self.by_age.is_some()
    }

    /// Whether the counts up to `date` are recent enough to be revised.
    pub fn bear_on(&self, date: Date) -> bool {
        self.age(date) < AGES
    }

    /// Whether the counts up to `date` end in a fall so sudden that they may be incomplete.
    pub fn have_fallen_by(&self, date: Date) -> bool {
        self.fallen_age.is_some_and(|age| self.age(date) <= age)
    }

    /// What the `count` of a period is expected to become. A day has its week's shortfall.
    pub fn corrected(&self, period: Timeline, count: f64) -> f64 {
        match self.revision(period) {
            Some(revision) if revision.shift != 0.0 && count >= 0.0 => {
                weeks(period) * revision.corrected(count / weeks(period))
            }
            _ => count,
        }
    }

    /// The SD of the corrected count's error, as a share of it. A fit takes each day's error as
    /// independent, so a day's is larger, and together they make their week's.
    pub fn doubt(&self, period: Timeline) -> f64 {
        let spread = self.revision(period).map_or(0.0, |it| it.spread);
        SD_PER_DISTANCE * spread / weeks(period).sqrt()
    }

    fn revision(&self, period: Timeline) -> Option<Revision> {
        self.by_age?.get(self.age(period.last())).copied()
    }

    fn age(&self, date: Date) -> usize {
        (self.last - day_of(date)).max(0) as usize / 7
    }
}

fn weeks(period: Timeline) -> f64 {
    period.days() as f64 / 7.0
}
