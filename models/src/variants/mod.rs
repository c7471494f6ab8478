//! Daily shares of variant groups, from counts of sequences by multinomial regression.

mod newton;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::calendar::{Date, Timeline, days_between};
use crate::error::ModelError;

use newton::{Regression, Row};

/// Where groups are separated in time the likelihood has no maximum. This ridge picks one fit
/// among those that are as good, and is too weak to move any other.
const RIDGE: f64 = 1e-9;

/// A share that moves this much under a ridge 100 times as strong is not set by the counts.
const UNDETERMINED: f64 = 0.01;

/// How the log odds depend on the date.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Model {
    /// The shares do not change, because sequences from a single date allow nothing more.
    Constant,
    Linear,
    /// A natural cubic spline with knots at the first, median and last dates with sequences.
    Spline,
    /// The shares were estimated elsewhere.
    Given,
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Constant => "constant",
            Self::Linear => "linear",
            Self::Spline => "spline",
            Self::Given => "given",
        })
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fit {
    pub timeline: Timeline,
    /// `shares[day][group]` (*p_k,t*). A group that was never seen has share 0.
    pub shares: Vec<Vec<f64>>,
    pub chosen: Model,
    /// This AIC of the linear fit omits the multinomial constant. It is `None` with fewer than two
    /// dates.
    pub aic_linear: Option<f64>,
    /// This is the AIC of the spline fit, or `None` with fewer than three dates.
    pub aic_spline: Option<f64>,
    /// From the first to the last date with sequences. Before it the shares are held, and
    /// after it the log odds go on in a straight line.
    pub observed: Timeline,
    pub converged: bool,
    /// Days on which quite other shares would fit as well, as between the last sequence of one
    /// group and the first of the next.
    pub undetermined_days: usize,
}

/// Fits both models to counts by group and keeps the one with the lower AIC.
/// Counts of one date add up; those after the timeline's end are not looked at.
pub fn fit(observations: &[(Date, Vec<f64>)], timeline: Timeline) -> Result<Fit, ModelError> {
    fit_without(observations, &[], timeline)
}

/// [`fit`] with the counts of the `unfitted` dates left out once they have placed the knots.
pub fn fit_without(
    observations: &[(Date, Vec<f64>)],
    unfitted: &[Date],
    timeline: Timeline,
) -> Result<Fit, ModelError> {
    let mut counts = by_date(observations, timeline.last())?;
    let dates: Vec<Date> = counts.keys().copied().collect();
    counts.retain(|date, _| !unfitted.contains(date));
    let axis = Axis::new(&dates)
        .filter(|_| !counts.is_empty())
        .ok_or_else(|| {
            let last = timeline.last();
            ModelError::Data(format!("there are no sequences up to {last}"))
        })?;
    let groups = observations[0].1.len();
    let seen: Vec<usize> = (0..groups)
        .filter(|&group| counts.values().any(|row| row[group] > 0.0))
        .collect();

    let regress = |model, ridge| {
        let row = |(&date, counts): (&Date, &Vec<f64>)| Row {
            terms: axis.terms(model, date),
            counts: seen.iter().map(|&group| counts[group]).collect(),
        };
        newton::maximise(&counts.iter().map(row).collect::<Vec<_>>(), ridge)
    };
    let daily = |model, regression: &Regression| -> Vec<Vec<f64>> {
        let on = |date| {
            let mut shares = vec![0.0; groups];
            for (&group, share) in seen.iter().zip(regression.shares(&axis.terms(model, date))) {
                shares[group] = share;
            }
            shares
        };
        timeline.dates().map(on).collect()
    };

    let linear = (counts.len() >= 2).then(|| regress(Model::Linear, RIDGE));
    let spline = (counts.len() >= 3).then(|| regress(Model::Spline, RIDGE));
    let [aic_linear, aic_spline] = [&linear, &spline].map(|fit| fit.as_ref().map(Regression::aic));
    let (chosen, regression) = match (linear, spline) {
        (_, Some(spline)) if aic_spline < aic_linear => (Model::Spline, spline),
        (Some(linear), _) => (Model::Linear, linear),
        (None, _) => (Model::Constant, regress(Model::Constant, RIDGE)),
    };
    let shares = daily(chosen, &regression);
    let stiffer = daily(chosen, &regress(chosen, 100.0 * RIDGE));
    let moved = |(a, b): &(&Vec<f64>, Vec<f64>)| {
        (a.iter().zip(b)).any(|(a, b)| (a - b).abs() > UNDETERMINED)
    };
    Ok(Fit {
        timeline,
        undetermined_days: shares.iter().zip(stiffer).filter(moved).count(),
        shares,
        chosen,
        aic_linear,
        aic_spline,
        observed: axis.span,
        converged: regression.converged,
    })
}

/// The counts of each date that has any.
fn by_date(
    observations: &[(Date, Vec<f64>)],
    last: Date,
) -> Result<BTreeMap<Date, Vec<f64>>, ModelError> {
    let groups = observations.first().map_or(0, |(_, counts)| counts.len());
    let mut sums = BTreeMap::new();
    for (date, counts) in observations.iter().filter(|(date, _)| *date <= last) {
        if counts.len() != groups || !counts.iter().all(|count| (0.0..1e15).contains(count)) {
            return Err(ModelError::Data(format!(
                "the sequences of {date} are {counts:?}, but must be {groups} counts of 0 or more"
            )));
        }
        if counts.iter().any(|&count| count > 0.0) {
            let sum = sums.entry(*date).or_insert_with(|| vec![0.0; groups]);
            sum.iter_mut().zip(counts).for_each(|(sum, n)| *sum += n);
        }
    }
    Ok(sums)
}

/// Time from 0 at the first date with sequences to 1 at the last.
struct Axis {
    span: Timeline,
    knot: f64,
}

impl Axis {
    fn new(dates: &[Date]) -> Option<Self> {
        let span = Timeline::new(*dates.first()?, *dates.last()?)?;
        let time = |index: usize| Self::time(span, dates[index]);
        let knot = (time((dates.len() - 1) / 2) + time(dates.len() / 2)) / 2.0;
        Some(Self { span, knot })
    }

    fn time(span: Timeline, date: Date) -> f64 {
        f64::from(days_between(span.first(), date).max(0)) / (span.days() - 1).max(1) as f64
    }

    fn terms(&self, model: Model, date: Date) -> Vec<f64> {
        let time = Self::time(self.span, date);
        let cube = |knot: f64| {
            let past = (time - knot).max(0.0);
            past * past * past
        };
        let bend = |knot: f64| (cube(knot) - cube(1.0)) / (1.0 - knot);
        match model {
            Model::Constant | Model::Given => vec![1.0],
            Model::Linear => vec![1.0, time - 0.5],
            Model::Spline => vec![1.0, time - 0.5, bend(0.0) - bend(self.knot)],
        }
    }
}
