//! The reports and rules from which one country's doses are cleaned.

use std::fmt;

use crate::age::AgeBand;
use crate::calendar::{Date, Timeline};
use crate::vaccine::VaccineType;

/// A dose's place in a person's course.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    First,
    Second,
    Booster,
    LaterBooster,
}

impl Place {
    pub(super) const ALL: [Self; 4] =
        [Self::First, Self::Second, Self::Booster, Self::LaterBooster];
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::First => "first doses",
            Self::Second => "second doses",
            Self::Booster => "first boosters",
            Self::LaterBooster => "later boosters",
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Recipients {
    /// The report is a total, which includes the source's other reports for the same days.
    Everyone,
    Aged(AgeBand),
    OfUnknownAge,
}

/// Doses that were given within `period`. A negative number is the publisher's correction.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    pub period: Timeline,
    pub recipients: Recipients,
    pub place: Place,
    pub doses: f64,
    pub vaccine: Option<VaccineType>,
    /// This marks the first value of a running total, which also holds all earlier doses.
    pub includes_earlier: bool,
}

impl Report {
    /// Returns doses of an unknown type that were all given within `period`.
    pub fn new(period: Timeline, recipients: Recipients, place: Place, doses: f64) -> Self {
        Self {
            period,
            recipients,
            place,
            doses,
            vaccine: None,
            includes_earlier: false,
        }
    }

    pub(super) fn band(&self) -> Option<AgeBand> {
        match self.recipients {
            Recipients::Aged(band) => Some(band),
            _ => None,
        }
    }

    pub(super) fn per_day(&self) -> f64 {
        self.doses / self.period.days() as f64
    }
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DoseSource {
    pub name: String,
    pub reports: Vec<Report>,
}

impl DoseSource {
    pub fn new(name: impl Into<String>, reports: Vec<Report>) -> Self {
        let name = name.into();
        Self { name, reports }
    }
}

/// What is known about a country's doses that its sources do not say.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Rules {
    /// This gives the relative uptake within broad bands. Ages that are left out get no doses.
    pub uptake: Vec<(AgeBand, f64)>,
    /// The doses by age up to this date were reported at once.
    pub backlog_until: Option<Date>,
    /// This is type A's share of first and second doses, on days for which no product is named.
    pub type_a_share: Vec<(AgeBand, f64)>,
    /// Each campaign that the sources lack has its name and its first day here.
    pub missing_campaigns: Vec<(String, Date)>,
}
