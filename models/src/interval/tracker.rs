//! Exact quantiles of draws that change little from day to day.
//!
//! Counting the draws below a pivot is one vector pass that moves nothing. Starting from where
//! the last days point, a few such passes find a pivot between the two draws wanted.

use pulp::Simd;

use super::quantiles::{Interval, PROBABILITIES, select_pair};

/// After this many passes selection is the quicker way.
const MOST_COUNTS: usize = 24;

/// A pass works on this many vectors side by side, so that none waits for the one before. The usual
/// 1,000 draws then leave none over at any width.
const CHAINS: usize = 5;

/// Gives what [`Interval::of`] gives, and faster when fed one series in order.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tracker([Trail; 3]);

/// What is remembered of one quantile. It affects the speed only.
#[derive(Clone, Copy, Debug, Default)]
struct Trail {
    value: f64,
    slope: f64,
    /// The usual distance between neighbouring draws there.
    spacing: f64,
}

/// A value, and how many draws do not exceed it.
#[derive(Clone, Copy)]
struct Pivot {
    value: f64,
    count: usize,
}

impl Tracker {
    /// Returns the interval of the next day's draws, which must be finite.
    #[inline(always)]
    pub fn next<S: Simd>(&mut self, simd: S, draws: &[f64]) -> Interval {
        if draws.len() < 2 {
            return Interval::of(&mut draws.to_vec());
        }
        let mut found = [0.0; 3];
        for ((trail, probability), found) in self.0.iter_mut().zip(PROBABILITIES).zip(&mut found) {
            let rank = probability * (draws.len() - 1) as f64;
            let (below, above) = match search(simd, draws, rank as usize + 1, *trail) {
                Some(pair) => pair,
                None => select_pair(&mut draws.to_vec(), rank as usize),
            };
            *found = below + rank.fract() * (above - below);
            trail.follow(below, above);
        }
        let [median, lower, upper] = found;
        Interval {
            median,
            lower,
            upper,
        }
    }
}

impl Trail {
    #[inline(always)]
    fn follow(&mut self, below: f64, above: f64) {
        let gap = above - below;
        let value = below + gap / 2.0;
        let smoothed = 0.8 * self.spacing + 0.2 * gap;
        *self = Self {
            value,
            slope: value - self.value,
            spacing: if gap > 0.0 { smoothed } else { 0.0 },
        };
    }
}

/// The largest of the `wanted` smallest draws, and the next draw up.
#[inline(always)]
fn search<S: Simd>(simd: S, draws: &[f64], wanted: usize, trail: Trail) -> Option<(f64, f64)> {
    let (mut low, mut high): (Option<Pivot>, Option<Pivot>) = (None, None);
    let (mut value, mut spacing) = (trail.value + trail.slope, trail.spacing);
    for _ in 0..MOST_COUNTS {
        if !value.is_finite() {
            break;
        }
        let count = count_up_to(simd, draws, value);
        let side = if count < wanted { &mut low } else { &mut high };
        let stuck = side.replace(Pivot { value, count }).map(|old| old.count) == Some(count);
        let (Some(low), Some(high), true) = (&mut low, &mut high, count != wanted) else {
            if count == wanted {
                return Some(inmost(simd, draws, value, value));
            }
            let step = value + (wanted as f64 - count as f64) * spacing;
            // The least step finds ties, such as a state that is empty in every draw.
            value = match count < wanted {
                true => step.max(value.next_up()),
                false => step.min(value.next_down()),
            };
            spacing *= 2.0;
            continue;
        };
        if low.value.next_up() == high.value {
            return Some((high.value, high.value));
        }
        if stuck || high.count - low.count == 2 {
            let (last, first) = inmost(simd, draws, high.value, low.value);
            if first == last || high.count - low.count == 2 {
                return Some((first, last));
            }
            (low.value, high.value) = (first.next_down(), last);
        }
        let share = (wanted - low.count) as f64 / (high.count - low.count) as f64;
        value = low.value + share * (high.value - low.value);
    }
    None
}

/// How many draws do not exceed `ceiling`.
#[inline(always)]
fn count_up_to<S: Simd>(simd: S, draws: &[f64], ceiling: f64) -> usize {
    let (blocks, _) = S::as_simd_f64s(draws).0.as_chunks::<CHAINS>();
    let (ceilings, one) = (simd.splat_f64s(ceiling), simd.splat_f64s(1.0));
    let mut counts = [simd.splat_f64s(0.0); CHAINS];
    for block in blocks {
        for (count, &draw) in counts.iter_mut().zip(block) {
            let is_under = simd.less_than_or_equal_f64s(draw, ceilings);
            *count = simd.select_f64s(is_under, simd.add_f64s(*count, one), *count);
        }
    }
    let mut total = counts[0];
    for &count in &counts[1..] {
        total = simd.add_f64s(total, count);
    }
    let rest = &draws[blocks.len() * CHAINS * S::F64_LANES..];
    simd.reduce_sum_f64s(total) as usize + rest.iter().filter(|&&draw| draw <= ceiling).count()
}

/// The largest draw up to `ceiling`, and the smallest above `floor`.
#[inline(always)]
fn inmost<S: Simd>(simd: S, draws: &[f64], ceiling: f64, floor: f64) -> (f64, f64) {
    let (vectors, _) = S::as_simd_f64s(draws);
    let (blocks, _) = vectors.as_chunks::<CHAINS>();
    let (bottom, top) = (simd.splat_f64s(f64::MIN), simd.splat_f64s(f64::MAX));
    let (ceilings, floors) = (simd.splat_f64s(ceiling), simd.splat_f64s(floor));
    let (mut largest, mut smallest) = ([bottom; CHAINS], [top; CHAINS]);
    for block in blocks {
        for (chain, &draw) in block.iter().enumerate() {
            let under =
                simd.select_f64s(simd.less_than_or_equal_f64s(draw, ceilings), draw, bottom);
            let over = simd.select_f64s(simd.less_than_or_equal_f64s(draw, floors), top, draw);
            largest[chain] = simd.max_f64s(largest[chain], under);
            smallest[chain] = simd.min_f64s(smallest[chain], over);
        }
    }
    for chain in 1..CHAINS {
        largest[0] = simd.max_f64s(largest[0], largest[chain]);
        smallest[0] = simd.min_f64s(smallest[0], smallest[chain]);
    }
    let mut largest = simd.reduce_max_f64s(largest[0]);
    let mut smallest = simd.reduce_min_f64s(smallest[0]);
    for &draw in &draws[blocks.len() * CHAINS * S::F64_LANES..] {
        if draw <= ceiling {
            largest = largest.max(draw);
        }
        if draw > floor {
            smallest = smallest.min(draw);
        }
    }
    (largest, smallest)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    struct Track<'a>(&'a [Vec<f64>]);

    impl pulp::WithSimd for Track<'_> {
        type Output = Vec<Interval>;

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) -> Vec<Interval> {
            let mut tracker = Tracker::default();
            self.0.iter().map(|day| tracker.next(simd, day)).collect()
        }
    }

    proptest! {
        #[test]
        fn tracking_equals_selection_through_drift_ties_and_jumps(
            draws in prop::collection::vec((-1.0..1.0f64, -0.02..0.02f64), 1..300),
            floor in -1.5..1.0f64,
            grain in prop_oneof![Just(1e-15), Just(0.01), Just(0.5)],
            jump in prop_oneof![Just(1.0), Just(-1.0), Just(1e-300), Just(1e300)],
        ) {
            let day = |day: i32| {
                let value = |&(start, slope): &(f64, f64)| {
                    let value = ((start + slope * f64::from(day)).max(floor) / grain).round() * grain;
                    if day > 25 { value * jump } else { value }
                };
                draws.iter().map(value).collect()
            };
            let days: Vec<Vec<f64>> = (0..40).map(day).collect();
            let plain: Vec<_> = days.iter().map(|day| Interval::of(&mut day.clone())).collect();
            for cpu in crate::simd::Cpu::all() {
                prop_assert_eq!(&cpu.arch().dispatch(Track(&days)), &plain);
            }
        }
    }
}
