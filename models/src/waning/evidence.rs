//! What narrows the level of infections: surveys, and reported cases as a floor.

use serde::{Deserialize, Serialize};

use crate::age::AgeBand;
use crate::calendar::{Date, Timeline};

/// What a survey's share is a share of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Surveyed {
    /// These people had been infected at least once by the end of this day.
    EverInfected(Date),
    /// These people were infected within these days.
    InfectedWithin(Timeline),
}

impl Surveyed {
    /// Returns the last day whose infections count.
    pub fn last_day(self) -> Date {
        match self {
            Self::EverInfected(date) => date,
            Self::InfectedWithin(period) => period.last(),
        }
    }
}

/// One national estimate of how many people were infected.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Survey {
    /// This names the survey in tables and messages.
    pub label: String,
    /// The surveys of one study share a part of their error.
    #[serde(default)]
    pub study: String,
    pub ages: AgeBand,
    pub measure: Surveyed,
    /// This is a fraction of the people of these ages, above 0 and below 1.
    pub share: f64,
    /// This is the sampling error of `share`, also as a fraction. It is 0 where none is published.
    pub standard_error: f64,
    /// The truth may lie any way above a floor, such as antibodies that have had time to wane.
    pub is_floor: bool,
}

impl Survey {
    /// Returns an estimate that has no sampling error and is not a floor. Its study is its label up
    /// to the first hyphen.
    pub fn new(label: impl Into<String>, ages: AgeBand, measure: Surveyed, share: f64) -> Self {
        let label = label.into();
        Self {
            study: study_of(&label),
            label,
            ages,
            measure,
            share,
            standard_error: 0.0,
            is_floor: false,
        }
    }
}

pub(super) fn study_of(label: &str) -> String {
    label.split('-').next().unwrap_or(label).to_owned()
}

/// Confirmed cases of all ages, by the day of their report.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ReportedCases {
    pub timeline: Timeline,
    /// A day without a report holds 0, which only lowers the floor.
    pub daily: Vec<f64>,
}

impl ReportedCases {
    pub fn new(timeline: Timeline, daily: Vec<f64>) -> Self {
        Self { timeline, daily }
    }
}
