//! Rank-normalised split R-hat and effective sample sizes (Vehtari et al. 2021).

use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, Normal};

use super::settings::Settings;
use crate::interval::quantile;
use crate::simd::{Cpu, LANES, dot};

/// Bounds the cost of a stuck chain, which R-hat reports anyway.
const LONGEST_LAG: usize = 1000;

/// How well the chains agree and mix.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Convergence {
    /// The larger of the bulk and folded R-hat; `f64::MAX` if no chain moved.
    pub r_hat: f64,
    pub bulk_effective_samples: f64,
    /// The smaller of the effective sample sizes of the 5% and 95% quantiles.
    pub tail_effective_samples: f64,
}

impl Convergence {
    /// The worst of each figure. A parameter's draws are chain after chain, four or more each.
    pub(super) fn worst(parameters: &[Vec<f64>], chains: usize) -> Self {
        let length = parameters[0].len() / chains;
        let half = length / 2;
        let scores = normal_scores(2 * chains * half);
        let mut worst = Self {
            r_hat: 0.0,
            bulk_effective_samples: f64::MAX,
            tail_effective_samples: f64::MAX,
        };
        for draws in parameters {
            let halves = draws
                .chunks(length)
                .flat_map(|chain| [&chain[..half], &chain[length - half..]]);
            let draws: Vec<f64> = halves.flatten().copied().collect();
            let mut scratch = draws.clone();
            let [low, median, high] = [0.05, 0.5, 0.95].map(|p| quantile(&mut scratch, p));
            let mut order: Vec<(f64, usize)> = draws.iter().copied().zip(0..).collect();
            order.sort_unstable_by_key(|&(draw, _)| sortable(draw));
            let bulk = Halves::new(rank_normalise(&order, &scores), half);
            fold(&mut order, median);
            let folded = Halves::new(rank_normalise(&order, &scores), half);
            worst.r_hat = worst.r_hat.max(bulk.r_hat()).max(folded.r_hat());
            worst.bulk_effective_samples =
                worst.bulk_effective_samples.min(bulk.effective_samples());
            for limit in [low, high] {
                let below = draws.iter().map(|&draw| f64::from(draw <= limit)).collect();
                let size = Halves::new(below, half).effective_samples();
                worst.tail_effective_samples = worst.tail_effective_samples.min(size);
            }
        }
        worst
    }
}

/// Whether a fit can be trusted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Diagnostics {
    /// The worst over every parameter, those of locations and the latent prevalences included.
    pub convergence: Convergence,
    /// This many transitions diverged after the warm-up.
    pub divergences: usize,
}

impl Diagnostics {
    pub(super) fn warnings(
        &self,
        fit: &str,
        acceptance_key: &str,
        settings: &Settings,
    ) -> Vec<String> {
        let Convergence {
            r_hat,
            bulk_effective_samples,
            tail_effective_samples,
        } = self.convergence;
        let mut warnings = Vec::new();
        if r_hat > settings.max_r_hat {
            warnings.push(format!(
                "{fit}: the chains disagree (R-hat {:.3}, limit {}); raise `warmup` and `draws`",
                r_hat.min(999.0),
                settings.max_r_hat
            ));
        }
        for (part, size) in [
            ("bulk", bulk_effective_samples),
            ("tail", tail_effective_samples),
        ] {
            if size < settings.min_effective_samples {
                warnings.push(format!(
                    "{fit}: the {part} effective sample size is {size:.0}, under {}; raise `draws`",
                    settings.min_effective_samples
                ));
            }
        }
        if self.divergences > 0 {
            warnings.push(format!(
                "{fit}: {} of {} transitions diverged; raise `{acceptance_key}`",
                self.divergences,
                settings.chains * settings.draws
            ));
        }
        warnings
    }
}

/// The normal quantile of each rank from 1 to `count` in steps of ½, since ties share a mean rank.
fn normal_scores(count: usize) -> Vec<f64> {
    let normal = Normal::standard();
    (0..2 * count - 1)
        .map(|step| normal.inverse_cdf((step as f64 / 2.0 + 0.625) / (count as f64 + 0.25)))
        .collect()
}

/// Returns a whole number that sorts as `value` does.
fn sortable(value: f64) -> i64 {
    let bits = value.to_bits() as i64;
    bits ^ ((bits >> 63) & i64::MAX)
}

/// Turns sorted draws into their sorted distances from `median`.
fn fold(order: &mut [(f64, usize)], median: f64) {
    let below = order.partition_point(|&(draw, _)| draw < median);
    order[..below].reverse();
    for (draw, _) in order.iter_mut() {
        *draw = (*draw - median).abs();
    }
    // The stable sort finds the two rising runs and only merges them.
    order.sort_by_key(|&(distance, _)| sortable(distance));
}

/// `order` holds the sorted draws, each with its place in the chains.
fn rank_normalise(order: &[(f64, usize)], scores: &[f64]) -> Vec<f64> {
    let (mut normalised, mut first) = (vec![0.0; order.len()], 0);
    for ties in order.chunk_by(|a, b| a.0 == b.0) {
        for &(_, index) in ties {
            normalised[index] = scores[2 * first + ties.len() - 1];
        }
        first += ties.len();
    }
    normalised
}

/// Returns Σ a · b over the length of `b`, in separate sums that need not wait for each other.
fn inner(a: &[f64], b: &[f64]) -> f64 {
    let whole = b.len() / LANES * LANES;
    let rest: f64 = a[whole..].iter().zip(&b[whole..]).map(|(a, b)| a * b).sum();
    rest + Cpu::detect().run(
        #[inline(always)]
        || dot(a, b),
    )
}

/// Half-chains of equal length, each less its own mean.
struct Halves {
    centred: Vec<f64>,
    length: usize,
    within: f64,
    pooled: f64,
}

impl Halves {
    fn new(mut draws: Vec<f64>, length: usize) -> Self {
        let n = length as f64;
        let mut means = Vec::new();
        for half in draws.chunks_mut(length) {
            let mean = half.iter().sum::<f64>() / n;
            half.iter_mut().for_each(|draw| *draw -= mean);
            means.push(mean);
        }
        let count = means.len() as f64;
        let grand = means.iter().sum::<f64>() / count;
        let between = means.iter().map(|m| (m - grand) * (m - grand)).sum::<f64>() / (count - 1.0);
        let within = inner(&draws, &draws) / (count * (n - 1.0));
        Self {
            centred: draws,
            length,
            within,
            pooled: within * (n - 1.0) / n + between,
        }
    }

    /// Scores and indicators are of order 1, so a variance this small is rounding.
    fn is_stuck(&self) -> bool {
        self.within < 1e-20
    }

    fn r_hat(&self) -> f64 {
        if self.is_stuck() {
            f64::MAX
        } else {
            (self.pooled / self.within).sqrt()
        }
    }

    fn correlation(&self, lag: usize) -> f64 {
        if lag == 0 {
            return 1.0;
        }
        let halves = self.centred.chunks(self.length);
        let products: f64 = halves.map(|half| inner(half, &half[lag..])).sum();
        let covariance = products / self.centred.len() as f64;
        1.0 - (self.within - covariance) / self.pooled
    }

    /// Sums correlations in pairs while these stay positive, never letting them rise (Geyer).
    fn effective_samples(&self) -> f64 {
        if self.is_stuck() {
            return 0.0;
        }
        let (mut time, mut previous) = (-1.0, f64::MAX);
        for lag in (0..self.length.min(LONGEST_LAG) - 1).step_by(2) {
            let even = self.correlation(lag);
            let pair = even + self.correlation(lag + 1);
            if pair <= 0.0 {
                time += even.max(0.0);
                break;
            }
            previous = previous.min(pair);
            time += 2.0 * previous;
        }
        let count = self.centred.len() as f64;
        count / time.max(1.0 / libm::log10(count))
    }
}
