//! Made-up epidemics whose truth is known, and the scores of estimates against it.
//!
//! Neither kind of epidemic is a spline, so the method gets no help from knowing its own shape.

use std::ops::Range;

use rand::RngExt;
use rand_distr::{Gamma, Poisson};

use super::Observation;
use crate::delay::Delay;
use crate::interval::Interval;
use crate::random::{Seed, Stream, stream};

/// The epidemic has run for this many days when counting starts.
const RUN_IN: usize = 100;

/// How reporting varies over the week.
pub const WEEKDAYS: [f64; 7] = [1.2, 1.15, 1.1, 1.05, 1.0, 0.8, 0.7];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// Lopsided waves over a low floor, 3 to 8 months apart and up to fivefold in height.
    Waves,
    /// Growth that turns to decline within a few days, as under a lockdown, and back.
    Turns,
}

pub struct Epidemic {
    pub seed: Seed,
    /// Incidence from [`RUN_IN`] days before day 0.
    infections: Vec<f64>,
    pub counts: Vec<f64>,
}

impl Epidemic {
    /// Its daily counts average `rate`, and are negative binomial with a size from 10 to 50.
    pub fn new(number: u64, shape: Shape, days: usize, rate: f64, delay: &Delay) -> Self {
        let mut random: Stream = rand::SeedableRng::seed_from_u64(number);
        let mut infections = match shape {
            Shape::Waves => waves(RUN_IN + days, &mut random),
            Shape::Turns => turns(RUN_IN + days, &mut random),
        };
        let scale = rate * days as f64 / infections[RUN_IN..].iter().sum::<f64>();
        infections.iter_mut().for_each(|value| *value *= scale);
        let (size, seed) = (random.random_range(10.0..50.0), random.random());
        let mut noise = stream(random.random());
        let means = delay.apply(&infections).split_off(RUN_IN);
        let means = means.iter().zip(WEEKDAYS.iter().cycle());
        let counts = means.map(|(mean, weekday)| count(mean * weekday, size, &mut noise));
        Self {
            seed,
            counts: counts.collect(),
            infections,
        }
    }

    pub fn incidence(&self) -> &[f64] {
        &self.infections[RUN_IN..]
    }

    pub fn reproduction_number(&self, generation_time: &Delay) -> Vec<f64> {
        let infectious = generation_time.apply(&self.infections);
        let days = self.infections.iter().zip(infectious).skip(RUN_IN);
        days.map(|(new, infectious)| new / infectious).collect()
    }

    /// The counts summed over periods of `days`.
    pub fn totals(&self, days: usize) -> Vec<Observation> {
        let periods = self.counts.chunks(days).zip((0..).step_by(days));
        periods
            .map(|(counts, first)| Observation::new(first, counts.len(), counts.iter().sum()))
            .collect()
    }
}

/// A negative binomial count.
pub fn count(mean: f64, size: f64, random: &mut Stream) -> f64 {
    let mean = Gamma::new(size, mean / size).map_or(0.0, |gamma| random.sample(gamma));
    Poisson::new(mean).map_or(0.0, |poisson| random.sample(poisson))
}

fn waves(days: usize, random: &mut Stream) -> Vec<f64> {
    let mut incidence = vec![0.03; days];
    let mut peak = random.random_range(0.0..150.0);
    while peak < days as f64 + 150.0 {
        let height = libm::exp(random.random_range(-0.8..0.8));
        let (rise, fall) = (
            random.random_range(0.04..0.1),
            random.random_range(0.03..0.07),
        );
        for (day, value) in incidence.iter_mut().enumerate() {
            let since = day as f64 - peak;
            *value += 2.0 * height / (libm::exp(-rise * since) + libm::exp(fall * since));
        }
        peak += random.random_range(90.0..240.0);
    }
    incidence
}

fn turns(days: usize, random: &mut Stream) -> Vec<f64> {
    let (mut log, mut growth, mut aim, mut turn) = (0.0, 0.0, -0.01, 0.0);
    let next = |_| {
        if aim > 0.0 && log >= turn {
            (aim, turn) = (
                random.random_range(-0.06..-0.02),
                random.random_range(-2.0..-0.5),
            );
        } else if aim < 0.0 && log <= turn {
            (aim, turn) = (
                random.random_range(0.02..0.08),
                random.random_range(0.5..2.0),
            );
        }
        growth += (aim - growth) / 4.0;
        log += growth;
        libm::exp(log)
    };
    (0..days).map(next).collect()
}

/// Errors and coverage, pooled over days and epidemics.
#[derive(Clone, Copy, Debug, Default)]
pub struct Score {
    missed: f64,
    truth: f64,
    held: usize,
    days: usize,
}

impl Score {
    /// Counts the given days, taking each interval's median as the estimate.
    pub fn add(&mut self, truth: &[f64], estimate: &[Interval], days: Range<usize>) {
        for (truth, estimate) in truth[days.clone()].iter().zip(&estimate[days]) {
            self.missed += (estimate.median - truth).abs();
            self.truth += truth;
            self.held += usize::from((estimate.lower..=estimate.upper).contains(truth));
            self.days += 1;
        }
    }

    /// Σ|error| ÷ Σ truth.
    pub fn error(&self) -> f64 {
        self.missed / self.truth
    }

    /// The share of days on which the band held the truth.
    pub fn coverage(&self) -> f64 {
        self.held as f64 / self.days as f64
    }
}

/// The bands with the point estimates in place of their medians.
pub fn around(point: &[f64], bands: &[Interval]) -> Vec<Interval> {
    let days = point.iter().zip(bands);
    days.map(|(&median, &band)| Interval { median, ..band })
        .collect()
}

/// How the spline does on many epidemics.
#[derive(Clone, Copy, Debug, Default)]
pub struct Calibration {
    pub incidence: Score,
    pub last_incidence: Score,
    pub reproduction: Score,
    pub last_reproduction: Score,
    pub warned: usize,
}

/// The days at the end of a series that are also scored apart.
pub const LAST_DAYS: usize = 14;

/// `number` epidemics of whole weeks, from 700 to 2,400 days long.
pub fn epidemics(
    number: usize,
    shape: Shape,
    rate: f64,
    delay: &Delay,
) -> impl Iterator<Item = Epidemic> {
    (0..number).map(move |index| {
        let weeks = 100 + 242 * index / (number - 1).max(1);
        Epidemic::new(index as u64, shape, 7 * weeks, rate, delay)
    })
}

impl Calibration {
    pub fn add(&mut self, epidemic: &Epidemic, fit: &super::Posterior, generation_time: &Delay) {
        let (days, curves) = (fit.days(), fit.curves());
        let (all, last) = (0..days, days - LAST_DAYS..days);
        let (truth, found) = (
            epidemic.incidence(),
            around(&fit.point(), &curves.intervals()),
        );
        self.incidence.add(truth, &found, all.clone());
        self.last_incidence.add(truth, &found, last.clone());
        if let Some(found) = curves.reproduction_number(generation_time) {
            let truth = epidemic.reproduction_number(generation_time);
            self.reproduction.add(&truth, &found, all);
            self.last_reproduction.add(&truth, &found, last);
        }
        self.warned += usize::from(!fit.warnings().is_empty());
    }
}
