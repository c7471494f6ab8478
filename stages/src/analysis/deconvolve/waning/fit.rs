//! Fits the spline to one signal.

use flow_models::delay::Delay;
use flow_models::error::ModelError;
use flow_models::spline::{self, Posterior, Warning};
use flow_models::waning::inputs::signals::Signal;
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure, outputs};
use serde::{Deserialize, Serialize};

use super::settings::{DelayToAdmission, DelayToWastewater, Settings};
use crate::analysis::common::diagnostics::{Diagnose, Diagnostics};
use crate::analysis::common::settings::refused;
use crate::analysis::deconvolve::settings::DelayToDeath;

/// The time from infection until a person is counted.
#[derive(Clone, Copy, Serialize)]
#[serde(untagged)]
pub enum SignalDelay {
    Admission(DelayToAdmission),
    Death(DelayToDeath),
    Wastewater(DelayToWastewater),
}

impl SignalDelay {
    fn discretise(self) -> Result<Delay, ModelError> {
        match self {
            Self::Admission(delay) => delay.discretise(),
            Self::Death(delay) => delay.discretise(),
            Self::Wastewater(delay) => delay.discretise(),
        }
    }
}

#[derive(Serialize)]
pub struct FitSpline {
    pub signal: Port<Option<Signal>>,
    pub delay: SignalDelay,
    pub spline: Settings,
}

/// A signal with its fit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Deconvolved {
    pub signal: Signal,
    pub delay: Delay,
    /// This runs over `signal.timeline`, and its `expected` totals match `signal.observed`.
    pub posterior: Posterior,
}

outputs!(pub struct Fitted => FitPorts {
    /// This is `None` if the signal's sources have no credible count.
    fit: Option<Deconvolved>,
});

impl Diagnose for FitSpline {
    type Output = Fitted;

    fn run(&self, context: &Context, found: &mut Diagnostics) -> Result<Fitted, Failure> {
        let Some(signal) = context.get(&self.signal)? else {
            return Ok(Fitted { fit: None });
        };
        let refusal =
            refused("check the signal's counts in signals.csv, and the settings `spline`");
        let delay = self.delay.discretise().map_err(&refusal)?;
        let (days, seed) = (signal.timeline.days(), context.seed());
        let fit = match signal.kind.is_counted() {
            true => spline::fit,
            false => spline::fit_relative,
        };
        let posterior =
            fit(days, &signal.observations(), &delay, &self.spline, seed).map_err(&refusal)?;
        for warning in posterior
            .warnings()
            .iter()
            .filter(|it| matters(it, &signal))
        {
            found.warn(warning.describe(|day| signal.timeline.date(day)));
        }
        let fit = Some(Deconvolved {
            signal,
            delay,
            posterior,
        });
        Ok(Fitted { fit })
    }
}

/// A fit bears on the result only where its signal leads. The cleaning has already told of any gap
/// that no other signal fills.
fn matters(warning: &Warning, signal: &Signal) -> bool {
    match warning {
        Warning::Gap { .. } => false,
        Warning::Outlier { observation, .. } => {
            signal.leads_on(signal.timeline.date(observation.first_day))
        }
        _ => !signal.leads.is_empty(),
    }
}
