//! What a user of the estimate should know about it.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Observation;
use super::estimate::Estimate;

/// Across a gap of this many days the estimate rests on the prior more than on the counts.
const LONG_GAP: usize = 28;

/// A total stands out if it is this many SDs, and this many counts, above what was expected.
const OUTLYING_SDS: f64 = 6.0;
const OUTLYING_COUNTS: f64 = 20.0;

/// A fit is poor if it misses by this share of all counts beyond what Poisson noise explains.
const POOR_SHARE: f64 = 0.4;

/// The fit's sum may differ from the counts' by this share, and by chance.
const MISSED_SHARE: f64 = 0.08;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Warning {
    NoCounts,
    /// The sum of all totals, which is under 10.
    FewCounts(f64),
    /// No observation covers these days, which may be the first or the last.
    Gap {
        first_day: usize,
        days: usize,
    },
    /// The total that lies furthest above the fit, as a backlog reported at once would.
    Outlier {
        observation: Observation,
        expected: f64,
    },
    /// The totals differ from the fit by this share of their sum.
    PoorFit(f64),
    /// The fit's sum is far from that of the counts, as erratic counts can make it.
    SumMissed {
        counted: f64,
        expected: f64,
    },
    NotConverged,
}

impl Warning {
    pub(super) fn of_observations(days: usize, in_order: &[Observation]) -> Vec<Self> {
        let total: f64 = in_order.iter().map(|observation| observation.total).sum();
        let mut warnings = Vec::new();
        if total == 0.0 {
            warnings.push(Self::NoCounts);
        } else if total < 10.0 {
            warnings.push(Self::FewCounts(total));
        }
        let mut first_day = 0;
        let periods = in_order.iter().map(Observation::period);
        for period in periods.chain(std::iter::once(days..days)) {
            let days = period.start - first_day;
            warnings.extend((days >= LONG_GAP).then_some(Self::Gap { first_day, days }));
            first_day = period.end;
        }
        warnings
    }

    pub(super) fn of_fit(observations: &[Observation], estimate: &Estimate) -> Vec<Self> {
        let (mut outlier, mut furthest) = (None, OUTLYING_SDS);
        let (mut missed, mut noise, mut total) = (0.0, 0.0, 0.0);
        for (&observation, &expected) in observations.iter().zip(&estimate.expected) {
            let excess = observation.total - expected;
            let dispersion = estimate.mode.dispersion.of(&observation);
            let variance = dispersion.variance(expected, observation.days);
            if excess > OUTLYING_COUNTS && excess / variance.sqrt() > furthest {
                furthest = excess / variance.sqrt();
                outlier = Some(Self::Outlier {
                    observation,
                    expected,
                });
            }
            missed += excess.abs();
            noise += expected.sqrt();
            total += observation.total;
        }
        let poor = (missed - noise > POOR_SHARE * total).then_some(Self::PoorFit(missed / total));
        let expected: f64 = estimate.expected.iter().sum();
        let is_off = (expected - total).abs() > MISSED_SHARE * total + 2.0 * total.sqrt() + 2.0;
        let sum = is_off.then_some(Self::SumMissed {
            counted: total,
            expected,
        });
        let unconverged = (!estimate.converged).then_some(Self::NotConverged);
        [outlier, sum, poor, unconverged]
            .into_iter()
            .flatten()
            .collect()
    }

    /// The warning in words, with each day named by `date`.
    pub fn describe<D: fmt::Display>(&self, date: impl Fn(usize) -> D) -> String {
        match *self {
            Self::NoCounts => "every count is 0, so incidence is taken as 0".into(),
            Self::FewCounts(total) => format!(
                "the series has under 10 counts in all ({}), so its incidence is very uncertain",
                (total * 10.0).round() / 10.0
            ),
            Self::Gap { first_day, days } => format!(
                "nothing is reported for the {days} days from {} to {}, so incidence there is \
                 only a guess with a wide band",
                date(first_day),
                date(first_day + days - 1)
            ),
            Self::Outlier {
                observation,
                expected,
            } => format!(
                "{:.0} are counted up to {} where about {expected:.0} were expected; if that is a \
                 backlog, the infections before it are overstated",
                observation.total,
                date(observation.period().end - 1)
            ),
            Self::PoorFit(share) => format!(
                "the counts differ from the fit by {:.0}% of their sum, as when they are reported \
                 in irregular batches; totals over longer periods would fit better",
                100.0 * share
            ),
            Self::SumMissed { counted, expected } => format!(
                "the fit adds up to {expected:.0} and the counts to {counted:.0}, because they are \
                 too erratic to follow; totals over longer periods would fit better"
            ),
            Self::NotConverged => "the fit did not converge, so it may be inexact".into(),
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.describe(|day| format!("day {day}")))
    }
}
