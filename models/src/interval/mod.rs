//! Summaries of posterior draws.

mod passes;
mod quantiles;
mod tracker;

pub(crate) use passes::Singles;
pub use quantiles::{Interval, quantile};
pub use tracker::Tracker;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_interpolate_between_neighbouring_draws() {
        let interval = Interval::of(&mut [80.0, 0.0, 40.0, 120.0, 520.0]);
        assert_eq!((interval.median, interval.lower), (80.0, 4.0));
        assert!((interval.upper - 480.0).abs() < 1e-12);
        assert_eq!(Interval::of(&mut [3.0]), Interval::exact(3.0));
        assert!(Interval::of(&mut []).median.is_nan());
    }

    #[test]
    fn the_rest_of_a_whole_swaps_the_bounds() {
        let rest = Interval {
            median: 2.0,
            lower: 1.0,
            upper: 7.0,
        }
        .taken_from(10.0);
        assert_eq!((rest.lower, rest.median, rest.upper), (3.0, 8.0, 9.0));
    }
}
