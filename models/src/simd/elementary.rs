//! `exp` and `ln` without branches, tables or the platform's library, to about one unit in the
//! last place.

/// ln 2 in two parts, the first with so few bits that whole multiples of it are exact.
const LN_2_HIGH: f64 = f64::from_bits(std::f64::consts::LN_2.to_bits() & !0xffff_ffff);
const LN_2_LOW: f64 = (std::f64::consts::LN_2 - LN_2_HIGH) + 2.319_046_813_846_299_6e-17;

/// Adding this leaves a small number's nearest integer in the low bits.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// Products and sums of numbers within e^±230, about 1e±100, stay finite and normal.
const WIDEST: f64 = 230.0;

/// The multiply-adds in one [`exp`], for the benchmarks.
#[doc(hidden)]
pub const EXP_MULTIPLY_ADDS: usize = 15;

/// Returns e^x, with `x` held within ±230.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    const INVERSE_FACTORIALS: [f64; 14] = {
        let (mut terms, mut n) = ([1.0; 14], 1);
        while n < terms.len() {
            terms[n] = terms[n - 1] / n as f64;
            n += 1;
        }
        terms
    };
    let x = x.clamp(-WIDEST, WIDEST);
    let rounded = x.mul_add(std::f64::consts::LOG2_E, ROUNDER);
    let power = rounded - ROUNDER;
    let rest = power.mul_add(-LN_2_LOW, power.mul_add(-LN_2_HIGH, x));
    // Even and odd terms apart make two short chains in place of one long one.
    let (square, c) = (rest * rest, INVERSE_FACTORIALS);
    let even = horner(square, [c[12], c[10], c[8], c[6], c[4], c[2]]);
    let odd = horner(square, [c[13], c[11], c[9], c[7], c[5], c[3]]);
    let series = 1.0 + square.mul_add(odd.mul_add(rest, even), rest);
    series * f64::from_bits((rounded.to_bits() << 52).wrapping_add(1f64.to_bits()))
}

/// ln x, for an `x` that is positive, finite and normal.
#[inline(always)]
pub fn ln(x: f64) -> f64 {
    let shift = 1f64.to_bits() - std::f64::consts::FRAC_1_SQRT_2.to_bits();
    let exponent = x.to_bits().wrapping_add(shift) >> 52;
    let power = f64::from_bits(ROUNDER.to_bits() | exponent) - (ROUNDER + 1023.0);
    // From √½ to √2, where ln m = 2 artanh s.
    let m = f64::from_bits(
        x.to_bits()
            .wrapping_sub(exponent << 52)
            .wrapping_add(1f64.to_bits()),
    );
    let s = (m - 1.0) / (m + 1.0);
    let terms = [21.0, 19.0, 17.0, 15.0, 13.0, 11.0, 9.0, 7.0, 5.0, 3.0].map(|n: f64| 2.0 / n);
    let tail = (s * s * s).mul_add(horner(s * s, terms), power * LN_2_LOW);
    power.mul_add(LN_2_HIGH, s.mul_add(2.0, tail))
}

/// The polynomial whose highest coefficient comes first.
#[inline(always)]
fn horner<const N: usize>(x: f64, coefficients: [f64; N]) -> f64 {
    let mut value = coefficients[0];
    for &coefficient in &coefficients[1..] {
        value = value.mul_add(x, coefficient);
    }
    value
}
