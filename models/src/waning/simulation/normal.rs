//! The standard normal distribution, with the same bytes on every platform.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use rand::RngExt;

use crate::random::Stream;

/// Beyond this many standard deviations the upper tail is too small for `erfc`.
const FAR: f64 = 30.0;

/// Draws one value by Box and Muller's transform.
pub fn draw(stream: &mut Stream) -> f64 {
    let radius = (-2.0 * libm::log(1.0 - stream.random::<f64>())).sqrt();
    radius * libm::cos(TAU * stream.random::<f64>())
}

fn log_density(x: f64) -> f64 {
    -0.5 * (x * x + libm::log(TAU))
}

/// Returns the log of the chance of a value above `x`.
fn log_tail(x: f64) -> f64 {
    if x < 0.0 {
        libm::log1p(-0.5 * libm::erfc(-x * FRAC_1_SQRT_2))
    } else if x < FAR {
        libm::log(0.5 * libm::erfc(x * FRAC_1_SQRT_2))
    } else {
        log_density(x) - libm::log(x + 1.0 / x)
    }
}

/// Returns the mean of the values above `bound`.
pub fn mean_above(bound: f64) -> f64 {
    libm::exp(log_density(bound) - log_tail(bound))
}

/// Returns the value that has the same rank among those above `bound` as `value` has among all.
pub fn same_rank_above(value: f64, bound: f64) -> f64 {
    let wanted = log_tail(value) + log_tail(bound);
    let mut x = value.max(bound);
    // The log of the tail is concave, so Newton's method cannot diverge.
    for _ in 0..30 {
        let step = (log_tail(x) - wanted) / mean_above(x);
        x += step;
        if step.abs() < 1e-6 {
            break;
        }
    }
    x
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_median_of_the_upper_half_is_the_upper_quartile() {
        assert!((same_rank_above(0.0, 0.0) - 0.674_490).abs() < 1e-6);
        assert!((same_rank_above(1.0, -7.0) - 1.0).abs() < 1e-6);
        // Far out, the excess over the bound is exponential with the bound as its rate.
        assert!((same_rank_above(0.0, 50.0) - 50.0 - 2f64.ln() / 50.0).abs() < 1e-4);
        assert!((mean_above(0.0) - 0.797_885).abs() < 1e-6);
    }
}
