//! A posterior as spline coefficients, and the curves that they stand for.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::basis::{Basis, Knots};
use super::settings::Settings;
use crate::error::ModelError;
use crate::interval::{Interval, Tracker, quantile};
use crate::simd::{Cpu, exp, exp_each};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Warning {
    NoCounts,
    FewCounts(u64),
    /// This many fits stopped short of their optimum.
    NotConverged(usize),
}

impl Warning {
    pub(super) fn of_counts(counts: &[u32]) -> Result<Vec<Self>, ModelError> {
        match counts.iter().map(|&count| u64::from(count)).sum() {
            _ if counts.is_empty() => Err(ModelError::Data("the series has no days".into())),
            0 => Ok(vec![Self::NoCounts]),
            total @ ..10 => Ok(vec![Self::FewCounts(total)]),
            _ => Ok(Vec::new()),
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoCounts => {
                f.write_str("the series has no deaths, so its incidence is taken as 0")
            }
            Self::FewCounts(total) => write!(
                f,
                "the series has under 10 deaths ({total}), so its incidence is very uncertain"
            ),
            Self::NotConverged(fits) => write!(f, "{fits} of the fits did not converge"),
        }
    }
}

/// Draw `d` comes from extension `d / draws_per_extension`, in every series.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Posterior {
    days: usize,
    front_padding: usize,
    extensions: usize,
    draws_per_extension: usize,
    /// These are the spline's knots and its penalty λ, or `None` for a series without counts.
    spline: Option<(Knots, f64)>,
    /// Each fit's coefficients, one fit after the other. Their logs need no more than an `f32`.
    fits: Vec<f32>,
    draws: Vec<f32>,
    warnings: Vec<Warning>,
}

impl Posterior {
    pub(super) fn empty(days: usize, settings: &Settings, warnings: Vec<Warning>) -> Self {
        let Settings {
            front_padding,
            extensions,
            draws_per_extension,
            ..
        } = *settings;
        Self {
            days,
            front_padding,
            extensions,
            draws_per_extension,
            spline: None,
            fits: Vec::new(),
            draws: Vec::new(),
            warnings,
        }
    }

    pub(super) fn begin(&mut self, basis: &Basis, lambda: f64) {
        self.spline = Some((basis.knots, lambda));
    }

    /// Adds one extension's fit, and its draws. `offset` fills in each draw's distance from it.
    pub(super) fn push(&mut self, fit: &[f64], mut offset: impl FnMut(&mut [f64])) {
        self.fits
            .extend(fit.iter().map(|&coefficient| coefficient as f32));
        let mut distance = vec![0.0; fit.len()];
        for _ in 0..self.draws_per_extension {
            offset(&mut distance);
            self.draws.extend(
                fit.iter()
                    .zip(&distance)
                    .map(|(centre, distance)| (centre + distance) as f32),
            );
        }
    }

    pub(super) fn finish(&mut self, unconverged: usize) {
        self.warnings
            .extend((unconverged > 0).then_some(Warning::NotConverged(unconverged)));
    }

    pub fn days(&self) -> usize {
        self.days
    }

    pub fn draws(&self) -> usize {
        self.extensions * self.draws_per_extension
    }

    pub fn dof(&self) -> Option<usize> {
        self.spline.map(|(knots, _)| knots.count)
    }

    pub fn lambda(&self) -> Option<f64> {
        self.spline.map(|(_, lambda)| lambda)
    }

    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The draws, ready to be evaluated side by side.
    pub fn curves(&self) -> Curves {
        self.side_by_side(&self.draws)
    }

    fn side_by_side(&self, coefficients: &[f32]) -> Curves {
        let knots = self.spline.map(|(knots, _)| knots);
        let dof = knots.map_or(0, |knots| knots.count);
        let row = |knot: usize| {
            coefficients
                .iter()
                .skip(knot)
                .step_by(dof)
                .copied()
                .collect()
        };
        Curves {
            cpu: Cpu::detect(),
            knots,
            front_padding: self.front_padding,
            rows: (0..dof).map(row).collect(),
        }
    }

    /// Returns the point estimate: the day-by-day median of the extensions' fits.
    pub fn point(&self) -> Vec<f64> {
        let (curves, mut logs) = (self.side_by_side(&self.fits), vec![0.0; self.extensions]);
        let middle = |day| match curves.logs_on(day, &mut logs) {
            // The order of the logs is that of the values, so only the middle two are needed.
            true => {
                let (below, &mut upper, _) =
                    logs.select_nth_unstable_by(self.extensions / 2, f64::total_cmp);
                let lower = if self.extensions.is_multiple_of(2) {
                    below.iter().copied().fold(f64::MIN, f64::max)
                } else {
                    upper
                };
                quantile(&mut [exp(lower), exp(upper)], 0.5)
            }
            false => 0.0,
        };
        (0..self.days).map(middle).collect()
    }

    /// Returns the draws' interval on each day.
    pub fn intervals(&self) -> Vec<Interval> {
        struct Daily<'a>(&'a Posterior);
        impl pulp::WithSimd for Daily<'_> {
            type Output = Vec<Interval>;

            #[inline(always)]
            fn with_simd<S: pulp::Simd>(self, simd: S) -> Vec<Interval> {
                let (curves, mut draws) = (self.0.curves(), vec![0.0; self.0.draws()]);
                let (mut tracker, mut intervals) = (Tracker::default(), Vec::new());
                for day in 0..self.0.days {
                    curves.on_day(day, &mut draws);
                    intervals.push(tracker.next(simd, &draws));
                }
                intervals
            }
        }
        pulp::Arch::new().dispatch(Daily(self))
    }
}

/// Many splines on the same knots, with one row of all their values for each coefficient.
#[derive(Clone, Debug)]
pub struct Curves {
    cpu: Cpu,
    knots: Option<Knots>,
    front_padding: usize,
    rows: Vec<Vec<f32>>,
}

impl Curves {
    /// Overwrites `incidence` with each curve's value on `day`.
    pub fn on_day(&self, day: usize, incidence: &mut [f64]) {
        if self.logs_on(day, incidence) {
            self.cpu.run(
                #[inline(always)]
                || exp_each(incidence),
            );
        } else {
            incidence.fill(0.0);
        }
    }

    /// False for a series without counts, which has no logs.
    fn logs_on(&self, day: usize, logs: &mut [f64]) -> bool {
        let Some(knots) = self.knots else {
            return false;
        };
        let [(a, wa), (b, wb), (c, wc), (d, wd)] = knots
            .weights(self.front_padding + day)
            .map(|(knot, weight)| (&self.rows[knot][..logs.len()], weight));
        self.cpu.run(
            #[inline(always)]
            || {
                for (((log, a), b), (c, d)) in logs.iter_mut().zip(a).zip(b).zip(c.iter().zip(d)) {
                    let [a, b, c, d] = [*a, *b, *c, *d].map(f64::from);
                    *log = wd.mul_add(d, wc.mul_add(c, wb.mul_add(b, wa * a)));
                }
            },
        );
        true
    }
}
