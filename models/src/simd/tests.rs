use proptest::prelude::*;

use super::*;

proptest! {
    #[test]
    fn exp_and_ln_are_accurate(x in -230.0..230.0f64, near_one in 0.5..2.0f64) {
        prop_assert!((exp(x) / libm::exp(x) - 1.0).abs() <= 2.0 * f64::EPSILON);
        for y in [libm::exp(x), near_one] {
            prop_assert!((ln(y) - libm::log(y)).abs() <= 3.0 * f64::EPSILON * libm::log(y).abs());
        }
    }

    #[test]
    fn correlation_is_the_plain_sum_on_every_path(
        values in prop::collection::vec(-9.0..9.0f64, 0..60),
        start in 0..70usize,
        taps in prop::collection::vec(0.0..1.0f64, 1..62),
    ) {
        let (mut input, filled) = (vec![0.0; 160], start..start + values.len());
        input[filled.clone()].copy_from_slice(&values);
        let plain = |i: usize| taps.iter().zip(&input[i..]).fold(0.0, |sum, (tap, x)| tap.mul_add(*x, sum));
        for cpu in Cpu::all() {
            let mut out = [f64::NAN; 3 * TILE];
            cpu.correlate(&input, filled.clone(), &taps, &mut out);
            prop_assert_eq!(out, std::array::from_fn(plain));
        }
    }
}

#[test]
fn exp_stays_finite_and_positive() {
    assert_eq!(
        [exp(f64::INFINITY), exp(-1e9), exp(0.0)],
        [exp(230.0), exp(-230.0), 1.0]
    );
}
