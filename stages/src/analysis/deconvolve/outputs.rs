//! What `deconvolve` gives for one series, whichever method or stand-in made it.

use flow_models::ride::{self, Posterior};
use flow_models::spline;
use flow_workflow::outputs;
use serde::{Deserialize, Serialize};

outputs!(pub struct Deconvolved => SeriesPorts { fit: Fit, incidence: Incidence });

/// What the tables and the report show of a posterior.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Fit {
    /// By day, the infections that end in death.
    pub incidence: Vec<f32>,
    /// By day, the deaths that those infections imply.
    pub expected: Vec<f32>,
    /// The degrees of freedom of RIDE's spline, if there is one.
    pub dof: Option<usize>,
    /// The weight of the spline's roughness penalty.
    pub lambda: Option<f64>,
}

impl Fit {
    pub fn new(incidence: &[f64], expected: &[f64]) -> Self {
        Self {
            incidence: narrow(incidence),
            expected: narrow(expected),
            dof: None,
            lambda: None,
        }
    }
}

/// Halves the size of what is stored. No estimate here is good to seven digits.
pub fn narrow(values: &[f64]) -> Vec<f32> {
    values.iter().map(|&value| value as f32).collect()
}

/// The posterior draws of the daily infections that end in death.
#[derive(Serialize, Deserialize)]
pub enum Incidence {
    Ride(Posterior),
    Daily(Draws),
    Spline(Box<spline::Posterior>),
}

/// Draws that are given day by day.
#[derive(Serialize, Deserialize)]
pub struct Draws {
    /// The given draws are repeated in turn to make this many.
    pub wanted: usize,
    pub days: Vec<Vec<f32>>,
}

/// An [`Incidence`] that is ready to be read one day at a time.
pub enum Curves {
    Ride(ride::Curves),
    Spline(spline::Curves),
    Daily(Draws),
}

impl Incidence {
    pub fn draws(&self) -> usize {
        match self {
            Self::Ride(posterior) => posterior.draws(),
            Self::Spline(posterior) => posterior.draws(),
            Self::Daily(draws) => draws.wanted,
        }
    }

    pub fn into_curves(self) -> Curves {
        match self {
            Self::Ride(posterior) => Curves::Ride(posterior.curves()),
            Self::Spline(posterior) => Curves::Spline(posterior.curves()),
            Self::Daily(draws) => Curves::Daily(draws),
        }
    }
}

impl Curves {
    /// Overwrites `incidence` with each draw's value on `day`.
    pub fn on_day(&self, day: usize, incidence: &mut [f64]) {
        match self {
            Self::Ride(curves) => curves.on_day(day, incidence),
            Self::Spline(curves) => curves.on_day(day, incidence),
            Self::Daily(draws) => {
                let given = draws.days[day].iter().cycle();
                (incidence.iter_mut().zip(given)).for_each(|(slot, &value)| *slot = value.into());
            }
        }
    }
}
