//! Minimises misfit + λN · penalty by Newton's method, with a capped step and halving.

use super::likelihood::{Curvature, Likelihood};
use crate::banded::Factor;

/// The fit stops when a further step would be under √this, in posterior standard deviations.
pub(super) const TOLERANCE: f64 = 1e-5;

const MOST_STEPS: usize = 500;
const MOST_HALVINGS: usize = 50;

/// The most that one step may raise a coefficient. A fall cannot overflow.
const LONGEST_RISE: f64 = 4.0;

/// Leaves `fit` at the optimum, or says that it did not get there.
pub(super) fn minimise(fit: &mut Likelihood<'_>, lambda: f64, tolerance: f64) -> bool {
    let (basis, total) = (fit.basis, fit.total());
    // The misfit of huge counts has rounding errors of its own.
    let (weight, tolerance) = (lambda * total, tolerance + 1e-14 * total);
    let objective =
        |fit: &mut Likelihood<'_>| fit.misfit() + weight * basis.penalty(fit.coefficients());
    let mut value = objective(fit);
    let mut known: Option<(Factor, Vec<f64>)> = None;
    let mut last_gain = f64::INFINITY;
    for _ in 0..MOST_STEPS {
        let mut gradient = fit.gradient().to_vec();
        basis.add_penalty_gradient(weight, fit.coefficients(), &mut gradient);
        let solve = |factor: &Factor| {
            let mut step = gradient.clone();
            factor.solve(&mut step);
            let gain: f64 = step
                .iter()
                .zip(&gradient)
                .map(|(step, slope)| step * slope)
                .sum();
            (step, gain)
        };
        // While the last matrix still closes in fast, a new one is not worth its cost.
        let old = known.as_ref().map(|(factor, _)| solve(factor));
        let old = old.filter(|&(_, gain)| gain < tolerance || gain < (0.01 * last_gain).min(0.01));
        if old.is_none() {
            known = factorise(fit, weight);
        }
        let Some((factor, diagonal)) = &known else {
            return false;
        };
        let (mut step, gain) = old.unwrap_or_else(|| solve(factor));
        if gain < tolerance {
            return true;
        }
        last_gain = gain;

        // Early coefficients that would hardly move stay put, so that their days need no new work.
        let mut left_out = 0.0;
        for (step, curvature) in step.iter_mut().zip(diagonal) {
            left_out += *step * *step * curvature;
            if left_out > 0.1 * tolerance {
                break;
            }
            *step = 0.0;
        }
        // The step is halved until the objective falls, since a whole one can overshoot.
        let from = fit.coefficients().to_vec();
        let mut length =
            (LONGEST_RISE / step.iter().fold(0.0, |rise: f64, step| rise.max(-step))).min(1.0);
        let lower = (0..MOST_HALVINGS).find_map(|_| {
            let trial: Vec<f64> = from
                .iter()
                .zip(&step)
                .map(|(from, step)| from - length * step)
                .collect();
            fit.set_coefficients(&trial);
            length /= 2.0;
            Some(objective(fit)).filter(|&new| new < value)
        });
        let Some(lower) = lower else {
            fit.set_coefficients(&from);
            // Close to the optimum, rounding alone can keep every step from gaining.
            return gain < 100.0 * tolerance;
        };
        value = lower;
    }
    false
}

/// The factor and the diagonal of the Hessian, or of Fisher's matrix where that is indefinite.
fn factorise(fit: &mut Likelihood<'_>, weight: f64) -> Option<(Factor, Vec<f64>)> {
    let roughness = &fit.basis.roughness;
    [Curvature::Observed, Curvature::Expected]
        .into_iter()
        .find_map(|curvature| {
            let mut matrix = fit.information(curvature).clone();
            matrix.add(2.0 * weight, roughness);
            let diagonal = (0..matrix.size).map(|row| matrix[(row, row)]).collect();
            let factor = if curvature == Curvature::Observed {
                matrix.cholesky()
            } else {
                matrix.steady_cholesky()
            };
            Some((factor?, diagonal))
        })
}
