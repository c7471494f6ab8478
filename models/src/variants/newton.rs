//! Multinomial logistic regression by Newton's method with step halving.

const MOST_STEPS: usize = 300;
const MOST_HALVINGS: usize = 60;

/// The expected gain in log-likelihood, per unit of it, below which the fit is done.
const TOLERANCE: f64 = 1e-13;

/// The explanatory terms of one date, and its counts by group.
pub struct Row {
    pub terms: Vec<f64>,
    pub counts: Vec<f64>,
}

pub struct Regression {
    /// The terms' coefficients for each group but the first, whose log odds are 0.
    coefficients: Vec<f64>,
    log_likelihood: f64,
    pub converged: bool,
}

impl Regression {
    pub fn aic(&self) -> f64 {
        2.0 * (self.coefficients.len() as f64 - self.log_likelihood)
    }

    pub fn shares(&self, terms: &[f64]) -> Vec<f64> {
        shares(&self.coefficients, terms)
    }
}

/// Maximises the log-likelihood less `ridge` / 2 × the squared coefficients. Needs a row.
pub fn maximise(rows: &[Row], ridge: f64) -> Regression {
    let objective = |beta: &[f64]| log_likelihood(rows, beta) - ridge / 2.0 * dot(beta, beta);
    let mut beta = vec![0.0; (rows[0].counts.len() - 1) * rows[0].terms.len()];
    let mut best = objective(&beta);
    let mut converged = false;
    for _ in 0..MOST_STEPS {
        let (gradient, information) = derivatives(rows, &beta, ridge);
        let step = solve(information, gradient.clone());
        converged = dot(&gradient, &step) <= TOLERANCE * (1.0 + best.abs());
        let better = std::iter::successors(Some(1.0), |length| Some(length / 2.0))
            .take(MOST_HALVINGS)
            .map(|length| -> Vec<f64> {
                (beta.iter().zip(&step).map(|(b, s)| b + length * s)).collect()
            })
            .map(|trial| (objective(&trial), trial))
            .find(|(value, _)| *value > best);
        let Some(better) = better else { break };
        (best, beta) = better;
        if converged {
            break;
        }
    }
    Regression {
        log_likelihood: log_likelihood(rows, &beta),
        coefficients: beta,
        converged,
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn log_shares(beta: &[f64], terms: &[f64]) -> Vec<f64> {
    let others = beta.chunks(terms.len()).map(|group| dot(group, terms));
    let mut odds: Vec<f64> = std::iter::once(0.0).chain(others).collect();
    let top = (0..odds.len()).fold(0, |top, k| if odds[k] > odds[top] { k } else { top });
    let largest = odds[top];
    // Leaving the 1 of the largest group to `log1p` keeps shares near 1 accurate.
    let rest = (0..odds.len()).filter(|&k| k != top);
    let log_sum = libm::log1p(rest.map(|k| libm::exp(odds[k] - largest)).sum());
    odds.iter_mut().for_each(|x| *x = (*x - largest) - log_sum);
    odds
}

fn shares(beta: &[f64], terms: &[f64]) -> Vec<f64> {
    log_shares(beta, terms).into_iter().map(libm::exp).collect()
}

fn log_likelihood(rows: &[Row], beta: &[f64]) -> f64 {
    let of_row = |row: &Row| dot(&row.counts, &log_shares(beta, &row.terms));
    rows.iter().map(of_row).sum()
}

/// The objective's gradient and its negated second derivatives.
fn derivatives(rows: &[Row], beta: &[f64], ridge: f64) -> (Vec<f64>, Vec<Vec<f64>>) {
    let mut gradient: Vec<f64> = beta.iter().map(|b| -ridge * b).collect();
    let mut information = vec![vec![0.0; beta.len()]; beta.len()];
    for Row { terms, counts } in rows {
        let (total, shares) = (counts.iter().sum::<f64>(), shares(beta, terms));
        let place = |index: usize| (1 + index / terms.len(), terms[index % terms.len()]);
        for (i, line) in information.iter_mut().enumerate() {
            let (k, x) = place(i);
            gradient[i] += (counts[k] - total * shares[k]) * x;
            for (j, cell) in line.iter_mut().enumerate() {
                let (l, y) = place(j);
                *cell += total * shares[k] * (f64::from(k == l) - shares[l]) * x * y;
            }
        }
    }
    for (i, line) in information.iter_mut().enumerate() {
        // The relative part keeps the matrix positive definite despite rounding.
        line[i] += ridge + 1e-13 * line[i];
    }
    (gradient, information)
}

/// Gaussian elimination, which needs no pivoting on a positive definite matrix.
fn solve(mut matrix: Vec<Vec<f64>>, mut right: Vec<f64>) -> Vec<f64> {
    for i in 0..right.len() {
        let (above, below) = matrix.split_at_mut(i + 1);
        for (line, j) in below.iter_mut().zip(i + 1..) {
            let factor = line[i] / above[i][i];
            (line.iter_mut().zip(&above[i])).for_each(|(cell, pivot)| *cell -= factor * pivot);
            right[j] -= factor * right[i];
        }
    }
    for i in (0..right.len()).rev() {
        right[i] = (right[i] - dot(&matrix[i][i + 1..], &right[i + 1..])) / matrix[i][i];
    }
    right
}
