//! The hierarchical logistic regression as a log density on unbounded coordinates.
//!
//! A position holds, in order: the two means, the logs of the two SDs, a level and a slope for
//! each group, and a latent prevalence for each row that has one. Groups are centred, as most
//! hold much data. A level is the log odds at the group's best-measured age, where it hardly
//! depends on the slope. A mean is counted in standard errors from the average of its groups,
//! so that it does not narrow with the SD.

use libm::{exp, log, log1p, sqrt};
use rand::RngExt;

use super::likelihood::AtRisk;
use super::settings::Settings;
use crate::random::Stream;

/// All groups share this many coordinates.
pub(super) const SHARED: usize = 4;

/// One row of a regression, with its age standardised.
#[derive(Clone, Debug)]
pub(super) struct Point {
    pub age: f64,
    pub events: f64,
    pub at_risk: AtRisk,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Slopes {
    Free,
    NonNegative,
}

/// A slope with its derivative by its coordinate, and that derivative's log with its own.
struct Slope {
    value: f64,
    derivative: f64,
    log_jacobian: f64,
    log_jacobian_derivative: f64,
}

impl Slopes {
    fn at(self, coordinate: f64) -> Slope {
        // A softplus this sharp is nearly straight at the slopes that data give.
        const SHARPNESS: f64 = 4.0;
        match self {
            Self::Free => Slope {
                value: coordinate,
                derivative: 1.0,
                log_jacobian: 0.0,
                log_jacobian_derivative: 0.0,
            },
            Self::NonNegative => {
                let e = exp(SHARPNESS * coordinate);
                Slope {
                    value: log1p(e) / SHARPNESS,
                    derivative: e / (1.0 + e),
                    log_jacobian: log(e / (1.0 + e)),
                    log_jacobian_derivative: SHARPNESS / (1.0 + e),
                }
            }
        }
    }
}

struct Group {
    points: Vec<Point>,
    /// The age at which the level is taken.
    pivot: f64,
    crude_level: f64,
}

impl Group {
    fn new(points: Vec<Point>) -> Self {
        let (mut total, mut age, mut level) = (0.0, 0.0, 0.0);
        for point in &points {
            let (log_odds, weight) = point.at_risk.crude(point.events);
            total += weight;
            age += weight * point.age;
            level += weight * log_odds;
        }
        Self {
            points,
            pivot: age / total,
            crude_level: level / total,
        }
    }
}

pub(super) struct Density<'a> {
    groups: Vec<Group>,
    slopes: Slopes,
    latents: usize,
    settings: &'a Settings,
}

impl<'a> Density<'a> {
    /// Either every point has a latent prevalence or none has.
    pub fn new(groups: Vec<Vec<Point>>, slopes: Slopes, settings: &'a Settings) -> Self {
        let points = groups.iter().flatten();
        let latents = points
            .filter(|p| matches!(p.at_risk, AtRisk::Infected { .. }))
            .count();
        let groups = groups.into_iter().map(Group::new).collect();
        Self {
            groups,
            slopes,
            latents,
            settings,
        }
    }

    pub fn dimension(&self) -> usize {
        self.first_latent() + self.latents
    }

    fn first_latent(&self) -> usize {
        SHARED + 2 * self.groups.len()
    }

    /// A start scattered more widely than the posterior, so that R-hat can tell chains apart.
    pub fn start(&self, random: &mut Stream) -> Vec<f64> {
        let mut position: Vec<f64> = (0..self.dimension())
            .map(|_| random.random_range(-1.0..1.0))
            .collect();
        for (index, group) in self.groups.iter().enumerate() {
            position[SHARED + 2 * index] += group.crude_level;
            position[SHARED + 2 * index + 1] += 1.0;
        }
        position
    }

    /// Returns a group's intercept and slope.
    fn line(&self, position: &[f64], index: usize) -> (f64, Slope) {
        let slope = self.slopes.at(position[SHARED + 2 * index + 1]);
        (
            position[SHARED + 2 * index] - slope.value * self.groups[index].pivot,
            slope,
        )
    }

    /// The mean intercept, the mean slope, and the two SDs.
    fn shared(&self, position: &[f64]) -> (f64, Slope, [f64; 2]) {
        let count = self.groups.len() as f64;
        let sds = [exp(position[2]), exp(position[3])];
        let mut means = [0, 1].map(|k| position[k] * sds[k] / sqrt(count));
        for index in 0..self.groups.len() {
            means[0] += self.line(position, index).0 / count;
            means[1] += position[SHARED + 2 * index + 1] / count;
        }
        (means[0], self.slopes.at(means[1]), sds)
    }

    /// The model's own parameters in the order of a position, with infections for the latents.
    pub fn parameters(&self, position: &[f64]) -> Vec<f64> {
        let (intercept, slope, sds) = self.shared(position);
        let mut values = vec![intercept, slope.value, sds[0], sds[1]];
        let mut infections = Vec::with_capacity(self.latents);
        let mut latents = position[self.first_latent()..].iter();
        for (index, group) in self.groups.iter().enumerate() {
            let (intercept, slope) = self.line(position, index);
            values.extend([intercept, slope.value]);
            for (point, &latent) in group.points.iter().zip(&mut latents) {
                let log_odds = intercept + slope.value * point.age;
                infections.push(point.at_risk.size(point.events, log_odds, latent));
            }
        }
        values.extend(infections);
        values
    }

    /// The log density up to a constant. Overwrites `gradient`.
    pub fn evaluate(&self, position: &[f64], gradient: &mut [f64]) -> f64 {
        let settings = self.settings;
        let count = self.groups.len() as f64;
        let (mean_intercept, mean_slope, sds) = self.shared(position);
        let means = [mean_intercept, mean_slope.value];

        let mut total = mean_slope.log_jacobian;
        let (mut by_mean, mut by_log_sd) = ([0.0; 2], [0.0; 2]);
        for k in 0..2 {
            // One power of the SD for the mean's Jacobian, and one less for each group's normal.
            let power = settings.spread_prior_shape + 1.0 - count;
            by_mean[k] = -means[k] / (settings.mean_prior_sd * settings.mean_prior_sd);
            by_log_sd[k] = power - settings.spread_prior_rate * sds[k];
            total += 0.5 * by_mean[k] * means[k] + power * position[2 + k]
                - settings.spread_prior_rate * sds[k];
        }

        // Until the last loop, a group's entries are derivatives by its intercept and slope.
        let mut next_latent = self.first_latent();
        for (index, group) in self.groups.iter().enumerate() {
            let (intercept, slope) = self.line(position, index);
            let mut by_line = [0.0; 2];
            total += slope.log_jacobian;
            for (k, value) in [intercept, slope.value].into_iter().enumerate() {
                let score = (value - means[k]) / sds[k];
                total -= 0.5 * score * score;
                by_line[k] = -score / sds[k];
                by_mean[k] += score / sds[k];
                by_log_sd[k] += score * score;
            }
            for point in &group.points {
                let latent = position.get(next_latent).copied().unwrap_or(0.0);
                let term =
                    point
                        .at_risk
                        .term(point.events, intercept + slope.value * point.age, latent);
                total += term.value;
                by_line[0] += term.by_log_odds;
                by_line[1] += term.by_log_odds * point.age;
                if let Some(entry) = gradient.get_mut(next_latent) {
                    *entry = term.by_latent;
                }
                next_latent += 1;
            }
            gradient[SHARED + 2 * index..][..2].copy_from_slice(&by_line);
        }

        by_mean[1] = by_mean[1] * mean_slope.derivative + mean_slope.log_jacobian_derivative;
        for k in 0..2 {
            gradient[k] = by_mean[k] * sds[k] / sqrt(count);
            gradient[2 + k] = by_log_sd[k] + gradient[k] * position[k];
        }
        for (index, group) in self.groups.iter().enumerate() {
            let (at, slope) = (SHARED + 2 * index, self.line(position, index).1);
            gradient[at] += by_mean[0] / count;
            gradient[at + 1] = (gradient[at + 1] - gradient[at] * group.pivot) * slope.derivative
                + slope.log_jacobian_derivative
                + by_mean[1] / count;
        }
        total
    }
}
