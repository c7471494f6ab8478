//! One series by the penalised spline.

use flow_models::diagnostic::Kind;
use flow_models::spline;

use super::estimate::{Counts, Estimate};
use super::inputs::Inputs;
use crate::error::Result;

pub(super) fn estimate(mut counts: Counts, inputs: &Inputs<'_>) -> Result<Estimate> {
    let (days, totals) = (counts.days(), &counts.observations);
    let fit = match inputs.are_levels() {
        true => spline::fit_relative,
        false => spline::fit,
    };
    let posterior = fit(days, totals, &inputs.delay, &inputs.spline, inputs.seed())
        .map_err(|error| inputs.refusal(error))?;
    for warning in posterior.warnings() {
        let note = warning.describe(|day| counts.date(day));
        counts.warn(Kind::Doubted, note);
    }
    let curves = posterior.curves();
    Ok(Estimate {
        intervals: curves.intervals(),
        growth_rate: curves.growth_rate().unwrap_or_default(),
        reproduction_number: (curves.reproduction_number(&inputs.generation_time))
            .unwrap_or_default(),
        ..Estimate::new(counts, posterior.expected().to_vec(), posterior.point())
    })
}
