//! Array kernels that use the vector instructions found at run time.
//!
//! Each is plain code with fused multiply-adds and a fixed order of sums, compiled once for each
//! instruction set. The width of the registers therefore changes the speed and never a byte.

mod elementary;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub use elementary::{EXP_MULTIPLY_ADDS, exp, ln};

/// Sums run in this many separate lanes, whatever the registers hold.
pub const LANES: usize = 8;

/// [`Cpu::correlate`] makes this many outputs at once.
pub const TILE: usize = 32;

/// The set of vector instructions with which the numerical loops run.
#[derive(Clone, Copy, Debug)]
pub struct Cpu(pulp::Arch);

impl Cpu {
    /// The best that this processor has: AVX2 with FMA, NEON, or none.
    pub fn detect() -> Self {
        Self(pulp::Arch::new())
    }

    /// Chooses only the instructions that every processor of this architecture has.
    pub fn scalar() -> Self {
        Self(pulp::Arch::Scalar)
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
        self.run(
            #[inline(always)]
            || {
                for (tile, out) in out.as_chunks_mut::<TILE>().0.iter_mut().enumerate() {
                    let at = tile * TILE;
                    let last = filled.end.saturating_sub(at).min(taps.len());
                    let first = filled.start.saturating_sub(at + TILE - 1).min(last);
                    let input = &input[at + first..at + last + TILE - 1];
                    *out = correlate_tile(input, &taps[first..last]);
                }
            },
        )
    }
}

/// A tile is taken in runs of this many outputs, which fill one register of AVX2.
const RUN: usize = 4;

/// These are every second run of a tile.
type Runs = [[f64; RUN]; TILE / RUN / 2];

/// Makes one tile of [`Cpu::correlate`], which is otherwise limited by its loads.
///
/// The even runs stay [`RUN`] taps ahead of the odd ones, so that both need the same inputs at the
/// same time. Each output still adds its terms in the order of the taps.
#[inline(always)]
fn correlate_tile(input: &[f64], taps: &[f64]) -> [f64; TILE] {
    let [mut even, mut odd] = [Runs::default(); 2];
    let windows = |from: usize| input[from..].array_windows::<{ TILE - RUN }>();
    let lead = RUN.min(taps.len());
    for (window, &tap) in windows(0).zip(&taps[..lead]) {
        add_runs(&mut even, tap, window);
    }
    for (window, (&ahead, &behind)) in windows(RUN).zip(taps[lead..].iter().zip(taps)) {
        add_runs(&mut even, ahead, window);
        add_runs(&mut odd, behind, window);
    }
    let done = taps.len() - lead;
    for (window, &tap) in windows(RUN + done).zip(&taps[done..]) {
        add_runs(&mut odd, tap, window);
    }
    let mut tile = [0.0; TILE];
    for (pair, outputs) in tile.as_chunks_mut::<{ 2 * RUN }>().0.iter_mut().enumerate() {
        outputs[..RUN].copy_from_slice(&even[pair]);
        outputs[RUN..].copy_from_slice(&odd[pair]);
    }
    tile
}

#[inline(always)]
fn add_runs(runs: &mut Runs, tap: f64, window: &[f64; TILE - RUN]) {
    for (index, run) in runs.iter_mut().enumerate() {
        for (lane, sum) in run.iter_mut().enumerate() {
            *sum = tap.mul_add(window[2 * RUN * index + lane], *sum);
        }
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
