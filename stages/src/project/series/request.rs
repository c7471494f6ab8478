//! What a user can ask of `flow deconvolve`.

use std::path::PathBuf;

use crate::analysis::deconvolve::Method;

#[derive(Clone, Debug)]
pub struct Request {
    /// A table with the columns `date` and `count`, or with those that `settings` name.
    pub counts: PathBuf,
    /// A table with the columns `lag` and `probability`. Without one, the delay from infection to
    /// death is used, or for wastewater and indices their own.
    pub delay: Option<PathBuf>,
    pub dof: Option<usize>,
    pub lambda: Option<f64>,
    pub seed: u64,
    /// How to read the counts: `KEY=VALUE` as for a source with the `table` reader.
    pub settings: Vec<String>,
}

/// The choices beyond a [`Request`]. By default one series is deconvolved by RIDE.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    pub method: Method,
    /// The columns whose values tell the file's series apart.
    pub by: Vec<String>,
    /// Every period that reaches into this many last days of a series is left out.
    pub drop_last: usize,
    /// The delay from infection to being counted, in place of [`Request::delay`].
    pub delay: Option<MeanAndSd>,
    /// Without one, the generation time follows from the paper's stays.
    pub generation_time: Option<MeanAndSd>,
    /// The days between the spline's knots, if not the usual.
    pub knot_spacing: Option<usize>,
    /// The SVG file to draw the results in.
    pub plot: Option<PathBuf>,
}

/// A gamma-distributed time in days.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MeanAndSd {
    pub mean: f64,
    pub sd: f64,
}

impl MeanAndSd {
    /// The time, if both figures are given.
    pub fn of(mean: Option<f64>, sd: Option<f64>) -> Option<Self> {
        Some(Self {
            mean: mean?,
            sd: sd?,
        })
    }
}
