//! Exact quantiles of draws that change little from day to day.
//!
//! Counting the draws below a pivot is one vector pass that moves nothing. Starting from where
//! the last days point, a few such passes find a pivot between the two draws wanted.

use pulp::Simd;

use super::passes::{Draw, Singles};
use super::quantiles::{Interval, PROBABILITIES, select_pair};

/// After this many passes selection is the quicker way.
const MOST_COUNTS: usize = 24;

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
        self.follow(simd, draws, draws.len())
    }

    /// Like [`Tracker::next`], and twice as fast.
    #[inline(always)]
    pub(crate) fn next_singles<S: Simd>(&mut self, simd: S, singles: &mut Singles) -> Interval {
        let count = singles.count();
        self.follow(simd, singles.padded(), count)
    }

    /// Any values after the first `count` of the `draws` must be infinite.
    #[inline(always)]
    fn follow<S: Simd, T: Draw>(&mut self, simd: S, draws: &[T], count: usize) -> Interval {
        let copied = || Vec::from_iter(draws[..count].iter().map(|&draw| draw.into()));
        if count < 2 {
            return Interval::of(&mut copied());
        }
        let mut found = [0.0; 3];
        for ((trail, probability), found) in self.0.iter_mut().zip(PROBABILITIES).zip(&mut found) {
            let rank = probability * (count - 1) as f64;
            let (below, above) = match search(simd, draws, rank as usize + 1, *trail) {
                Some(pair) => pair,
                None => select_pair(&mut copied(), rank as usize),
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
fn search<S: Simd, T: Draw>(
    simd: S,
    draws: &[T],
    wanted: usize,
    trail: Trail,
) -> Option<(f64, f64)> {
    let (mut low, mut high): (Option<Pivot>, Option<Pivot>) = (None, None);
    let (mut value, mut spacing) = (trail.value + trail.slope, trail.spacing);
    for _ in 0..MOST_COUNTS {
        value = T::nearest(value);
        if !value.is_finite() {
            break;
        }
        let count = T::count_up_to(simd, draws, value);
        let side = if count < wanted { &mut low } else { &mut high };
        let stuck = side.replace(Pivot { value, count }).map(|old| old.count) == Some(count);
        let (Some(low), Some(high), true) = (&mut low, &mut high, count != wanted) else {
            if count == wanted {
                return Some(T::inmost(simd, draws, value, value));
            }
            let step = value + (wanted as f64 - count as f64) * spacing;
            // The least step finds ties, such as a state that is empty in every draw.
            value = match count < wanted {
                true => step.max(T::above(value)),
                false => step.min(T::below(value)),
            };
            spacing *= 2.0;
            continue;
        };
        if T::above(low.value) == high.value {
            return Some((high.value, high.value));
        }
        if stuck || high.count - low.count == 2 {
            let (last, first) = T::inmost(simd, draws, high.value, low.value);
            if first == last || high.count - low.count == 2 {
                return Some((first, last));
            }
            (low.value, high.value) = (T::below(first), last);
        }
        let share = (wanted - low.count) as f64 / (high.count - low.count) as f64;
        value = low.value + share * (high.value - low.value);
    }
    None
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::simd::LANES;

    struct Track<'a> {
        days: &'a [Vec<f64>],
        in_singles: bool,
    }

    impl pulp::WithSimd for Track<'_> {
        type Output = Vec<Interval>;

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) -> Vec<Interval> {
            let mut tracker = Tracker::default();
            let mut singles = Singles::new(self.days[0].len());
            let next = |day: &Vec<f64>| {
                if !self.in_singles {
                    return tracker.next(simd, day);
                }
                for (block, draws) in day.chunks(LANES).enumerate() {
                    singles.set(block, &std::array::from_fn(|it| draws[it % draws.len()]));
                }
                tracker.next_singles(simd, &mut singles)
            };
            self.days.iter().map(next).collect()
        }
    }

    proptest! {
        #[test]
        fn tracking_equals_selection_through_drift_ties_and_jumps(
            draws in prop::collection::vec((-1.0..1.0f64, -0.02..0.02f64), 1..300),
            floor in -1.5..1.0f64,
            grain in prop_oneof![Just(1e-15), Just(0.01), Just(0.5)],
            jump in prop_oneof![Just(1.0), Just(-1.0), Just(1e-300), Just(1e300)],
            in_singles: bool,
        ) {
            let day = |day: i32| {
                let value = |&(start, slope): &(f64, f64)| {
                    let value = ((start + slope * f64::from(day)).max(floor) / grain).round() * grain;
                    let value = if day > 25 { value * jump } else { value };
                    if in_singles { f64::from(value.clamp(-1e30, 1e30) as f32) } else { value }
                };
                draws.iter().map(value).collect()
            };
            let days: Vec<Vec<f64>> = (0..40).map(day).collect();
            let plain: Vec<_> = days.iter().map(|day| Interval::of(&mut day.clone())).collect();
            for cpu in crate::simd::Cpu::all() {
                prop_assert_eq!(&cpu.arch().dispatch(Track { days: &days, in_singles }), &plain);
            }
        }
    }
}
