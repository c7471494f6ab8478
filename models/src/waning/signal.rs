//! The series from which infections are inferred.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::calendar::{Date, Timeline};
use crate::delay::{Delay, Gamma};
use crate::error::ModelError;

/// What a signal measures, over all ages. The kinds are in order of preference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SignalKind {
    Admissions,
    Deaths,
    /// This is a rate that moves with admissions, such as their share of emergency visits.
    AdmissionIndex,
    /// This moves with infections, whatever their severity.
    Wastewater,
}

impl SignalKind {
    pub const ALL: [Self; 4] = [
        Self::Admissions,
        Self::Deaths,
        Self::AdmissionIndex,
        Self::Wastewater,
    ];

    /// Returns the name that sentences use, where `Display` gives that of tables and nodes.
    pub fn in_words(self) -> String {
        match self {
            Self::AdmissionIndex => "index of admissions".into(),
            other => other.to_string(),
        }
    }

    /// The other kinds have no unit of their own, so they can only carry a country on from counts.
    pub fn is_counted(self) -> bool {
        matches!(self, Self::Admissions | Self::Deaths)
    }
}

impl fmt::Display for SignalKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Admissions => "admissions",
            Self::Deaths => "deaths",
            Self::AdmissionIndex => "admission-index",
            Self::Wastewater => "wastewater",
        })
    }
}

/// The default time from infection to admission, which has a mean of 11 days and an SD of 6.
pub const INFECTION_TO_ADMISSION: Gamma = Gamma {
    shape: 121.0 / 36.0,
    scale: 36.0 / 11.0,
};

/// The default time from infection to wastewater. Its mean of 8 days and SD of 5 are assumed.
pub const INFECTION_TO_WASTEWATER: Gamma = Gamma {
    shape: 64.0 / 25.0,
    scale: 25.0 / 8.0,
};

/// The delay to admission is cut off after this many days.
const LONGEST_DELAY_TO_ADMISSION: usize = 60;

/// Returns the time from infection to admission in whole days. `name` is the setting to blame.
pub fn delay_to_admission(name: &str, time: Gamma) -> Result<Delay, ModelError> {
    Delay::discretise(name, time, LONGEST_DELAY_TO_ADMISSION)
}

/// The days for which a signal has credible counts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct CoveredDays(Vec<Timeline>);

impl CoveredDays {
    /// Takes the periods of the counts, in any order. Those that touch or overlap become one.
    pub fn new(periods: impl IntoIterator<Item = Timeline>) -> Self {
        let mut periods: Vec<Timeline> = periods.into_iter().collect();
        periods.sort_by_key(|period| period.first());
        let mut runs: Vec<Timeline> = Vec::new();
        for period in periods {
            match runs.last_mut() {
                Some(run) if crate::calendar::days_between(run.last(), period.first()) <= 1 => {
                    let last = run.last().max(period.last());
                    *run = Timeline::new(run.first(), last).unwrap_or(*run);
                }
                _ => runs.push(period),
            }
        }
        Self(runs)
    }

    /// Returns the unbroken runs of days, earliest first.
    pub fn runs(&self) -> &[Timeline] {
        &self.0
    }

    pub fn contains(&self, date: Date) -> bool {
        self.0.iter().any(|run| run.index(date).is_some())
    }

    pub fn last(&self) -> Option<Date> {
        self.0.last().map(|run| run.last())
    }
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;

    use super::*;

    #[test]
    fn periods_that_touch_or_overlap_become_one_run() {
        let days = |first, last| Timeline::new(date(2022, 1, first), date(2022, 1, last)).unwrap();
        let covered = CoveredDays::new([days(16, 20), days(8, 14), days(1, 7), days(9, 10)]);
        assert_eq!(covered.runs(), [days(1, 14), days(16, 20)]);
        assert!(!covered.contains(date(2022, 1, 15)));
    }

    #[test]
    fn admission_follows_infection_by_eleven_days() {
        let delay = delay_to_admission("delay", INFECTION_TO_ADMISSION).unwrap();
        assert!((delay.mean() - 11.0).abs() < 0.01);
    }
}
