//! The deconvolution of one series by the penalised spline.

use flow_models::calendar::Timeline;
use flow_models::spline::{self, Observation};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::choice::Choice;
use super::outputs::{Deconvolved, Fit, Incidence};
use super::settings::DelayToDeath;
use crate::analysis::common::diagnostics::{Diagnose, Diagnostics};
use crate::analysis::common::settings::refused;

#[derive(Serialize)]
pub struct Spline {
    pub timeline: Timeline,
    pub delay: DelayToDeath,
    pub deconvolve: Choice,
    pub deaths: Port<Vec<u32>>,
}

impl Diagnose for Spline {
    type Output = Deconvolved;

    fn run(&self, context: &Context, found: &mut Diagnostics) -> Result<Deconvolved, Failure> {
        let counts = Observation::daily(context.get(&self.deaths)?.into_iter().map(f64::from));
        let delay = self.delay.discretise().map_err(refused("check `delay`"))?;
        let (settings, seed) = (&self.deconvolve.spline, context.seed());
        let posterior = spline::fit(counts.len(), &counts, &delay, settings, seed).map_err(
            refused("check the series in deaths.csv, and the `deconvolve.spline` settings"),
        )?;
        for warning in posterior.warnings() {
            found.warn(warning.describe(|day| self.timeline.date(day)));
        }
        Ok(Deconvolved {
            fit: Fit {
                lambda: posterior.penalty(),
                ..Fit::new(&posterior.point(), posterior.expected())
            },
            incidence: Incidence::Spline(Box::new(posterior)),
        })
    }
}
