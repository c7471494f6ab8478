//! Whether a count is lower than chance allows. Checks ask this in place of a least count, so that
//! a long run of small counts weighs as much as a short run of large ones.

use statrs::distribution::{DiscreteCDF, Poisson};

/// Chance leaves a stretch empty this seldom if 10 counts were due in it.
const RARE: f64 = 5e-5;

/// Whether a Poisson count with the mean `expected` is as low as `counted` less than once in
/// 20,000 times. Real counts scatter more, so a check of large ones should ask for a large fall too.
pub fn is_too_few(counted: f64, expected: f64) -> bool {
    Poisson::new(expected).is_ok_and(|counts| counts.cdf(counted.max(0.0) as u64) < RARE)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_is_the_lower_tail_of_the_poisson_distribution() {
        // The chances are 4.5e-5 and 1.2e-4 for the first two, and 1.7e-5 and 7.2e-5 for the next.
        assert!(is_too_few(0.0, 10.0) && !is_too_few(0.0, 9.0));
        assert!(is_too_few(4.0, 20.0) && !is_too_few(5.0, 20.0));
        assert!(!is_too_few(0.0, 0.0) && !is_too_few(0.0, f64::NAN));
    }
}
