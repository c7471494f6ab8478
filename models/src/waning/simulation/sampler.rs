//! Tempered sequential Monte Carlo, for factors that are standard normal before any evidence.
//!
//! The likelihood is raised to a power, the heat, which rises from 0 to 1 as fast as the draws can
//! follow. After each rise they are resampled by their weights, and moved apart again. It needs no
//! slopes, and a draw that is impossible is never kept.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::lanes::Lanes;
use crate::banded::{Banded, Factor};
use crate::random::Stream;
use crate::simd::LANES;
use crate::waning::settings::SamplerSettings;

/// Evidence that is far out of reach could otherwise keep the heat rising by ever smaller amounts.
const MOST_RISES: usize = 60;

/// A move first replaces this much of a draw by noise (*β*), and adapts toward [`WANTED_MOVES`].
const FIRST_STRIDE: f64 = 0.7;
const WANTED_MOVES: f64 = 0.4;

/// The draws are moved on until at most this much of where they were is left: after a part of the
/// evidence, and after all of it. The usual moves do better than that.
const LEFT_BETWEEN_RISES: f64 = 0.85;
const LEFT_AT_LAST: f64 = 0.4;

/// They get at most this many times the usual moves for that.
const MOST_MOVES: u32 = 10;

/// This is added to each factor's variance, so that even copies of one draw can move apart.
const LEAST_VARIANCE: f64 = 1e-3;

/// The factors of many draws, block by block.
pub struct Factors {
    each: usize,
    lanes: Vec<Lanes>,
}

impl Factors {
    pub fn blocks(&self) -> std::slice::Chunks<'_, Lanes> {
        self.lanes.chunks(self.each)
    }

    fn draws(&self) -> usize {
        self.lanes.len() / self.each * LANES
    }

    fn get(&self, draw: usize, factor: usize) -> f64 {
        self.lanes[draw / LANES * self.each + factor].0[draw % LANES]
    }

    fn mean(&self) -> Vec<f64> {
        let sum = |factor: usize| self.blocks().map(|block| block[factor].sum()).sum::<f64>();
        Vec::from_iter((0..self.each).map(|factor| sum(factor) / self.draws() as f64))
    }

    /// Returns the draws at these places. Lanes beyond the last repeat it.
    fn pick(&self, draws: &[usize]) -> Self {
        let mut lanes = Vec::new();
        for block in draws.chunks(LANES) {
            let draws: [usize; LANES] = std::array::from_fn(|it| block[it.min(block.len() - 1)]);
            lanes.extend((0..self.each).map(|factor| Lanes(draws.map(|it| self.get(it, factor)))));
        }
        Self { lanes, ..*self }
    }
}

/// Draws given the evidence.
pub struct Sample {
    pub factors: Factors,
    /// This share of the draws from the prior was possible.
    pub possible: f64,
    /// This share of the fitted draws differs from all the others.
    pub distinct: f64,
    /// This is about how closely the draws still correlate with where they were last resampled. It
    /// is 1 if the evidence had to be taken in faster than they could follow.
    pub unmixed: f64,
    /// This is each factor's mean over all the fitted draws.
    pub mean: Vec<f64>,
}

/// Returns `wanted` draws of `each` factors, unless no draw from the prior is possible. `score`
/// gives a block's log likelihood, which is −∞ for an impossible draw.
pub fn draw(
    each: usize,
    wanted: usize,
    settings: SamplerSettings,
    score: impl Fn(&[Lanes]) -> Lanes,
    stream: &mut Stream,
) -> Option<Sample> {
    let draws = settings.fitted_draws(wanted);
    let lanes = Vec::from_iter((0..draws / LANES * each).map(|_| noise(stream)));
    let factors = Factors { each, lanes };
    let scores = Vec::from_iter(factors.blocks().flat_map(|block| score(block).0));
    let possible = scores.iter().filter(|score| score.is_finite()).count();
    if possible == 0 {
        return None;
    }
    let mut swarm = Swarm {
        factors,
        scores,
        heat: 0.0,
        stride: FIRST_STRIDE,
    };
    let mut unmixed = 1.0;
    for rise in 1..=MOST_RISES {
        let can_end = swarm.can_follow(1.0 - swarm.heat);
        if can_end || rise == MOST_RISES {
            swarm.heat_up(1.0 - swarm.heat, stream);
            let left = swarm.mix(settings.last_moves, LEFT_AT_LAST, &score, stream);
            unmixed = if can_end { left } else { 1.0 };
            break;
        }
        swarm.heat_up(swarm.widest(1.0 - swarm.heat), stream);
        swarm.mix(settings.moves, LEFT_BETWEEN_RISES, &score, stream);
    }
    // Copies of one draw lie side by side, so those that are kept are spread evenly.
    let kept = Vec::from_iter((0..wanted).map(|draw| draw * draws / wanted));
    Some(Sample {
        factors: swarm.factors.pick(&kept),
        possible: possible as f64 / draws as f64,
        unmixed,
        mean: swarm.factors.mean(),
        distinct: swarm.distinct() as f64 / draws as f64,
    })
}

fn noise(stream: &mut Stream) -> Lanes {
    Lanes(std::array::from_fn(|_| stream.sample(StandardNormal)))
}

struct Swarm {
    factors: Factors,
    scores: Vec<f64>,
    heat: f64,
    stride: f64,
}

impl Swarm {
    /// Raises the heat and resamples the draws.
    fn heat_up(&mut self, rise: f64, stream: &mut Stream) {
        self.heat += rise;
        let kept = resample(&self.weights(rise), stream);
        self.factors = self.factors.pick(&kept);
        self.scores = kept.iter().map(|&draw| self.scores[draw]).collect();
    }

    /// Moves the draws `moves` times, and more often while over `wanted` of where they were is left.
    /// Returns how much is.
    fn mix(
        &mut self,
        moves: u16,
        wanted: f64,
        score: impl Fn(&[Lanes]) -> Lanes,
        stream: &mut Stream,
    ) -> f64 {
        let (moves, mut left) = (u32::from(moves), 1.0);
        for done in 0..MOST_MOVES * moves {
            if done >= moves && left <= wanted {
                break;
            }
            left *= self.move_draws(&score, stream);
        }
        left
    }

    fn weights(&self, rise: f64) -> Vec<f64> {
        let best = self.scores.iter().copied().fold(f64::MIN, f64::max);
        let weight = |&score: &f64| match score.is_finite() {
            true => libm::exp(rise * (score - best)),
            false => 0.0,
        };
        self.scores.iter().map(weight).collect()
    }

    /// Says whether the weights of a rise have an effective size of half the possible draws.
    fn can_follow(&self, rise: f64) -> bool {
        let weights = self.weights(rise);
        let sum: f64 = weights.iter().sum();
        let squares: f64 = weights.iter().map(|weight| weight * weight).sum();
        let possible = self.scores.iter().filter(|it| it.is_finite()).count();
        sum * sum / squares >= 0.5 * possible as f64
    }

    /// Finds the largest rise below `limit` that the draws can follow, to within a hundredth.
    fn widest(&self, limit: f64) -> f64 {
        let (mut low, mut high) = (0.0, limit);
        while high - low > 0.01 * high && high > f64::EPSILON {
            let middle = (low + high) / 2.0;
            if self.can_follow(middle) {
                low = middle;
            } else {
                high = middle;
            }
        }
        low
    }

    /// Offers each draw one Crank–Nicolson step around the normal distribution of all the draws.
    /// Returns how much of where they were is left.
    fn move_draws(&mut self, score: impl Fn(&[Lanes]) -> Lanes, stream: &mut Stream) -> f64 {
        let Some(shape) = Shape::of(&self.factors) else {
            return 1.0;
        };
        let (each, kept) = (self.factors.each, (1.0 - self.stride * self.stride).sqrt());
        let (mut standard, mut offered) =
            (vec![Lanes::default(); each], vec![Lanes::default(); each]);
        let mut moved = 0;
        let blocks = self.factors.lanes.chunks_mut(each);
        for (block, scores) in blocks.zip(self.scores.chunks_mut(LANES)) {
            shape.standardise(block, &mut standard);
            let before = squares(block) - squares(&standard);
            for value in &mut standard {
                *value = *value * kept + noise(stream) * self.stride;
            }
            shape.restore(&standard, &mut offered);
            let prior_gain = 0.5 * (before - squares(&offered) + squares(&standard));
            for (lane, offered_score) in score(&offered).0.into_iter().enumerate() {
                let gain = self.heat * (offered_score - scores[lane]) + prior_gain.0[lane];
                if stream.random::<f64>() < libm::exp(gain) {
                    for (factor, offered) in block.iter_mut().zip(&offered) {
                        factor.0[lane] = offered.0[lane];
                    }
                    scores[lane] = offered_score;
                    moved += 1;
                }
            }
        }
        let share = f64::from(moved) / self.scores.len() as f64;
        self.stride = (self.stride * libm::exp(share - WANTED_MOVES)).min(1.0);
        1.0 - share * (1.0 - kept)
    }

    /// A move changes every factor, so the first tells the draws apart.
    fn distinct(&self) -> usize {
        let first = |draw| self.factors.get(draw, 0).to_bits();
        let mut values = Vec::from_iter((0..self.scores.len()).map(first));
        values.sort_unstable();
        values.dedup();
        values.len()
    }
}

fn squares(values: &[Lanes]) -> Lanes {
    (values.iter()).fold(Lanes::default(), |sum, &value| sum + value * value)
}

/// Returns as many places as there are weights, each as often as its weight deserves, give or take
/// one.
fn resample(weights: &[f64], stream: &mut Stream) -> Vec<usize> {
    let spacing = weights.iter().sum::<f64>() / weights.len() as f64;
    let (offset, mut sum) = (stream.random::<f64>(), 0.0);
    let mut kept = Vec::with_capacity(weights.len());
    for (draw, weight) in weights.iter().enumerate() {
        sum += weight;
        while (kept.len() as f64 + offset) * spacing < sum {
            kept.push(draw);
        }
    }
    // Rounding can leave one too many or too few.
    kept.resize(weights.len(), kept[kept.len() - 1]);
    kept
}

/// The mean of the draws (*μ*), and the Cholesky factor of their covariance (*L*).
struct Shape {
    mean: Vec<f64>,
    factor: Factor,
}

impl Shape {
    fn of(factors: &Factors) -> Option<Self> {
        let (mean, each) = (factors.mean(), factors.each);
        let mut covariance = Banded::zeros(each, each);
        for row in 0..each {
            for column in 0..=row {
                let products = factors.blocks().map(|block| block[row] * block[column]);
                let sum = products.fold(Lanes::default(), |sum, product| sum + product);
                covariance[(row, column)] =
                    sum.sum() / factors.draws() as f64 - mean[row] * mean[column];
            }
            covariance[(row, row)] += LEAST_VARIANCE;
        }
        let factor = covariance.cholesky()?;
        Some(Self { mean, factor })
    }

    /// Overwrites `standard` with *L*⁻¹(*z* − *μ*).
    fn standardise(&self, factors: &[Lanes], standard: &mut [Lanes]) {
        for (row, &value) in factors.iter().enumerate() {
            let known = self.left_of_diagonal(row, standard);
            standard[row] = (value - self.mean[row] - known) * self.factor.inverse_diagonal(row);
        }
    }

    /// Overwrites `factors` with *μ* + *Lu*.
    fn restore(&self, standard: &[Lanes], factors: &mut [Lanes]) {
        for (row, value) in factors.iter_mut().enumerate() {
            let own = standard[row] / self.factor.inverse_diagonal(row);
            *value = self.mean[row] + self.left_of_diagonal(row, standard) + own;
        }
    }

    fn left_of_diagonal(&self, row: usize, standard: &[Lanes]) -> Lanes {
        let terms = self.factor.left_of_diagonal(row).iter().zip(standard);
        terms.fold(Lanes::default(), |sum, (&entry, &value)| {
            sum + value * entry
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::stream;

    fn sample(score: impl Fn(f64) -> f64) -> Option<Sample> {
        let of_sum = |factors: &[Lanes]| (factors[0] + factors[1]).map(&score);
        draw(
            6,
            8000,
            SamplerSettings::default(),
            of_sum,
            &mut stream([3; 32]),
        )
    }

    /// Returns the mean and the variance of one factor.
    fn moments(sample: &Sample, factor: usize) -> (f64, f64) {
        let mean = sample.factors.mean()[factor];
        let squares = (0..8000).map(|draw| (sample.factors.get(draw, factor) - mean).powi(2));
        (mean, squares.sum::<f64>() / 8000.0)
    }

    #[track_caller]
    fn assert_near(found: (f64, f64), expected: (f64, f64)) {
        let is_near = (found.0 - expected.0).abs() < 0.04 && (found.1 - expected.1).abs() < 0.05;
        assert!(is_near, "{found:?} is not {expected:?}");
    }

    #[test]
    fn a_measurement_far_in_the_tail_gives_the_normal_posterior() {
        let found = sample(|sum| -0.5 * ((sum - 9.0) / 0.5).powi(2)).unwrap();
        assert_near(moments(&found, 0), (9.0 / 2.25, 1.0 - 1.0 / 2.25));
        assert_near(moments(&found, 5), (0.0, 1.0));
        assert!(found.possible == 1.0 && found.distinct > 0.99);
    }

    #[test]
    fn draws_that_cannot_be_moved_apart_are_known_to_be_so() {
        assert!(sample(|sum| -0.5 * sum * sum).unwrap().unmixed < 0.1);
        // Only thin slices are likely, so hardly any move is taken.
        let slices = sample(|sum| -1e9 * (sum - sum.round()).powi(2));
        assert!(slices.unwrap().unmixed > 0.5);
    }

    #[test]
    fn impossible_draws_are_cut_off_and_counted() {
        let found = sample(|sum| if sum > 0.0 { 0.0 } else { f64::NEG_INFINITY }).unwrap();
        let inverse_pi = std::f64::consts::FRAC_1_PI;
        assert_near(moments(&found, 0), (inverse_pi.sqrt(), 1.0 - inverse_pi));
        assert!((0..8000).all(|it| found.factors.get(it, 0) + found.factors.get(it, 1) > 0.0));
        assert!((found.possible - 0.5).abs() < 0.02);
        assert!(sample(|_| f64::NEG_INFINITY).is_none());
    }
}
