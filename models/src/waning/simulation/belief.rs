//! Moves one draw of normal factors so that it becomes a draw given some linear evidence.
//!
//! A measurement moves it as the Kalman filter does with a perturbed observation. A floor moves it
//! to the same rank within the part of the distribution above the floor, so that draws do not pile
//! up on the floor. Both are exact for one floor after any number of measurements.

use super::normal;

/// A floor this many standard deviations below the mean changes nothing.
const OUT_OF_REACH: f64 = -8.0;

/// Evidence on `offset + slopes · factors + sd × error`.
pub struct Linear<'a> {
    pub slopes: &'a [f64],
    pub offset: f64,
    pub sd: f64,
    /// This is the draw's own standard normal error.
    pub error: f64,
    pub found: f64,
    /// The quantity is at least `found`, and not equal to it.
    pub is_floor: bool,
}

/// A normal distribution of the factors, and one draw from it.
pub struct Belief {
    mean: Vec<f64>,
    covariance: Vec<Vec<f64>>,
    pub draw: Vec<f64>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Belief {
    /// Starts from independent standard normal factors.
    pub fn standard(draw: Vec<f64>) -> Self {
        let size = draw.len();
        let unit = |row| (0..size).map(|column| f64::from(row == column)).collect();
        Self {
            mean: vec![0.0; size],
            covariance: (0..size).map(unit).collect(),
            draw,
        }
    }

    pub fn learn(&mut self, evidence: &Linear<'_>) {
        let shared: Vec<f64> = self
            .covariance
            .iter()
            .map(|row| dot(row, evidence.slopes))
            .collect();
        let variance = dot(&shared, evidence.slopes) + evidence.sd * evidence.sd;
        if variance < 1e-12 {
            return;
        }
        let sd = variance.sqrt();
        let expected = evidence.offset + dot(&self.mean, evidence.slopes);
        let drawn =
            evidence.offset + dot(&self.draw, evidence.slopes) + evidence.sd * evidence.error;
        // From here on the quantity is in standard deviations from what was expected.
        let (found, drawn) = ((evidence.found - expected) / sd, (drawn - expected) / sd);
        let (mut new_mean, mut new_draw, mut explained) = (found, found, 1.0);
        if evidence.is_floor {
            if found < OUT_OF_REACH {
                return;
            }
            new_mean = normal::mean_above(found);
            new_draw = normal::same_rank_above(drawn, found);
            explained = (new_mean * (new_mean - found)).clamp(0.0, 1.0);
        }
        for (factor, row) in self.covariance.iter_mut().enumerate() {
            let gain = shared[factor] / sd;
            self.mean[factor] += gain * new_mean;
            self.draw[factor] += gain * (new_draw - drawn);
            for (covariance, other) in row.iter_mut().zip(&shared) {
                *covariance -= explained * gain * other / sd;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::stream;

    /// Returns the mean and variance of the first of two factors, given evidence on their sum.
    fn moments(sd: f64, found: f64, is_floor: bool) -> (f64, f64) {
        let mut stream = stream([3; 32]);
        let mut sums = (0.0, 0.0);
        for _ in 0..40_000 {
            let [first, second, error] = [(); 3].map(|()| normal::draw(&mut stream));
            let mut belief = Belief::standard(vec![first, second]);
            belief.learn(&Linear {
                slopes: &[1.0, 1.0],
                offset: 0.0,
                sd,
                error,
                found,
                is_floor,
            });
            sums = (
                sums.0 + belief.draw[0] / 4e4,
                sums.1 + belief.draw[0].powi(2) / 4e4,
            );
        }
        (sums.0, sums.1 - sums.0 * sums.0)
    }

    #[test]
    fn a_measurement_gives_the_normal_posterior() {
        let (mean, variance) = moments(1.0, 3.0, false);
        assert!((mean - 1.0).abs() < 0.02 && (variance - 2.0 / 3.0).abs() < 0.02);
    }

    #[test]
    fn a_floor_gives_the_truncated_normal() {
        let (mean, variance) = moments(0.0, 0.0, true);
        let inverse_pi = std::f64::consts::FRAC_1_PI;
        assert!(
            (mean - inverse_pi.sqrt()).abs() < 0.02 && (variance - 1.0 + inverse_pi).abs() < 0.02
        );
    }
}
