//! What was counted, and over which days.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::calendar::{Date, days_between};
use crate::error::ModelError;
use crate::series::Total;

/// No count of people is larger, and squares of such totals stay far from overflowing.
const LARGEST_TOTAL: f64 = 1e12;

/// A total over a run of days.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Observation {
    pub first_day: usize,
    /// The length of the period: 1 for a day, 7 for a week.
    pub days: usize,
    /// A count, which need not be a whole number.
    pub total: f64,
    /// The SD of an error beyond the counts' usual noise, as a share of the total. It is 0 unless
    /// the total is itself an estimate.
    #[serde(default)]
    pub doubt: f64,
}

impl Total {
    /// The total as the spline takes it, with days counted from `origin`.
    pub fn observation(self, origin: Date) -> Observation {
        let first_day = days_between(origin, self.period.first());
        Observation::new(first_day as usize, self.days(), self.value)
    }
}

impl Observation {
    pub fn new(first_day: usize, days: usize, total: f64) -> Self {
        Self {
            first_day,
            days,
            total,
            doubt: 0.0,
        }
    }

    /// The same total as an estimate with this [`doubt`](Self::doubt).
    pub fn with_doubt(self, doubt: f64) -> Self {
        Self { doubt, ..self }
    }

    /// One observation for each of `counts`, from day 0 on.
    pub fn daily(counts: impl IntoIterator<Item = f64>) -> Vec<Self> {
        let days = counts.into_iter().enumerate();
        days.map(|(day, count)| Self::new(day, 1, count)).collect()
    }

    /// The days that the total covers.
    pub fn period(&self) -> Range<usize> {
        self.first_day..self.first_day.saturating_add(self.days)
    }
}

/// The observations from the earliest on, if they can be fitted.
pub(super) fn checked_in_order(
    days: usize,
    observations: &[Observation],
) -> Result<Vec<Observation>, ModelError> {
    if observations.is_empty() {
        return Err(ModelError::Data("the series has no observations".into()));
    }
    let mut in_order = observations.to_vec();
    in_order.sort_by_key(|observation| observation.first_day);
    let mut covered_until = 0;
    for observation in &in_order {
        let Observation {
            first_day, total, ..
        } = *observation;
        let fault = if observation.days == 0 {
            "covers no days".to_owned()
        } else if observation.period().end > days {
            format!("runs past the {days} days of the series")
        } else if first_day < covered_until {
            "overlaps the one before it".to_owned()
        } else if !(0.0..=LARGEST_TOTAL).contains(&total) {
            format!("is {total}, but must be from 0 to {LARGEST_TOTAL:e}")
        } else if !(observation.doubt >= 0.0 && observation.doubt.is_finite()) {
            format!(
                "has the doubt {}, which must be 0 or more",
                observation.doubt
            )
        } else {
            covered_until = observation.period().end;
            continue;
        };
        return Err(ModelError::Data(format!(
            "the total that starts on day {first_day} {fault}"
        )));
    }
    Ok(in_order)
}
