//! Random continuations of a series: a trend plus a random walk, on a square-root scale.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::settings::Settings;
use crate::interval::quantile;
use crate::random::Stream;

/// The counts after their zeros in front, and each extension's days after them.
pub(super) struct Extended {
    pub known: Vec<f64>,
    tails: Vec<Vec<f64>>,
}

impl Extended {
    pub fn new(counts: &[u32], settings: &Settings, walk: &mut Stream) -> Self {
        let zeros = std::iter::repeat_n(0.0, settings.front_padding);
        let known: Vec<f64> = zeros
            .chain(counts.iter().map(|&count| count.into()))
            .collect();
        // Anscombe's transform, under which a Poisson count has a variance near 1.
        let x: Vec<f64> = known
            .iter()
            .map(|count| 2.0 * (count + 0.375).sqrt())
            .collect();
        let trend = trend(&x[x.len().saturating_sub(settings.trend_days)..], settings);
        let (_, step) = mean_and_sd(
            &x.windows(2)
                .map(|pair| pair[1] - pair[0])
                .collect::<Vec<_>>(),
        );
        let tail = |_| {
            let mut wandered = 0.0;
            let count = |trend: &f64| {
                wandered += step * walk.sample::<f64, _>(StandardNormal);
                let half = (trend + wandered) / 2.0;
                (half * half - 0.375).max(0.0).round()
            };
            trend.iter().map(count).collect()
        };
        Self {
            known,
            tails: (0..settings.extensions).map(tail).collect(),
        }
    }

    pub fn tails(&self) -> impl Iterator<Item = &[f64]> {
        self.tails.iter().map(Vec::as_slice)
    }

    /// The day-by-day median of the extended series.
    pub fn median(&self) -> Vec<f64> {
        let on = |day: usize| {
            quantile(
                &mut self.tails().map(|tail| tail[day]).collect::<Vec<_>>(),
                0.5,
            )
        };
        self.known
            .iter()
            .copied()
            .chain((0..self.tails[0].len()).map(on))
            .collect()
    }
}

fn trend(recent: &[f64], settings: &Settings) -> Vec<f64> {
    let (mean, sd) = mean_and_sd(recent);
    if sd <= settings.trend_least_sd {
        return vec![mean; settings.extension_days];
    }
    let days: Vec<f64> = (0..recent.len()).map(|day| day as f64).collect();
    let (middle, spread) = mean_and_sd(&days);
    let z = |day: usize| (day as f64 - middle) / spread;
    let together: f64 = recent
        .iter()
        .enumerate()
        .map(|(day, x)| z(day) * (x - mean) / sd)
        .sum();
    let slope = together / ((recent.len() - 1) as f64 + settings.trend_precision);
    let ahead = recent.len()..recent.len() + settings.extension_days;
    ahead
        .map(|day| (mean + sd * slope * z(day)).max(0.0).round())
        .collect()
}

/// The SD of fewer than two values counts as 0.
fn mean_and_sd(values: &[f64]) -> (f64, f64) {
    let mean = values.iter().sum::<f64>() / values.len().max(1) as f64;
    let squares: f64 = values
        .iter()
        .map(|value| (value - mean) * (value - mean))
        .sum();
    (mean, (squares / (values.len().max(2) - 1) as f64).sqrt())
}
