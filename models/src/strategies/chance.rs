//! Random numbers addressed by name, not drawn in turn.

use crate::random::Seed;
use crate::simd::Cpu;

/// What a number is for.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    Class,
    Role,
    Home,
    Start,
    Progress,
    Fate,
    Contagiousness,
    Incubation,
    Infectious,
    Stay,
    Contacts,
    Homes,
}

/// There are this many kinds of [`Purpose`].
pub(super) const PURPOSES: usize = Purpose::Homes as usize + 1;

/// A uniform number is a whole number of steps, of which this many make 1.
const STEPS: f64 = (1u64 << 53) as f64;

/// This many steps of [`Chance::rough`] make 1.
pub(super) const ROUGH_STEPS: f64 = (1u64 << 31) as f64;

/// [`Chance::roughs_from`] makes this many numbers at once.
pub(super) const BATCH: usize = 512;

/// A probability in the steps of a uniform number, so that comparing needs no conversion.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limit(u64);

impl Limit {
    pub fn new(probability: f64) -> Self {
        Self((probability * STEPS).ceil() as u64)
    }

    /// Every [`Chance::rough`] above this reaches the limit.
    pub fn rough(self) -> i32 {
        (self.0 >> 22).min(i32::MAX as u64) as i32
    }
}

/// SplitMix64's state moves on by this much for each output.
const STRIDE: u64 = 0x9e37_79b9_7f4a_7c15;

/// 64 random bits, from which any number of independent others can be derived.
#[derive(Clone, Copy, Debug)]
pub(super) struct Chance(u64);

impl Chance {
    pub fn of_repetition(seed: Seed, repetition: u32) -> Self {
        let words = seed
            .as_chunks()
            .0
            .iter()
            .map(|&word| u64::from_le_bytes(word));
        words
            .fold(Self(0), |chance, word| Self(chance.0 ^ word).nth(0))
            .nth(repetition)
    }

    /// Output `index` of the SplitMix64 generator that starts here.
    #[inline]
    pub fn nth(self, index: u32) -> Self {
        let z = self
            .0
            .wrapping_add((u64::from(index) + 1).wrapping_mul(STRIDE));
        let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        Self(z ^ (z >> 31))
    }

    /// Returns [`Self::rough`] of each output from `first` on, worked out in vector lanes.
    pub fn roughs_from(self, first: u32) -> [i32; BATCH] {
        let mut roughs = [0; BATCH];
        let start = Self(self.0.wrapping_add(u64::from(first).wrapping_mul(STRIDE)));
        Cpu::detect().run(
            #[inline(always)]
            || {
                for (index, rough) in roughs.iter_mut().enumerate() {
                    *rough = start.nth(index as u32).rough();
                }
            },
        );
        roughs
    }

    #[inline]
    pub fn of(self, purpose: Purpose) -> Self {
        self.nth(purpose as u32)
    }

    /// Returns a uniform number from 0 to just under 1.
    #[inline]
    pub fn uniform(self) -> f64 {
        (self.0 >> 11) as i64 as f64 / STEPS
    }

    /// Returns the first 31 bits of [`Self::uniform`], which need less of the mixing than the rest.
    #[inline]
    pub fn rough(self) -> i32 {
        (self.0 >> 33) as i32
    }

    /// Says whether [`Self::uniform`] is at least `limit`.
    #[inline]
    pub fn reaches(self, limit: Limit) -> bool {
        self.0 >> 11 >= limit.0
    }

    #[inline]
    pub fn below(self, count: usize) -> usize {
        ((u128::from(self.0) * count as u128) >> 64) as usize
    }

    /// Draws a Poisson count by inversion, so that a larger mean never gives fewer. The mean may be
    /// up to a few hundred.
    pub fn poisson(self, mean: f64) -> u32 {
        let mut left = self.uniform();
        if left < 1.0 - mean {
            return 0;
        }
        let (mut count, mut mass) = (0, libm::exp(-mean));
        while left >= mass && mass > 0.0 {
            left -= mass;
            count += 1;
            mass *= mean / f64::from(count);
        }
        count
    }
}

/// A distribution over 0, 1, 2 …
#[derive(Clone, Debug)]
pub(super) struct Discrete {
    cumulative: Vec<f64>,
    limits: Vec<Limit>,
    /// For each of many equal stretches of probability, the search for a value starts here.
    guide: Box<[u16; STRETCHES]>,
}

/// With this many stretches, few hold more than one value.
pub(super) const STRETCHES: usize = 1 << 12;

/// Returns the stretch that a chance with this [rough](Chance::rough) value falls in.
#[inline]
pub(super) fn stretch_of(rough: i32) -> usize {
    (rough >> (31 - STRETCHES.ilog2())) as usize % STRETCHES
}

/// This bit marks the stretches of the guide that may hold more than one value.
const MIXED: u16 = 1 << 15;

impl Discrete {
    pub fn new(weights: impl IntoIterator<Item = f64>) -> Self {
        let add = |sum: &mut f64, weight: f64| {
            *sum += weight;
            Some(*sum)
        };
        let sums: Vec<f64> = weights.into_iter().scan(0.0, add).collect();
        let cumulative: Vec<f64> = sums.iter().map(|sum| sum / sums[sums.len() - 1]).collect();
        let at = |part| cumulative.partition_point(|&sum| sum <= part as f64 / STRETCHES as f64);
        let guide = Box::new(std::array::from_fn(|part| {
            let mixed = at(part) != at(part + 1);
            at(part) as u16 | if mixed { MIXED } else { 0 }
        }));
        Self {
            limits: cumulative.iter().copied().map(Limit::new).collect(),
            cumulative,
            guide,
        }
    }

    /// Weights that start at 1 and go on by `ratio(k)` from `k - 1` to `k`, far into the tail.
    fn of_ratios(mean: f64, ratio: impl Fn(f64) -> f64) -> impl Iterator<Item = f64> {
        (0..30 + 12 * mean as u32).scan(1.0, move |weight, k| {
            *weight *= if k == 0 { 1.0 } else { ratio(k.into()) };
            Some(*weight)
        })
    }

    fn without_zero(weights: impl Iterator<Item = f64>) -> Self {
        Self::new([0.0].into_iter().chain(weights.skip(1)))
    }

    /// Returns a Poisson distribution from which 0 is left out.
    pub fn positive_poisson(mean: f64) -> Self {
        Self::without_zero(Self::of_ratios(mean, |k| mean / k))
    }

    /// Returns the distribution of the failures before a third success, with and without 0.
    pub fn negative_binomial(mean: f64) -> (Self, Self) {
        let weights = || Self::of_ratios(mean, |k| (k + 2.0) / k * mean / (3.0 + mean));
        (Self::new(weights()), Self::without_zero(weights()))
    }

    pub fn exceeds(&self, value: f64) -> f64 {
        1.0 - self.cumulative.get(value as usize).unwrap_or(&1.0)
    }

    #[inline]
    pub fn draw(&self, chance: Chance) -> usize {
        let first = self.guide[stretch_of(chance.rough())];
        if first & MIXED == 0 {
            first.into()
        } else {
            self.search(chance, (first ^ MIXED).into())
        }
    }

    /// Returns the value that every chance in the stretch draws, if they all draw the same.
    pub fn only_value(&self, stretch: usize) -> Option<usize> {
        let first = self.guide[stretch];
        (first & MIXED == 0).then_some(first.into())
    }

    /// Returns the last value that can be drawn.
    pub fn largest(&self) -> usize {
        self.search(Chance(u64::MAX), 0)
    }

    #[cold]
    fn search(&self, chance: Chance, mut value: usize) -> usize {
        while chance.reaches(self.limits[value]) {
            value += 1;
        }
        value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_guided_draw_is_the_first_value_whose_cumulative_share_exceeds_the_number() {
        let (with_zero, without) = Discrete::negative_binomial(100.0);
        let gaps = Discrete::new([0.0, 1.0, 0.0, 1.0, 2.0, 0.0]);
        for discrete in [with_zero, without, Discrete::positive_poisson(0.1), gaps] {
            let edges = discrete.limits.iter().flat_map(|limit| {
                let first = limit.0 << 11;
                [Chance(first), Chance(first.wrapping_sub(1))]
            });
            for chance in (0..20_000).map(|index| Chance(7).nth(index)).chain(edges) {
                let mut sums = discrete.cumulative.iter();
                let plain = sums.position(|&sum| sum > chance.uniform());
                assert_eq!(Some(discrete.draw(chance)), plain);
            }
        }
    }
}
