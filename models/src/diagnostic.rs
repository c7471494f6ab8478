//! What was found in the data or done to it, from the readers to the grades.
//!
//! A diagnostic is data. Tables and grades are built from its fields, and no code reads its words.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::calendar::Timeline;
use crate::caveat::{Caveat, CaveatKind};
use crate::repair::{Repair, RepairKind};

/// What became of the values that a diagnostic is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Kind {
    /// They were dropped, changed or made up.
    Repair(RepairKind),
    /// They are unknown, and nothing was put in their place.
    LeftMissing,
    /// They were passed over without loss, as totals and repeats are, since others count the same.
    Redundant,
    /// The file does not say how to read them, so the usual way was taken.
    Assumed,
    /// They are used as they are, although a check doubts them.
    Doubted,
    /// They have a weakness that belongs beside the result.
    Caveat(CaveatKind),
}

impl Kind {
    pub const EXCLUDED: Self = Self::Repair(RepairKind::Excluded);
    pub const CORRECTED: Self = Self::Repair(RepairKind::Corrected);

    /// Whether `repairs.csv` has a row for it.
    pub fn is_repair(self) -> bool {
        matches!(self, Self::Repair(_) | Self::LeftMissing)
    }
}

/// Writes the name that tables have for the kind.
impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Repair(kind) => kind.fmt(f),
            Self::LeftMissing => f.write_str("left_missing"),
            Self::Redundant => f.write_str("redundant"),
            Self::Assumed => f.write_str("assumed"),
            Self::Doubted => f.write_str("doubted"),
            Self::Caveat(kind) => kind.fmt(f),
        }
    }
}

/// How far a diagnostic bears on the results, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Severity {
    /// It is recorded, and nobody need act on it.
    Info,
    /// It can move the results.
    Warning,
    /// It puts the results themselves in doubt.
    Caution,
}

/// One thing that was found in the data or done to it. `Display` gives its sentence.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Diagnostic {
    pub kind: Kind,
    pub severity: Severity,
    /// The country or region, unless it is about a whole file or the place goes without saying.
    pub place: Option<String>,
    /// The days concerned, unless it is about all of them.
    pub period: Option<Timeline>,
    /// How many rows, cells or periods are concerned, if `detail` names such things.
    pub occurrences: Option<u64>,
    /// The deaths, doses or sequences concerned, where they can be added up.
    pub amount: Option<f64>,
    pub detail: String,
    /// What the user can do about it. Settings are named here, and not in the `detail`.
    pub hint: Option<String>,
}

impl Diagnostic {
    pub fn new(kind: Kind, severity: Severity, detail: impl Into<String>) -> Self {
        Self {
            kind,
            severity,
            place: None,
            period: None,
            occurrences: None,
            amount: None,
            detail: detail.into(),
            hint: None,
        }
    }

    pub fn info(kind: Kind, detail: impl Into<String>) -> Self {
        Self::new(kind, Severity::Info, detail)
    }

    pub fn warning(kind: Kind, detail: impl Into<String>) -> Self {
        Self::new(kind, Severity::Warning, detail)
    }

    /// A warning of values that are used as they are, although a check doubts them.
    pub fn doubt(detail: impl Into<String>) -> Self {
        Self::warning(Kind::Doubted, detail)
    }

    pub fn caution(kind: Kind, detail: impl Into<String>) -> Self {
        Self::new(kind, Severity::Caution, detail)
    }

    pub fn at(mut self, place: impl Into<String>) -> Self {
        self.place = Some(place.into());
        self
    }

    pub fn during(mut self, period: impl Into<Option<Timeline>>) -> Self {
        self.period = period.into();
        self
    }

    pub fn times(mut self, occurrences: u64) -> Self {
        self.occurrences = Some(occurrences);
        self
    }

    pub fn of(mut self, amount: impl Into<Option<f64>>) -> Self {
        self.amount = amount.into();
        self
    }

    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }

    /// The form in which a caveat is stored beside a result.
    pub fn as_caveat(&self) -> Option<Caveat> {
        let Kind::Caveat(kind) = self.kind else {
            return None;
        };
        let text = self.to_string();
        Some(Caveat { kind, text })
    }

    /// Its sentence after its place, for a list that has no column of places.
    pub fn with_place(&self) -> String {
        (self.place.as_ref()).map_or_else(|| self.to_string(), |place| format!("{place}: {self}"))
    }

    /// Whether it is at least a warning.
    pub fn warns(&self) -> bool {
        self.severity >= Severity::Warning
    }
}

/// Leaves out the place and the period, which tables have columns for.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.detail)?;
        match (self.occurrences, self.amount) {
            (Some(times), Some(amount)) => write!(f, ": {times}, which add up to {amount:.0}")?,
            (Some(times), None) => write!(f, ": {times}")?,
            (None, _) => {}
        }
        self.hint.iter().try_for_each(|hint| write!(f, "; {hint}"))
    }
}

impl From<Repair> for Diagnostic {
    fn from(repair: Repair) -> Self {
        Self::info(Kind::Repair(repair.kind), repair.detail)
            .during(Timeline::new(repair.first.min(repair.last), repair.last))
            .of(repair.amount)
    }
}

/// A caveat becomes a warning only once it is gathered with the country's others.
impl From<Caveat> for Diagnostic {
    fn from(caveat: Caveat) -> Self {
        Self::info(Kind::Caveat(caveat.kind), caveat.text)
    }
}
