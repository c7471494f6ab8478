//! The growth rate and the reproduction number of infections, day by day.

use pulp::Simd;

use crate::delay::Delay;
use crate::interval::{Interval, Tracker};
use crate::simd;
use crate::waning::results::Trend;

/// Fewer infections than this count as none.
const FEWEST: f64 = 1e-20;

pub struct Trends<'a> {
    generation_time: &'a Delay,
    yesterday: Vec<f64>,
    growth: Vec<f64>,
    tracker: Tracker,
    pub days: Vec<Option<Trend>>,
}

impl<'a> Trends<'a> {
    pub fn new(generation_time: &'a Delay, draws: usize) -> Self {
        Self {
            generation_time,
            yesterday: vec![0.0; draws],
            growth: vec![0.0; draws],
            tracker: Tracker::default(),
            days: Vec::new(),
        }
    }

    /// Takes the next day's infections. A jump from one signal to another is not growth, so the
    /// day of a seam repeats the trend of the day before.
    #[inline(always)]
    pub fn push<S: Simd>(&mut self, simd: S, infections: &[f64], is_seam: bool) {
        let are_some = |draws: &[f64]| draws.iter().filter(|&&count| count < FEWEST).count() == 0;
        let trend = if is_seam {
            self.days.last().copied().flatten()
        } else if are_some(infections) && are_some(&self.yesterday) {
            for ((growth, today), before) in
                self.growth.iter_mut().zip(infections).zip(&self.yesterday)
            {
                *growth = simd::ln(today / before);
            }
            let growth = self.tracker.next(simd, &self.growth);
            let rising = self.growth.iter().filter(|&&growth| growth > 0.0).count();
            Some(Trend {
                growth,
                reproduction: Interval {
                    median: self.reproduction(growth.median),
                    lower: self.reproduction(growth.lower),
                    upper: self.reproduction(growth.upper),
                },
                rising: rising as f64 / infections.len() as f64,
            })
        } else {
            None
        };
        self.days.push(trend);
        self.yesterday.copy_from_slice(infections);
    }

    /// Solves the renewal equation for steady growth, so that R is above 1 exactly when infections rise.
    fn reproduction(&self, growth: f64) -> f64 {
        let day_before = libm::exp(-growth);
        let lags = self.generation_time.probabilities().iter().rev();
        1.0 / lags.fold(0.0, |sum, chance| sum * day_before + chance)
    }
}
