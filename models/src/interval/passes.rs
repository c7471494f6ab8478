//! The two passes over a day's draws from which a [`Tracker`](super::Tracker) is made, in both
//! precisions.

use bytemuck::{Pod, Zeroable};
use pulp::Simd;

use crate::simd::LANES;

/// A pass works on this many vectors side by side, so that none waits for the one before. The usual
/// 1,000 doubles then leave none over at any width.
const CHAINS: usize = 5;

/// The widest vector holds this many blocks of single draws.
const BLOCKS_IN_LINE: usize = 2;

/// One line of the processor's cache. A load that straddles two takes twice as long.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Line([[f32; LANES]; BLOCKS_IN_LINE]);

/// One day's draws in single precision, of which a vector holds twice as many.
pub(crate) struct Singles {
    lines: Vec<Line>,
    count: usize,
}

impl Singles {
    pub fn new(count: usize) -> Self {
        let lines = count.div_ceil(LANES * BLOCKS_IN_LINE);
        let infinite = Line([[f32::INFINITY; LANES]; BLOCKS_IN_LINE]);
        Self {
            lines: vec![infinite; lines.next_multiple_of(CHAINS)],
            count,
        }
    }

    /// Sets one block of draws. The lanes beyond the last draw may hold anything.
    #[inline(always)]
    pub fn set(&mut self, block: usize, values: &[f64; LANES]) {
        let singles = &mut self.lines[block / BLOCKS_IN_LINE].0[block % BLOCKS_IN_LINE];
        for (single, &value) in singles.iter_mut().zip(values) {
            *single = value as f32;
        }
    }

    pub(super) fn count(&self) -> usize {
        self.count
    }

    /// Gives the draws, and after them as many infinite values as fill the last vectors.
    #[inline(always)]
    pub(super) fn padded(&mut self) -> &[f32] {
        let values = bytemuck::cast_slice_mut(&mut self.lines);
        values[self.count..self.count.next_multiple_of(LANES)].fill(f32::INFINITY);
        values
    }
}

/// A precision of draws. Values pass in and out as doubles that this precision holds exactly.
pub(super) trait Draw: Copy + Into<f64> {
    fn nearest(value: f64) -> f64;

    /// The next value up.
    fn above(value: f64) -> f64;

    /// The next value down.
    fn below(value: f64) -> f64;

    /// How many draws do not exceed `ceiling`.
    fn count_up_to<S: Simd>(simd: S, draws: &[Self], ceiling: f64) -> usize;

    /// The largest draw up to `ceiling`, and the smallest above `floor`.
    fn inmost<S: Simd>(simd: S, draws: &[Self], ceiling: f64, floor: f64) -> (f64, f64);
}

/// `pulp` has a method for each precision, so their names are the arguments.
macro_rules! draw {
    (
        $kind:ty: $lanes:ident $vectors:ident $splat:ident $up_to:ident $select:ident
        $add:ident $max:ident $min:ident $sum_of:ident $max_of:ident $min_of:ident
    ) => {
        impl Draw for $kind {
            #[inline(always)]
            fn nearest(value: f64) -> f64 {
                (value as Self).into()
            }

            #[inline(always)]
            fn above(value: f64) -> f64 {
                (value as Self).next_up().into()
            }

            #[inline(always)]
            fn below(value: f64) -> f64 {
                (value as Self).next_down().into()
            }

            #[inline(always)]
            fn count_up_to<S: Simd>(simd: S, draws: &[Self], ceiling: f64) -> usize {
                let (blocks, _) = S::$vectors(draws).0.as_chunks::<CHAINS>();
                let ceiling = ceiling as Self;
                let (ceilings, one) = (simd.$splat(ceiling), simd.$splat(1.0));
                let mut counts = [simd.$splat(0.0); CHAINS];
                for block in blocks {
                    for (count, &draw) in counts.iter_mut().zip(block) {
                        let is_under = simd.$up_to(draw, ceilings);
                        *count = simd.$select(is_under, simd.$add(*count, one), *count);
                    }
                }
                let mut total = counts[0];
                for &count in &counts[1..] {
                    total = simd.$add(total, count);
                }
                let rest = draws[blocks.len() * CHAINS * S::$lanes..].iter();
                simd.$sum_of(total) as usize + rest.filter(|&&draw| draw <= ceiling).count()
            }

            #[inline(always)]
            fn inmost<S: Simd>(simd: S, draws: &[Self], ceiling: f64, floor: f64) -> (f64, f64) {
                let (blocks, _) = S::$vectors(draws).0.as_chunks::<CHAINS>();
                let (ceiling, floor) = (ceiling as Self, floor as Self);
                let (bottom, top) = (simd.$splat(Self::MIN), simd.$splat(Self::MAX));
                let (ceilings, floors) = (simd.$splat(ceiling), simd.$splat(floor));
                let (mut largest, mut smallest) = ([bottom; CHAINS], [top; CHAINS]);
                for block in blocks {
                    for (chain, &draw) in block.iter().enumerate() {
                        let under = simd.$select(simd.$up_to(draw, ceilings), draw, bottom);
                        let over = simd.$select(simd.$up_to(draw, floors), top, draw);
                        largest[chain] = simd.$max(largest[chain], under);
                        smallest[chain] = simd.$min(smallest[chain], over);
                    }
                }
                for chain in 1..CHAINS {
                    largest[0] = simd.$max(largest[0], largest[chain]);
                    smallest[0] = simd.$min(smallest[0], smallest[chain]);
                }
                let mut largest = simd.$max_of(largest[0]);
                let mut smallest = simd.$min_of(smallest[0]);
                for &draw in &draws[blocks.len() * CHAINS * S::$lanes..] {
                    if draw <= ceiling {
                        largest = largest.max(draw);
                    }
                    if draw > floor {
                        smallest = smallest.min(draw);
                    }
                }
                (largest.into(), smallest.into())
            }
        }
    };
}

draw!(
    f64: F64_LANES as_simd_f64s splat_f64s less_than_or_equal_f64s select_f64s
    add_f64s max_f64s min_f64s reduce_sum_f64s reduce_max_f64s reduce_min_f64s
);
draw!(
    f32: F32_LANES as_simd_f32s splat_f32s less_than_or_equal_f32s select_f32s
    add_f32s max_f32s min_f32s reduce_sum_f32s reduce_max_f32s reduce_min_f32s
);
