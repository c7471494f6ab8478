//! A series' draws of incidence as `simulate` takes them, from RIDE or from an own stage.

use flow_models::ride::{Curves, Posterior};
use flow_workflow::{Context, Failure};
use serde::{Deserialize, Serialize};

/// Draws that are given day by day.
#[derive(Serialize, Deserialize)]
pub struct Draws {
    /// They are repeated in turn to make this many.
    pub wanted: usize,
    pub days: Vec<Vec<f32>>,
}

impl Draws {
    /// The name of the input that holds them for `series`.
    pub fn input(series: &str) -> String {
        format!("draws of {series}")
    }
}

pub enum Incidence {
    Splines(Curves, usize),
    Daily(Draws),
}

impl Incidence {
    /// Reads the input `series`, or else [`Draws::input`].
    pub fn read(context: &Context, series: &str) -> Result<Self, Failure> {
        if !context.is_ready(series) {
            return context.read(&Draws::input(series)).map(Self::Daily);
        }
        let posterior: Posterior = context.read(series)?;
        Ok(Self::Splines(posterior.curves(), posterior.draws()))
    }

    pub fn draws(&self) -> usize {
        match self {
            Self::Splines(_, draws) => *draws,
            Self::Daily(draws) => draws.wanted,
        }
    }

    /// Overwrites `incidence` with each draw's value on `day`.
    pub fn on_day(&self, day: usize, incidence: &mut [f64]) {
        match self {
            Self::Splines(curves, _) => curves.on_day(day, incidence),
            Self::Daily(draws) => {
                let given = draws.days[day].iter().cycle();
                (incidence.iter_mut().zip(given)).for_each(|(slot, &value)| *slot = value.into());
            }
        }
    }
}
