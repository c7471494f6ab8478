//! The banded fit against a plain one with full matrices and the textbook's B-splines.

use super::super::prior::Prior;
use super::*;

type Matrix = Vec<Vec<f64>>;

/// The B-spline of this degree on the knots 0, 1, 2 …, by the recursion of Cox and de Boor.
fn b_spline(degree: usize, x: f64) -> f64 {
    if degree == 0 {
        return f64::from((0.0..1.0).contains(&x));
    }
    let (left, right) = (b_spline(degree - 1, x), b_spline(degree - 1, x - 1.0));
    (x * left + (degree as f64 + 1.0 - x) * right) / degree as f64
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn times(matrix: &Matrix, vector: &[f64]) -> Vec<f64> {
    matrix.iter().map(|row| dot(row, vector)).collect()
}

fn add_scaled(sum: &mut [f64], factor: f64, vector: &[f64]) {
    sum.iter_mut()
        .zip(vector)
        .for_each(|(sum, x)| *sum += factor * x);
}

fn add_square(matrix: &mut Matrix, factor: f64, vector: &[f64]) {
    for (row, x) in matrix.iter_mut().zip(vector) {
        add_scaled(row, factor * x, vector);
    }
}

/// Gauss-Jordan elimination, which needs no pivoting for a positive definite matrix.
fn inverse(mut matrix: Matrix) -> Matrix {
    for pivot in 0..matrix.len() {
        let scale = 1.0 / std::mem::replace(&mut matrix[pivot][pivot], 1.0);
        let lead: Vec<f64> = matrix[pivot].iter().map(|x| x * scale).collect();
        for row in &mut matrix {
            let factor = std::mem::take(&mut row[pivot]);
            add_scaled(row, -factor, &lead);
        }
        matrix[pivot] = lead;
    }
    matrix
}

fn roughness(size: usize, damping: f64) -> Matrix {
    let mut matrix = vec![vec![0.0; size]; size];
    for (weight, stencil) in [(1.0, &[1.0, -2.0, 1.0][..]), (damping, &[1.0, -1.0])] {
        for first in 0..=size - stencil.len() {
            let mut row = vec![0.0; size];
            row[first..first + stencil.len()].copy_from_slice(stencil);
            add_square(&mut matrix, weight, &row);
        }
    }
    matrix
}

struct Plain {
    incidence: Vec<f64>,
    /// The SD of each day's log incidence.
    spread: Vec<f64>,
    /// The penalty that the marginal likelihood's stationary condition gives.
    penalty: f64,
}

/// The mode at the penalty, dispersion and weekday effect that `fast` chose.
fn plain(fast: &Posterior, observations: &[Observation]) -> Plain {
    let (grid, settings, delay) = (fast.grid, Settings::default(), delay());
    let (size, penalty) = (grid.coefficients(), fast.penalty().unwrap());
    let mut prior = Prior::new(grid, observations, &delay, &settings);
    prior.allow_for_clusters(fast.dispersion().factor);
    let basis_at = |position: usize| -> Vec<f64> {
        let x = position as f64 / grid.spacing as f64;
        (0..size)
            .map(|knot| b_spline(3, x + 3.0 - knot as f64))
            .collect()
    };
    let basis: Matrix = (0..grid.lead + grid.days).map(basis_at).collect();
    let roughness = roughness(size, settings.growth_damping);
    let mut before = vec![vec![0.0; size]; size];
    for knot in 0..size {
        add_scaled(&mut before[knot], penalty, &roughness[knot]);
        before[knot][knot] += settings.level_precision;
    }

    let (mut mode, mut covariance) = (prior.levels.clone(), Matrix::new());
    for _ in 0..80 {
        let incidence: Vec<f64> = times(&basis, &mode).into_iter().map(libm::exp).collect();
        let mut score = vec![0.0; size];
        add_scaled(&mut score, settings.level_precision, &prior.levels);
        add_scaled(&mut score, -1.0, &times(&before, &mode));
        let mut precision = before.clone();
        for observation in observations {
            let weekday = match observation.days {
                1 => fast.weekday_effect()[observation.first_day % 7],
                _ => 1.0,
            };
            let (mut mean, mut slopes) = (0.0, vec![0.0; size]);
            for day in observation.period() {
                for (lag, probability) in delay.probabilities().iter().enumerate() {
                    let position = grid.lead + day - lag;
                    let part = weekday * probability * incidence[position];
                    mean += part;
                    add_scaled(&mut slopes, part, &basis[position]);
                }
            }
            let variance = fast.dispersion().variance(mean, observation.days);
            add_scaled(&mut score, (observation.total - mean) / variance, &slopes);
            add_square(&mut precision, 1.0 / variance, &slopes);
        }
        covariance = inverse(precision);
        add_scaled(&mut mode, 0.3, &times(&covariance, &score));
    }

    let trace =
        |matrix: &Matrix| -> f64 { (0..size).map(|i| dot(&matrix[i], &roughness[i])).sum() };
    let freedom = penalty * (trace(&inverse(before)) - trace(&covariance));
    let days = &basis[grid.lead..];
    Plain {
        incidence: days.iter().map(|row| libm::exp(dot(row, &mode))).collect(),
        spread: (days
            .iter()
            .map(|row| dot(row, &times(&covariance, row)).sqrt()))
        .collect(),
        penalty: (freedom + 1.0)
            / (dot(&mode, &times(&roughness, &mode)) + 1.0 / prior.usual_penalty),
    }
}

#[test]
fn the_banded_fit_is_the_dense_one() {
    let epidemic = Epidemic::new(7, Shape::Waves, 420, 30.0, &delay());
    // Months come first, then a gap, weeks and single days.
    let mut observations = epidemic.totals(30)[..4].to_vec();
    observations.extend(&epidemic.totals(7)[20..45]);
    observations.extend(&epidemic.totals(1)[315..]);
    let settings = Settings {
        draws: 20_000,
        ceiling: 1e6,
        ..Settings::default()
    };
    let fast = fit(420, &observations, &delay(), &settings, [4; 32]).unwrap();
    let plain = plain(&fast, &observations);

    assert!((fast.penalty().unwrap() / plain.penalty - 1.0).abs() < 0.01);
    for (day, (point, band)) in fast.point().into_iter().zip(fast.intervals()).enumerate() {
        assert!(
            (point / plain.incidence[day] - 1.0).abs() < 1e-3,
            "day {day}"
        );
        let spread = libm::log(width(band)) / (2.0 * 1.96);
        assert!((spread / plain.spread[day] - 1.0).abs() < 0.03, "day {day}");
    }
}
