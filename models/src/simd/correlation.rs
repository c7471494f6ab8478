//! The sliding sum of products that every convolution comes down to.

use std::ops::Range;

use pulp::{Simd, WithSimd};

/// [`Cpu::correlate`](super::Cpu::correlate) makes this many outputs at once, or twice as many.
pub const TILE: usize = RUNS * NARROW;

/// A tile is this many runs of outputs, which is enough to keep the multipliers busy.
const RUNS: usize = 8;

/// A run fills one register: of AVX2 with this many outputs, and of AVX-512 with twice as many.
const NARROW: usize = 4;
const WIDE: usize = 2 * NARROW;

pub(super) struct Correlation<'a> {
    pub input: &'a [f64],
    pub filled: Range<usize>,
    pub taps: &'a [f64],
    pub out: &'a mut [f64],
}

impl WithSimd for Correlation<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, _: S) {
        let mut at = 0;
        while S::F64_LANES >= WIDE && at + 2 * TILE <= self.out.len() {
            self.tile::<WIDE, { 2 * TILE - WIDE }>(at);
            at += 2 * TILE;
        }
        while at + TILE <= self.out.len() {
            self.tile::<NARROW, { TILE - NARROW }>(at);
            at += TILE;
        }
    }
}

impl Correlation<'_> {
    /// Makes the outputs from `at` on, in runs of `RUN`. `SPAN` is a tile's length less one run.
    ///
    /// The loads would limit the speed, so the even runs stay `RUN` taps ahead of the odd ones and
    /// both need the same inputs at the same time. Each output still adds its terms in the order of
    /// the taps.
    #[inline(always)]
    fn tile<const RUN: usize, const SPAN: usize>(&mut self, at: usize) {
        let length = RUNS * RUN;
        let last = self.filled.end.saturating_sub(at).min(self.taps.len());
        let first = (self.filled.start.saturating_sub(at + length - 1)).min(last);
        let input = &self.input[at + first..at + last + length - 1];
        let taps = &self.taps[first..last];

        let [mut even, mut odd] = [[[0.0; RUN]; RUNS / 2]; 2];
        let windows = |from: usize| input[from..].array_windows::<SPAN>();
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
        let out = &mut self.out[at..at + length];
        for pair in 0..RUNS / 2 {
            out[2 * RUN * pair..][..RUN].copy_from_slice(&even[pair]);
            out[2 * RUN * pair + RUN..][..RUN].copy_from_slice(&odd[pair]);
        }
    }
}

#[inline(always)]
fn add_runs<const RUN: usize, const SPAN: usize>(
    runs: &mut [[f64; RUN]; RUNS / 2],
    tap: f64,
    window: &[f64; SPAN],
) {
    for (index, run) in runs.iter_mut().enumerate() {
        for (lane, sum) in run.iter_mut().enumerate() {
            *sum = tap.mul_add(window[2 * RUN * index + lane], *sum);
        }
    }
}
