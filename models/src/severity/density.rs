//! The hierarchical logistic regression as a log density on unbounded coordinates.
//!
//! A position holds, in order: the two means, the logs of the two SDs, a level and a slope for
//! each group, and a latent prevalence for each row that has one. Groups are centred, as most
//! hold much data. A level is the log odds at the group's best-measured age, where it hardly
//! depends on the slope. A mean is counted in standard errors from the average of its groups,
//! so that it does not narrow with the SD.

use std::cell::RefCell;

use libm::exp;
use rand::RngExt;

use super::likelihood::{AtRisk, Columns};
use super::settings::Settings;
use crate::random::Stream;
use crate::simd::{self, Cpu};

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
#[derive(Clone, Copy)]
struct Slope {
    value: f64,
    derivative: f64,
    log_jacobian: f64,
    log_jacobian_derivative: f64,
}

impl Slopes {
    /// This is only fast inside [`Cpu::run`].
    #[inline(always)]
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
                let sharp = SHARPNESS * coordinate;
                let small = simd::exp(-sharp.abs());
                let (bend, near_one) = (simd::ln(1.0 + small), 1.0 / (1.0 + small));
                let [derivative, rest] = if sharp > 0.0 {
                    [near_one, small * near_one]
                } else {
                    [small * near_one, near_one]
                };
                Slope {
                    value: (sharp.max(0.0) + bend) / SHARPNESS,
                    derivative,
                    log_jacobian: sharp.min(0.0) - bend,
                    log_jacobian_derivative: SHARPNESS * rest,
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

/// A group's log odds as a function of age.
#[derive(Clone, Copy)]
struct Line {
    intercept: f64,
    slope: Slope,
}

pub(super) struct Density<'a> {
    cpu: Cpu,
    groups: Vec<Group>,
    slopes: Slopes,
    latents: usize,
    settings: &'a Settings,
    /// These two are working space, which spares each evaluation its allocations.
    lines: RefCell<Vec<Line>>,
    columns: RefCell<Columns>,
}

impl<'a> Density<'a> {
    /// Either every point has a latent prevalence or none has.
    pub fn new(groups: Vec<Vec<Point>>, slopes: Slopes, settings: &'a Settings) -> Self {
        let points = groups.iter().flatten();
        let latents = points
            .filter(|p| matches!(p.at_risk, AtRisk::Infected { .. }))
            .count();
        let rows = groups.iter().flatten().map(|p| (p.events, p.at_risk));
        let cpu = Cpu::detect();
        let columns = RefCell::new(Columns::new(cpu, rows.collect()));
        let groups = groups.into_iter().map(Group::new).collect();
        Self {
            cpu,
            groups,
            slopes,
            latents,
            settings,
            lines: RefCell::default(),
            columns,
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

    /// Overwrites `lines` with each group's.
    fn find_lines(&self, position: &[f64], lines: &mut Vec<Line>) {
        lines.clear();
        let coordinates = position[SHARED..].as_chunks().0;
        self.cpu.run(
            #[inline(always)]
            || {
                for (group, &[level, coordinate]) in self.groups.iter().zip(coordinates) {
                    let slope = self.slopes.at(coordinate);
                    let intercept = level - slope.value * group.pivot;
                    lines.push(Line { intercept, slope });
                }
            },
        );
    }

    /// The mean intercept, the mean slope, and the two SDs.
    fn shared(&self, position: &[f64], lines: &[Line]) -> (f64, Slope, [f64; 2]) {
        let count = self.groups.len() as f64;
        let sds = [exp(position[2]), exp(position[3])];
        let mut sums = [0.0; 2];
        for (index, line) in lines.iter().enumerate() {
            sums[0] += line.intercept;
            sums[1] += position[SHARED + 2 * index + 1];
        }
        let means = [0, 1].map(|k| position[k] * sds[k] / count.sqrt() + sums[k] / count);
        let slope = self.cpu.run(
            #[inline(always)]
            || self.slopes.at(means[1]),
        );
        (means[0], slope, sds)
    }

    /// Works out every row's term, and returns their sum.
    fn likelihood(&self, position: &[f64], lines: &[Line], columns: &mut Columns) -> f64 {
        let mut log_odds = &mut columns.log_odds[..];
        for (group, line) in self.groups.iter().zip(lines) {
            let own;
            (own, log_odds) = log_odds.split_at_mut(group.points.len());
            for (log_odds, point) in own.iter_mut().zip(&group.points) {
                *log_odds = line.intercept + line.slope.value * point.age;
            }
        }
        columns.latents[..self.latents].copy_from_slice(&position[self.first_latent()..]);
        columns.evaluate()
    }

    /// The model's own parameters in the order of a position, with infections for the latents.
    pub fn parameters(&self, position: &[f64]) -> Vec<f64> {
        let (lines, columns) = (
            &mut *self.lines.borrow_mut(),
            &mut *self.columns.borrow_mut(),
        );
        self.find_lines(position, lines);
        let (intercept, slope, sds) = self.shared(position, lines);
        let mut values = Vec::with_capacity(position.len());
        values.extend([intercept, slope.value, sds[0], sds[1]]);
        values.extend(lines.iter().flat_map(|it| [it.intercept, it.slope.value]));
        if self.latents > 0 {
            self.likelihood(position, lines, columns);
            values.extend(columns.infected());
        }
        values
    }

    /// The log density up to a constant. Overwrites `gradient`.
    pub fn evaluate(&self, position: &[f64], gradient: &mut [f64]) -> f64 {
        let settings = self.settings;
        let count = self.groups.len() as f64;
        let (lines, columns) = (
            &mut *self.lines.borrow_mut(),
            &mut *self.columns.borrow_mut(),
        );
        self.find_lines(position, lines);
        let (mean_intercept, mean_slope, sds) = self.shared(position, lines);
        let means = [mean_intercept, mean_slope.value];

        let mut total = mean_slope.log_jacobian + self.likelihood(position, lines, columns);
        gradient[self.first_latent()..].copy_from_slice(&columns.by_latent[..self.latents]);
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
        let (mut by_log_odds, inverse_sds) = (&columns.by_log_odds[..], sds.map(f64::recip));
        for (index, (group, line)) in self.groups.iter().zip(&*lines).enumerate() {
            let mut by_line = [0.0; 2];
            total += line.slope.log_jacobian;
            for (k, value) in [line.intercept, line.slope.value].into_iter().enumerate() {
                let score = (value - means[k]) * inverse_sds[k];
                total -= 0.5 * score * score;
                by_line[k] = -score * inverse_sds[k];
                by_mean[k] += score * inverse_sds[k];
                by_log_sd[k] += score * score;
            }
            let own;
            (own, by_log_odds) = by_log_odds.split_at(group.points.len());
            for (by_log_odds, point) in own.iter().zip(&group.points) {
                by_line[0] += by_log_odds;
                by_line[1] += by_log_odds * point.age;
            }
            gradient[SHARED + 2 * index..][..2].copy_from_slice(&by_line);
        }

        by_mean[1] = by_mean[1] * mean_slope.derivative + mean_slope.log_jacobian_derivative;
        for k in 0..2 {
            gradient[k] = by_mean[k] * sds[k] / count.sqrt();
            gradient[2 + k] = by_log_sd[k] + gradient[k] * position[k];
        }
        for (index, group) in self.groups.iter().enumerate() {
            let (at, slope) = (SHARED + 2 * index, lines[index].slope);
            gradient[at] += by_mean[0] / count;
            gradient[at + 1] = (gradient[at + 1] - gradient[at] * group.pivot) * slope.derivative
                + slope.log_jacobian_derivative
                + by_mean[1] / count;
        }
        total
    }
}
