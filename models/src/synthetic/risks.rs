//! Invented risks per infection, which rise with age much as real ones do.

use super::story::bands;
use crate::age::{AgeBand, ByYear};
use crate::interval::Interval;

/// A risk as a fraction, in whole millionths, with a 95% interval. It converts to an [`Interval`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Risk {
    pub band: AgeBand,
    pub value: f64,
    pub lower: f64,
    pub upper: f64,
}

impl From<Risk> for Interval {
    fn from(risk: Risk) -> Self {
        Self {
            median: risk.value,
            lower: risk.lower,
            upper: risk.upper,
        }
    }
}

/// The risks of unprotected people outside care homes.
#[derive(Clone, Debug, PartialEq)]
pub struct Risks {
    /// These are the infection fatality risks (IFR).
    pub fatality: Vec<Risk>,
    /// These are the infection hospitalisation risks (IHR).
    pub hospitalisation: Vec<Risk>,
}

impl Risks {
    pub(crate) fn invented() -> Self {
        Self {
            fatality: table(5, 1.5e-5, 0.102, 0.15),
            hospitalisation: table(10, 1.5e-3, 0.058, 0.3),
        }
    }
}

fn table(width: u8, at_birth: f64, growth: f64, margin: f64) -> Vec<Risk> {
    let millionths = |risk: f64| (risk * 1e6).round() / 1e6;
    let risk = |band: AgeBand| {
        let age = f64::from(band.first()) + f64::from(width) / 2.0;
        let value = at_birth * libm::exp(growth * age);
        Risk {
            band,
            value: millionths(value),
            lower: millionths(value * (1.0 - margin)),
            upper: millionths(value * (1.0 + margin)),
        }
    };
    let bands = bands((0..=80).step_by(width.into()));
    bands.into_iter().map(risk).collect()
}

pub(super) fn by_year(table: &[Risk]) -> ByYear {
    let mut values = ByYear::from_fn(|_| 0.0);
    for risk in table {
        risk.band.years().for_each(|age| values[age] = risk.value);
    }
    values
}
