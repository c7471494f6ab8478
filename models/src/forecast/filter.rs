//! A Kalman filter for a level with a damped slope.

use super::FURTHEST_WEEK;

/// The filters run over this many weeks, up to a release's newest.
pub(super) const WINDOW: usize = 32;

/// A normal variable's SD is this many times its mean distance from its centre.
pub(super) const SD_PER_DISTANCE: f64 = 1.2533;

/// A value on the log scale with its variance.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Noisy {
    pub value: f64,
    pub variance: f64,
}

/// One series over the window, oldest first.
pub(super) type Window = [Option<Noisy>; WINDOW];

pub(super) struct Filter {
    /// The share of the slope that is left after a week, *φ*.
    pub damping: f64,
    /// The SDs of a week's changes in the level and in the slope.
    pub level_sd: f64,
    pub slope_sd: f64,
    /// A value further than this many SDs from the level counts for less.
    pub limit: f64,
}

/// What a filter believes of the level.
pub(super) struct Levels {
    pub newest: f64,
    pub ahead: [Noisy; FURTHEST_WEEK],
}

#[derive(Default)]
struct State {
    level: f64,
    slope: f64,
    level_variance: f64,
    slope_variance: f64,
    covariance: f64,
}

impl Filter {
    pub fn follow(&self, values: &Window) -> Levels {
        let mut state = State {
            level_variance: 100.0,
            slope_variance: square(self.slope_sd) / (1.0 - square(self.damping)),
            ..State::default()
        };
        for value in values {
            self.advance(&mut state);
            if let Some(value) = value {
                self.observe(&mut state, *value);
            }
        }
        Levels {
            newest: state.level,
            ahead: std::array::from_fn(|_| {
                self.advance(&mut state);
                Noisy {
                    value: state.level,
                    variance: state.level_variance,
                }
            }),
        }
    }

    fn advance(&self, state: &mut State) {
        let kept = self.damping * state.covariance;
        state.slope *= self.damping;
        state.level += state.slope;
        state.slope_variance = square(self.damping) * state.slope_variance + square(self.slope_sd);
        state.level_variance += 2.0 * kept + state.slope_variance + square(self.level_sd);
        state.covariance = kept + state.slope_variance;
    }

    fn observe(&self, state: &mut State, seen: Noisy) {
        let error = seen.value - state.level;
        let expected = state.level_variance + seen.variance;
        let variance = expected * (error.abs() / (self.limit * expected.sqrt())).max(1.0);
        let gain = state.level_variance / variance;
        state.level += error * gain;
        state.slope += error * state.covariance / variance;
        state.slope_variance -= square(state.covariance) / variance;
        state.covariance *= 1.0 - gain;
        state.level_variance *= 1.0 - gain;
    }
}

pub(super) fn square(value: f64) -> f64 {
    value * value
}
