//! RIDE as the method states it, on full matrices and with no short cut. The fast one is tested
//! and timed against this; nothing else uses it.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::extend::Extended;
use super::settings::Settings;
use super::{Seeds, select};
use crate::delay::Delay;
use crate::interval::{Interval, quantile};
use crate::random::stream;

type Matrix = Vec<Vec<f64>>;

fn times(matrix: &Matrix, vector: &[f64]) -> Vec<f64> {
    matrix.iter().map(|row| inner(row, vector)).collect()
}

fn inner(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn cholesky(matrix: &Matrix) -> Matrix {
    let mut lower = vec![vec![0.0; matrix.len()]; matrix.len()];
    for i in 0..matrix.len() {
        for j in 0..=i {
            let rest = matrix[i][j] - inner(&lower[i][..j], &lower[j][..j]);
            lower[i][j] = if i == j {
                rest.sqrt()
            } else {
                rest / lower[j][j]
            };
        }
    }
    lower
}

fn solve_transposed(lower: &Matrix, mut x: Vec<f64>) -> Vec<f64> {
    for i in (0..x.len()).rev() {
        x[i] = (x[i] - (i + 1..x.len()).map(|k| lower[k][i] * x[k]).sum::<f64>()) / lower[i][i];
    }
    x
}

fn solve(matrix: &Matrix, mut x: Vec<f64>) -> Vec<f64> {
    let lower = cholesky(matrix);
    for i in 0..x.len() {
        x[i] = (x[i] - inner(&lower[i][..i], &x[..i])) / lower[i][i];
    }
    solve_transposed(&lower, x)
}

fn second_differences(values: &[f64]) -> Vec<f64> {
    values
        .windows(3)
        .map(|three| three[0] - 2.0 * three[1] + three[2])
        .collect()
}

struct Model {
    /// For each knot, the natural spline that is 1 there and 0 at the others, by day.
    cardinal: Matrix,
    /// This square matrix turns daily infections into expected daily counts.
    delay: Matrix,
    /// This is DᵀD, where D takes the second differences of the knot values.
    roughness: Matrix,
}

impl Model {
    fn new(days: usize, dof: usize, delay: &Delay, overhang: usize) -> Self {
        let unit = |knot: usize| {
            (0..dof)
                .map(|other| f64::from(other == knot))
                .collect::<Vec<_>>()
        };
        let coupling: Matrix = (0..dof - 2)
            .map(|i| {
                (0..dof - 2)
                    .map(|j| *[4.0, 1.0].get(i.abs_diff(j)).unwrap_or(&0.0))
                    .collect()
            })
            .collect();
        let spline = |values: Vec<f64>| {
            let bend = [
                vec![0.0],
                solve(&coupling, second_differences(&values)),
                vec![0.0],
            ]
            .concat();
            let on = |day: usize| {
                let place = (day * (dof - 1)) as f64 / (days + overhang - 1) as f64;
                let (knot, s) = (place as usize, place.fract());
                let side = |knot: usize, s: f64| s * values[knot] + (s * s * s - s) * bend[knot];
                side(knot, 1.0 - s) + side(knot + 1, s)
            };
            (0..days).map(on).collect()
        };
        let lagged = |to: usize, from: usize| {
            to.checked_sub(from)
                .and_then(|lag| delay.probabilities().get(lag).copied())
        };
        let bends: Matrix = (0..dof)
            .map(|knot| second_differences(&unit(knot)))
            .collect();
        Self {
            cardinal: (0..dof).map(unit).map(spline).collect(),
            delay: (0..days)
                .map(|to| {
                    (0..days)
                        .map(|from| lagged(to, from).unwrap_or(0.0))
                        .collect()
                })
                .collect(),
            roughness: bends.iter().map(|bend| times(&bends, bend)).collect(),
        }
    }

    fn incidence(&self, beta: &[f64]) -> Vec<f64> {
        let log = |day: usize| {
            self.cardinal
                .iter()
                .zip(beta)
                .map(|(spline, value)| spline[day] * value)
                .sum()
        };
        (0..self.delay.len()).map(log).map(libm::exp).collect()
    }

    fn log_likelihood(&self, beta: &[f64], counts: &[f64]) -> f64 {
        let expected = times(&self.delay, &self.incidence(beta));
        counts
            .iter()
            .zip(expected)
            .map(|(n, f)| n * libm::log(f) - f - libm::lgamma(n + 1.0))
            .sum()
    }

    fn objective(&self, beta: &[f64], counts: &[f64], lambda: f64) -> f64 {
        -self.log_likelihood(beta, counts) / counts.iter().sum::<f64>()
            + lambda * inner(beta, &times(&self.roughness, beta))
    }

    /// The gradient of N times the objective, and JᵀJ/f + λN(2DᵀD + ridge·I).
    fn derivatives(
        &self,
        beta: &[f64],
        counts: &[f64],
        lambda: f64,
        ridge: f64,
    ) -> (Vec<f64>, Matrix) {
        let (incidence, weight) = (self.incidence(beta), lambda * counts.iter().sum::<f64>());
        let expected = times(&self.delay, &incidence);
        let column = |spline: &Vec<f64>| {
            times(
                &self.delay,
                &spline
                    .iter()
                    .zip(&incidence)
                    .map(|(b, i)| b * i)
                    .collect::<Vec<_>>(),
            )
        };
        let jacobian: Matrix = self.cardinal.iter().map(column).collect();
        let residual: Vec<f64> = counts
            .iter()
            .zip(&expected)
            .map(|(n, f)| 1.0 - n / f)
            .collect();
        let slope = |i: usize| {
            inner(&jacobian[i], &residual) + 2.0 * weight * inner(&self.roughness[i], beta)
        };
        let entry = |i: usize, j: usize| {
            let information: f64 = (0..counts.len())
                .map(|day| jacobian[i][day] * jacobian[j][day] / expected[day])
                .sum();
            information + weight * (2.0 * self.roughness[i][j] + ridge * f64::from(i == j))
        };
        let knots = || 0..beta.len();
        (
            knots().map(slope).collect(),
            knots()
                .map(|i| knots().map(|j| entry(i, j)).collect())
                .collect(),
        )
    }

    /// Fits the coefficients by Fisher scoring, starting from a flat curve.
    fn fit(&self, counts: &[f64], lambda: f64) -> Vec<f64> {
        let mut beta =
            vec![libm::log(counts.iter().sum::<f64>() / counts.len() as f64); self.cardinal.len()];
        for _ in 0..500 {
            let (gradient, precision) = self.derivatives(&beta, counts, lambda, 0.0);
            let step = solve(&precision, gradient.clone());
            let value = self.objective(&beta, counts, lambda);
            let longest = (4.0
                / step
                    .iter()
                    .fold(0.0, |most: f64, step| most.max(step.abs())))
            .min(1.0);
            let trial = |halvings: i32| {
                beta.iter()
                    .zip(&step)
                    .map(|(b, s)| b - s * libm::scalbn(longest, -halvings))
                    .collect::<Vec<_>>()
            };
            match (0..40)
                .map(trial)
                .find(|trial| self.objective(trial, counts, lambda) < value)
            {
                Some(lower) if inner(&step, &gradient) > super::newton::TOLERANCE => beta = lower,
                _ => break,
            }
        }
        beta
    }
}

/// The incidence and the objective of one fit.
pub fn fit_once(counts: &[u32], delay: &Delay, dof: usize, lambda: f64) -> (Vec<f64>, f64) {
    let counts: Vec<f64> = counts.iter().map(|&count| count.into()).collect();
    let model = Model::new(counts.len(), dof, delay, Settings::default().knot_overhang);
    let beta = model.fit(&counts, lambda);
    (
        model.incidence(&beta),
        model.objective(&beta, &counts, lambda),
    )
}

/// What the whole procedure gives.
pub struct Estimate {
    pub dof: usize,
    pub lambda: f64,
    pub point: Vec<f64>,
    pub intervals: Vec<Interval>,
}

/// The whole procedure, on the same extensions and splits as the fast one with these `seeds`.
pub fn deconvolve(counts: &[u32], delay: &Delay, settings: &Settings, seeds: Seeds) -> Estimate {
    let (extended, mut own) = (
        Extended::new(counts, settings, &mut stream(seeds.walk)),
        stream(seeds.own),
    );
    let median = extended.median();
    let model = |dof| Model::new(median.len(), dof, delay, settings.knot_overhang);
    let aic = |&dof: &usize| {
        let model = model(dof);
        (
            2.0 * dof as f64
                - 2.0
                    * model.log_likelihood(
                        &model.fit(&median, 1.0 / median.iter().sum::<f64>()),
                        &median,
                    ),
            dof,
        )
    };
    let dof = settings
        .dof_grid
        .iter()
        .map(aic)
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map_or(3, |(_, dof)| dof);
    let (model, lambdas) = (model(dof), settings.lambdas());
    let choose = |_| {
        let (training, held_out) = select::split(&median, settings.held_out, &mut own);
        let scores = lambdas
            .iter()
            .map(|&lambda| model.log_likelihood(&model.fit(&training, lambda), &held_out));
        select::nearly_best(&lambdas, &scores.collect::<Vec<_>>(), settings)
    };
    let lambda = (0..settings.splits).map(choose).sum::<f64>() / settings.splits as f64;

    let (mut fits, mut draws) = (Matrix::new(), Matrix::new());
    for tail in extended.tails() {
        let series = [&extended.known, tail].concat();
        let beta = model.fit(&series, lambda);
        let lower = cholesky(&model.derivatives(&beta, &series, lambda, settings.ridge).1);
        for _ in 0..settings.draws_per_extension {
            let offset = solve_transposed(
                &lower,
                (0..dof).map(|_| own.sample(StandardNormal)).collect(),
            );
            draws.push(
                model.incidence(
                    &beta
                        .iter()
                        .zip(offset)
                        .map(|(b, offset)| b + offset)
                        .collect::<Vec<_>>(),
                ),
            );
        }
        fits.push(model.incidence(&beta));
    }
    let days = || settings.front_padding..extended.known.len();
    let on =
        |curves: &Matrix, day: usize| curves.iter().map(|curve| curve[day]).collect::<Vec<_>>();
    Estimate {
        dof,
        lambda,
        point: days()
            .map(|day| quantile(&mut on(&fits, day), 0.5))
            .collect(),
        intervals: days()
            .map(|day| Interval::of(&mut on(&draws, day)))
            .collect(),
    }
}
