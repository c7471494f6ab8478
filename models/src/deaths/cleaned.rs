//! The daily deaths that cleaning produces, by age group and setting.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::fill::Origin;
use crate::age::{AgeGroup, ByGroup};
use crate::calendar::Timeline;
use crate::repair::Repair;

/// Whether those who died had lived in the community or in a care home.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Setting {
    Community,
    CareHome,
}

impl Setting {
    /// The settings that an age group's deaths are split among.
    pub fn of(group: AgeGroup) -> &'static [Self] {
        match group.has_care_homes() {
            true => &[Self::Community, Self::CareHome],
            false => &[Self::Community],
        }
    }

    /// Returns the nine series of a country.
    pub fn series() -> impl Iterator<Item = (AgeGroup, Self)> {
        let settings = |group| Self::of(group).iter().map(move |&setting| (group, setting));
        AgeGroup::ALL.into_iter().flat_map(settings)
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Community => "community",
            Self::CareHome => "care-home",
        })
    }
}

/// One country's cleaned deaths.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Deaths {
    pub timeline: Timeline,
    pub(super) community: ByGroup<Vec<u32>>,
    pub(super) care_home: ByGroup<Vec<u32>>,
    /// This says for each day whether its counts were reported or inferred.
    pub origin: Vec<Origin>,
    /// The share of deaths reported in bands that span three or more age groups.
    pub coarse_share: f64,
    pub repairs: Vec<Repair>,
    pub warnings: Vec<String>,
    /// Warnings that put the results themselves in doubt.
    pub cautions: Vec<String>,
}

impl Deaths {
    pub fn daily(&self, group: AgeGroup, setting: Setting) -> &[u32] {
        match setting {
            Setting::Community => &self.community[group],
            Setting::CareHome => &self.care_home[group],
        }
    }

    /// Deaths at all ages on the days whose origin is `wanted`.
    pub fn total(&self, wanted: impl Fn(Origin) -> bool) -> u64 {
        Setting::series()
            .flat_map(|(group, setting)| self.daily(group, setting).iter().zip(&self.origin))
            .filter(|&(_, &origin)| wanted(origin))
            .map(|(&count, _)| u64::from(count))
            .sum()
    }
}
