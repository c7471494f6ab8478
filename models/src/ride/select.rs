//! The choice of the spline's size and of its roughness penalty.

use rand::RngExt;
use rand_distr::Binomial;

use super::basis::Basis;
use super::likelihood::{Likelihood, log_factorials};
use super::newton::{TOLERANCE, minimise};
use super::settings::Settings;
use crate::delay::Delay;
use crate::random::Stream;
use crate::simd::Cpu;

/// The basis with the lowest AIC at λ = 1/N, and coefficients to start from.
pub(super) fn dof(
    cpu: Cpu,
    counts: &[f64],
    delay: &Delay,
    settings: &Settings,
    basis: impl Fn(usize) -> Basis,
) -> (Basis, Vec<f64>) {
    let fit = |&dof: &usize| {
        let basis = basis(dof);
        let mut fit = Likelihood::new(cpu, &basis, delay, counts, &basis.guess(counts, delay));
        let lambda = 1.0 / fit.total();
        minimise(&mut fit, lambda, TOLERANCE);
        // Half the AIC, but for a constant.
        let (aic, coefficients) = (dof as f64 + fit.misfit(), fit.coefficients().to_vec());
        (aic, (basis, coefficients))
    };
    settings
        .dofs_to_try()
        .iter()
        .map(fit)
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .expect("the grid is not empty")
        .1
}

/// The mean over random splits of the largest λ that predicts the held-out counts nearly best.
pub(super) fn lambda(
    start: &Likelihood<'_>,
    counts: &[f64],
    settings: &Settings,
    random: &mut Stream,
) -> f64 {
    let lambdas = settings.lambdas();
    let choose = |_| {
        let (training, held_out) = split(counts, settings.held_out, random);
        let mut fit = start.clone();
        fit.set_counts(0, &training);
        if fit.total() == 0.0 {
            return lambdas[0];
        }
        let constant = log_factorials(&held_out);
        let score = |&lambda: &f64| {
            minimise(&mut fit, lambda, TOLERANCE);
            fit.score(&held_out) - constant
        };
        nearly_best(
            &lambdas,
            &lambdas.iter().map(score).collect::<Vec<_>>(),
            settings,
        )
    };
    (0..settings.splits).map(choose).sum::<f64>() / settings.splits as f64
}

/// Sends each single death to the training or to the held-out counts.
pub(super) fn split(counts: &[f64], held_out: f64, random: &mut Stream) -> (Vec<f64>, Vec<f64>) {
    let divide = |count: &f64| {
        let whole = count.round();
        let out = Binomial::new(whole as u64, held_out)
            .map_or(0.0, |binomial| random.sample(binomial) as f64);
        (whole - out, out)
    };
    counts.iter().map(divide).unzip()
}

pub(super) fn nearly_best(lambdas: &[f64], scores: &[f64], settings: &Settings) -> f64 {
    let best = scores.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    lambdas[scores
        .iter()
        .position(|score| best - score <= settings.score_tolerance * best.abs())
        .unwrap_or(0)]
}
