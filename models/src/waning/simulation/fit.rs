//! Fits each draw's level to its own perturbed copy of the surveys, above the reported cases.
//!
//! Each round takes the model as linear around the draw's factors and solves that problem exactly,
//! as the Gauss–Newton method does. Every draw stays distinct, and none is thrown away.

use super::belief::{Belief, Linear};
use super::lanes::Lanes;
use super::targets::{Evidence, Predictor, Progress};
use crate::simd::LANES;

const MOST_ROUNDS: usize = 12;

/// The rounds end once no factor moves by more than this many of its standard deviations.
const SETTLED: f64 = 0.05;

/// The linear model is trusted for a step of this many standard deviations.
const LONGEST_STEP: f64 = 3.0;

/// Slopes are taken over a change of this many standard deviations.
const NUDGE: f64 = 1e-3;

/// No factor goes further than this many standard deviations, whatever the evidence asks.
const FURTHEST: f64 = 12.0;

/// One block's fitted level.
pub struct Fitted {
    pub factors: Vec<Lanes>,
    /// This is the model's value of each target.
    pub values: Vec<Lanes>,
}

/// The targets' values at some factors, and after a nudge to each factor in turn.
struct Tangent {
    values: Vec<Lanes>,
    nudged: Vec<Vec<Lanes>>,
}

/// `prior` holds the factors as first drawn, and `errors` a standard normal value for each target.
pub fn fit(predictor: &Predictor<'_>, prior: &[Lanes], errors: &[Lanes]) -> Fitted {
    let fitted = predictor.targets.iter().filter(|target| target.is_fitted);
    let horizon = fitted.map(|target| target.days.end).max().unwrap_or(0);
    let mut first_days = predictor.level.first_days();
    first_days.retain(|&day| day < horizon);
    // A far draw may infect everyone, where slopes say little, so the search starts in the middle.
    let mut factors = prior.to_vec();
    factors[..first_days.len()].fill(Lanes::all(0.0));
    for round in 0..MOST_ROUNDS {
        let tangent = tangent(predictor, &factors, &first_days, horizon);
        // Shorter steps in later rounds stop a draw from swinging between two points.
        let longest_allowed = LONGEST_STEP / (1 + round.saturating_sub(2).pow(2)) as f64;
        let mut longest: f64 = 0.0;
        for lane in 0..LANES {
            let solved = solve(predictor, &tangent, &factors, prior, errors, lane);
            let steps = solved
                .iter()
                .zip(&factors)
                .map(|(to, from)| (to - from.0[lane]).abs());
            let length = steps.fold(0.0, f64::max);
            let part = (longest_allowed / length).min(1.0);
            for (factor, to) in factors.iter_mut().zip(solved) {
                factor.0[lane] += part * (to - factor.0[lane]);
            }
            longest = longest.max(length);
        }
        if longest < SETTLED {
            break;
        }
    }
    lift_above_cases(predictor, factors)
}

fn tangent(
    predictor: &Predictor<'_>,
    factors: &[Lanes],
    first_days: &[usize],
    horizon: usize,
) -> Tangent {
    let path = predictor.level.path(factors);
    let mut progress = Progress::start(predictor.targets.len());
    let mut nudged = Vec::new();
    for (factor, &first_day) in first_days.iter().enumerate() {
        // The days before a factor takes effect need not be solved again.
        predictor.advance(&mut progress, &path, first_day);
        let mut changed = factors.to_vec();
        changed[factor] = changed[factor] + NUDGE;
        let mut branch = progress.clone();
        predictor.advance(&mut branch, &predictor.level.path(&changed), horizon);
        nudged.push(branch.values);
    }
    predictor.advance(&mut progress, &path, horizon);
    Tangent {
        values: progress.values,
        nudged,
    }
}

/// Returns one draw's factors if the model were linear. Those after the last evidence are left out.
fn solve(
    predictor: &Predictor<'_>,
    tangent: &Tangent,
    factors: &[Lanes],
    prior: &[Lanes],
    errors: &[Lanes],
    lane: usize,
) -> Vec<f64> {
    let free = &prior[..tangent.nudged.len()];
    let mut belief = Belief::standard(free.iter().map(|factor| factor.0[lane]).collect());
    // Measurements come before floors, because they leave the distribution exactly normal.
    for is_floor in [false, true] {
        for (index, target) in predictor.targets.iter().enumerate() {
            if !target.is_fitted || target.is_floor() != is_floor {
                continue;
            }
            let value = target.scaled(tangent.values[index].0[lane]);
            let slope =
                |nudged: &Vec<Lanes>| (target.scaled(nudged[index].0[lane]) - value) / NUDGE;
            let slopes: Vec<f64> = tangent.nudged.iter().map(slope).collect();
            let here: f64 = slopes
                .iter()
                .zip(factors)
                .map(|(slope, at)| slope * at.0[lane])
                .sum();
            belief.learn(&Linear {
                slopes: &slopes,
                offset: value - here,
                sd: target.sd,
                error: errors[index].0[lane],
                found: target.found(),
                is_floor,
            });
        }
    }
    belief
        .draw
        .iter()
        .map(|factor| factor.clamp(-FURTHEST, FURTHEST))
        .collect()
}

/// Raises the draws that the linear model left just short of the reported cases.
fn lift_above_cases(predictor: &Predictor<'_>, mut factors: Vec<Lanes>) -> Fitted {
    let predict = |factors: &[Lanes]| {
        let mut progress = Progress::start(predictor.targets.len());
        predictor.advance(
            &mut progress,
            &predictor.level.path(factors),
            predictor.signal.len(),
        );
        progress.values
    };
    let mut values = predict(&factors);
    for round in 1..=MOST_ROUNDS {
        let before = factors.clone();
        for (target, infections) in predictor.targets.iter().zip(&values) {
            let Evidence::Cases { factor, .. } = target.evidence else {
                continue;
            };
            let sd = predictor.level.sd(factor);
            for (value, &infections) in factors[factor].0.iter_mut().zip(&infections.0) {
                let shortfall = target.found() - target.scaled(infections);
                if shortfall > 0.0 && sd > 0.0 {
                    *value = (*value + round as f64 * (shortfall + NUDGE) / sd).min(FURTHEST);
                }
            }
        }
        if factors == before {
            break;
        }
        values = predict(&factors);
    }
    Fitted { factors, values }
}
