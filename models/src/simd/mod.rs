//! Array kernels that use the vector instructions found at run time.
//!
//! Each is plain code with fused multiply-adds and a fixed order of sums, compiled once for each
//! instruction set. The width of the registers therefore changes the speed and never a byte.

mod correlation;
mod elementary;
#[cfg(test)]
mod tests;

use std::ops::Range;

use correlation::Correlation;
pub use correlation::TILE;
pub use elementary::{EXP_MULTIPLY_ADDS, exp, ln};

/// Sums run in this many separate lanes, whatever the registers hold.
pub const LANES: usize = 8;

/// The set of vector instructions with which the numerical loops run.
#[derive(Clone, Copy, Debug)]
pub struct Cpu(pulp::Arch);

impl Cpu {
    /// The best that this processor has: AVX-512, AVX2 with FMA, NEON, or none.
    pub fn detect() -> Self {
        Self(pulp::Arch::new())
    }

    /// Chooses only the instructions that every processor of this architecture has.
    pub fn scalar() -> Self {
        Self(pulp::Arch::Scalar)
    }

    /// Every set that this processor has, so that tests can show that all give the same bytes.
    #[cfg(test)]
    pub(crate) fn all() -> Vec<Self> {
        let mut all = vec![Self::detect(), Self::scalar()];
        #[cfg(target_arch = "x86_64")]
        all.extend(pulp::x86::V3::try_new().map(|set| Self(pulp::Arch::V3(set))));
        all
    }

    #[cfg(test)]
    pub(crate) fn arch(self) -> pulp::Arch {
        self.0
    }

    /// Runs `work` with the instructions switched on. It, and all that it calls, must be
    /// `#[inline(always)]` to gain from them.
    #[inline(always)]
    pub fn run<R>(self, work: impl FnOnce() -> R) -> R {
        self.0.dispatch(work)
    }

    /// Replaces each value by its [`exp`].
    pub fn exp(self, values: &mut [f64]) {
        self.run(
            #[inline(always)]
            || exp_each(values),
        )
    }

    /// `out[i] = Σ taps[k] · input[i + k]`, for an `input` that is 0 outside `filled`.
    ///
    /// `out` must be a whole number of [`TILE`]s, and `input` long enough for all of it.
    pub fn correlate(self, input: &[f64], filled: Range<usize>, taps: &[f64], out: &mut [f64]) {
        self.0.dispatch(Correlation {
            input,
            filled,
            taps,
            out,
        })
    }
}

/// Replaces each value by its exponential. It is only fast when called inside [`Cpu::run`].
#[inline(always)]
pub fn exp_each(values: &mut [f64]) {
    for value in values {
        *value = exp(*value);
    }
}

/// Σ a · b over whole [`LANES`], for use inside [`Cpu::run`].
#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let mut sums = [0.0; LANES];
    for (a, b) in a
        .as_chunks::<LANES>()
        .0
        .iter()
        .zip(b.as_chunks::<LANES>().0)
    {
        sums = std::array::from_fn(|lane| a[lane].mul_add(b[lane], sums[lane]));
    }
    across(sums)
}

/// Σ values over whole [`LANES`], for use inside [`Cpu::run`].
#[inline(always)]
pub fn sum(values: &[f64]) -> f64 {
    let mut sums = [0.0; LANES];
    for values in values.as_chunks::<LANES>().0 {
        sums = std::array::from_fn(|lane| sums[lane] + values[lane]);
    }
    across(sums)
}

/// Without the `black_box` the compiler narrows the callers' vectors to suit these last additions.
#[inline(always)]
fn across(sums: [f64; LANES]) -> f64 {
    let [a, b, c, d, e, f, g, h] = std::hint::black_box(sums);
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}
