//! One series by RIDE, which needs a whole number for every day.

use std::ops::Range;

use flow_models::diagnostic::{Diagnostic, Kind};
use flow_models::ride::{self, Unfit};
use flow_models::spline::Observation;

use super::estimate::{Counts, Estimate};
use super::inputs::Inputs;
use crate::analysis::deconvolve::{late_misfit, seeds};
use crate::error::{Error, Result};

const USE_THE_SPLINE: &str = "--method spline suits such a series";

/// A straight line across a longer gap could hide a whole wave.
const LONGEST_GAP: usize = 28;

/// Makes a single fit if the settings leave nothing to choose, and otherwise runs the full method.
pub(super) fn estimate(mut counts: Counts, inputs: &Inputs<'_>) -> Result<Estimate> {
    let daily = whole_numbers(&counts, &spread(&counts, inputs)?, inputs)?;
    let (days, settings, delay) = (daily.len(), &inputs.ride, &inputs.delay);
    if let Some(dof) = settings.dof.filter(|&dof| dof > days) {
        let message = format!("--dof is {dof}, but the series has only {days} days");
        return Err(Error::usage(message).hint("choose fewer, or leave it out"));
    }
    if counts.observations.len() < days {
        counts.warn(Kind::Assumed, format!(
            "RIDE needs a count for every day, so totals are spread evenly and gaps are filled by \
             a straight line, which makes its band too narrow; {USE_THE_SPLINE}"
        ));
    }

    let refused = |error| inputs.refusal(error);
    let (incidence, intervals, warnings) = match settings.dof.zip(settings.lambda) {
        Some((dof, lambda)) => {
            let fit = ride::fit_once(&daily, delay, dof, lambda).map_err(refused)?;
            (fit.incidence, Vec::new(), fit.warnings)
        }
        None => {
            let seeds = seeds(inputs.seed(), "");
            let fit = ride::deconvolve(&daily, delay, settings, seeds).map_err(refused)?;
            (fit.point(), fit.intervals(), fit.warnings().to_vec())
        }
    };
    let expected = delay.apply(&incidence);
    let unfit = Unfit::find(&daily, &expected, settings);
    for warning in warnings {
        counts.warn(Kind::Doubted, warning.to_string());
    }
    for unfit in &unfit {
        counts.warn(Kind::Doubted, format!("{unfit}; {USE_THE_SPLINE}"));
    }
    // A spline with too few knots misses the last days as it misses all others.
    if !matches!(unfit[..], [Unfit::TooLong { .. }]) {
        counts
            .diagnostics
            .extend(late_misfit(&daily, &expected).map(Diagnostic::doubt));
    }
    let total = |observation: &Observation| expected[observation.period()].iter().sum();
    let expected = counts.observations.iter().map(total).collect();
    Ok(Estimate {
        intervals,
        ..Estimate::new(counts, expected, incidence)
    })
}

/// A count for every day: each total in equal parts, and a straight line across each gap.
fn spread(counts: &Counts, inputs: &Inputs<'_>) -> Result<Vec<f64>> {
    let mut daily: Vec<f64> = Vec::new();
    for observation in &counts.observations {
        let rate = observation.total / observation.days as f64;
        let (gap, before) = (observation.first_day - daily.len(), daily.last().copied());
        refuse_long_gap(counts, daily.len()..observation.first_day, inputs)?;
        let before = before.unwrap_or(rate);
        daily.extend((1..=gap).map(|day| before + (rate - before) * day as f64 / (gap + 1) as f64));
        daily.resize(observation.period().end, rate);
    }
    refuse_long_gap(counts, daily.len()..counts.days(), inputs)?;
    daily.resize(counts.days(), daily.last().copied().unwrap_or(0.0));
    Ok(daily)
}

fn refuse_long_gap(counts: &Counts, gap: Range<usize>, inputs: &Inputs<'_>) -> Result<()> {
    let (days, from) = (gap.len(), counts.date(gap.start));
    if days > LONGEST_GAP {
        let problem = format!("RIDE cannot bridge the {days} days without a count from {from}");
        return Err(inputs.error(problem, "use --method spline, which can"));
    }
    Ok(())
}

/// Rounds so that the running total stays right, and refuses a count too large for the model.
fn whole_numbers(counts: &Counts, daily: &[f64], inputs: &Inputs<'_>) -> Result<Vec<u32>> {
    let (mut whole, mut carried) = (Vec::new(), 0.0);
    for (day, count) in daily.iter().enumerate() {
        let rounded = (count + carried).round().max(0.0);
        if rounded > u32::MAX.into() {
            let problem = format!("the count on {} is above {}", counts.date(day), u32::MAX);
            return Err(inputs.error(problem, "check the file's values"));
        }
        carried += count - rounded;
        whole.push(rounded as u32);
    }
    Ok(whole)
}
