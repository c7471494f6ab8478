//! RIDE's settings. The defaults are those of Chapman et al. 2022.

use serde::{Deserialize, Serialize};

use crate::error::{ModelError, require, require_fraction, require_ranges};

const LARGEST_DEFAULT_DOF: usize = 30;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    /// The spline's degrees of freedom. If it is left out, it is chosen from `dof_grid`. A value
    /// above 30 must not exceed the number of days.
    pub dof: Option<usize>,
    /// The weight of the roughness penalty (λ). If it is left out, it is chosen from the data.
    pub lambda: Option<f64>,
    /// The degrees of freedom among which the best is chosen.
    pub dof_grid: Vec<usize>,
    /// The largest λ that is tried.
    pub largest_lambda: f64,
    /// The smallest λ that is tried.
    pub smallest_lambda: f64,
    /// λ is chosen among this many values, log-spaced from the largest to the smallest.
    pub lambda_steps: usize,
    /// How many times the counts are split at random to choose λ.
    pub splits: usize,
    /// The share of the counts that each split holds out, to score a λ.
    pub held_out: f64,
    /// The largest λ whose score is within this share of the best one's is taken.
    pub score_tolerance: f64,
    /// This many days of zeros are put in front of the series.
    pub front_padding: usize,
    /// Each random extension of the series is this many days long.
    pub extension_days: usize,
    /// How many times the series is extended at random and fitted again.
    pub extensions: usize,
    /// The draws from each of those fits. There are `extensions` times as many in all.
    pub draws_per_extension: usize,
    /// The extensions' trend is taken from this many last days.
    pub trend_days: usize,
    /// The prior precision of the trend's standardised slope.
    pub trend_precision: f64,
    /// If the SD of the recent transformed counts is at most this, the trend is flat at their mean.
    pub trend_least_sd: f64,
    /// The last knot lies this many days after the last day.
    pub knot_overhang: usize,
    /// This value times λN is added to the precision of each knot's value, to keep the draws
    /// finite.
    pub ridge: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            dof: None,
            lambda: None,
            dof_grid: (6..=LARGEST_DEFAULT_DOF).step_by(2).collect(),
            largest_lambda: 1e-1,
            smallest_lambda: 1e-8,
            lambda_steps: 20,
            splits: 2,
            held_out: 0.25,
            score_tolerance: 0.02,
            front_padding: 10,
            extension_days: 10,
            extensions: 100,
            draws_per_extension: 10,
            trend_days: 28,
            trend_precision: 100.0,
            trend_least_sd: 0.5,
            knot_overhang: 50,
            ridge: 1e-6,
        }
    }
}

impl Settings {
    pub fn validate(&self) -> Result<(), ModelError> {
        require(
            !self.dof_grid.is_empty(),
            "dof_grid",
            &self.dof_grid,
            "a list of at least one number",
        )?;
        let dofs = self
            .dof
            .iter()
            .map(|&dof| ("dof", dof))
            .chain(self.dof_grid.iter().map(|&dof| ("dof_grid", dof)));
        let counts = [
            ("lambda_steps", self.lambda_steps, 1, 1000),
            ("splits", self.splits, 1, 1000),
            ("front_padding", self.front_padding, 0, 1000),
            ("extension_days", self.extension_days, 1, 1000),
            ("extensions", self.extensions, 1, 10_000),
            (
                "draws_per_extension",
                self.draws_per_extension,
                1,
                100_000 / self.extensions.max(1),
            ),
            ("trend_days", self.trend_days, 2, 1000),
            ("knot_overhang", self.knot_overhang, 1, 1000),
        ];
        require_ranges(dofs.map(|(name, dof)| (name, dof, 3, 1000)).chain(counts))?;
        let reals = [
            ("largest_lambda", self.largest_lambda, 1e-12, 1e6),
            (
                "smallest_lambda",
                self.smallest_lambda,
                1e-12,
                self.largest_lambda,
            ),
            ("held_out", self.held_out, 0.01, 0.99),
            ("trend_precision", self.trend_precision, 0.0, 1e12),
            ("trend_least_sd", self.trend_least_sd, 0.0, 1e12),
            ("ridge", self.ridge, 0.0, 1.0),
        ];
        require_ranges(
            self.lambda
                .map(|lambda| ("lambda", lambda, 0.0, 1e6))
                .into_iter()
                .chain(reals),
        )?;
        require_fraction("score_tolerance", self.score_tolerance)
    }

    /// Refuses a spline with more degrees of freedom than a series of `days` days can determine.
    ///
    /// Such a fit would take very long and mean nothing. The default grid is allowed for any series.
    pub fn validate_for_days(&self, days: usize) -> Result<(), ModelError> {
        let most = days.max(LARGEST_DEFAULT_DOF);
        let name = if self.dof.is_some() {
            "dof"
        } else {
            "dof_grid"
        };
        let requirement = format!("at most {most}, because the series has only {days} days");
        for &dof in self.dofs_to_try() {
            require(dof <= most, name, dof, &requirement)?;
        }
        Ok(())
    }

    /// The most knots that a fit may have, which are as many as its degrees of freedom.
    pub fn most_knots(&self) -> usize {
        self.dofs_to_try().iter().copied().max().unwrap_or(0)
    }

    /// Returns the fixed degrees of freedom if they are set, and otherwise the grid.
    pub(super) fn dofs_to_try(&self) -> &[usize] {
        match &self.dof {
            Some(dof) => std::slice::from_ref(dof),
            None => &self.dof_grid,
        }
    }

    /// Returns the values of λ to try, from the largest down.
    pub(super) fn lambdas(&self) -> Vec<f64> {
        let ratio = self.smallest_lambda / self.largest_lambda;
        let part = |step: usize| step as f64 / (self.lambda_steps - 1).max(1) as f64;
        (0..self.lambda_steps)
            .map(|step| self.largest_lambda * libm::pow(ratio, part(step)))
            .collect()
    }
}
