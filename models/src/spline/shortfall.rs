//! Whether the last counts of a series look incomplete.
//!
//! A delay smooths every turn in infections, so counts cannot really collapse within days. The last
//! days are therefore held out, and compared with what the days before them foretell.

use super::design::Design;
use super::dispersion::Noise;
use super::estimate::estimate;
use super::grid::Grid;
use super::observation::checked_in_order;
use super::{Observation, Settings};
use crate::delay::Delay;
use crate::simd::Cpu;

/// The numbers of last days that are held out in turn, the longest first.
const HELD_OUT: [usize; 3] = [21, 14, 7];

/// The forecast rests on this many days, and on no fewer observations than the second.
const HISTORY_DAYS: usize = 210;
const FEWEST_OBSERVATIONS: usize = 6;

/// The counts of at least this many last days are judged together.
const JUDGED_DAYS: usize = 2;

/// They are short if they lie this many SDs under the forecast, and under this share of it.
const SHORT_SDS: f64 = 3.0;
const SHORT_SHARE: f64 = 0.7;

/// The forecast's own relative error grows by this much with each day ahead.
const DRIFT: f64 = 0.012;

/// Going back from the end, the first count to reach this share of its forecast is complete.
const COMPLETE_SHARE: f64 = 0.85;

/// The last `days` of a series hold only `counted`, where the days before lead to `expected`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shortfall {
    pub days: usize,
    pub counted: f64,
    pub expected: f64,
}

/// A held-out observation beside its forecast.
struct Foretold {
    observation: Observation,
    expected: f64,
    variance: f64,
}

impl Shortfall {
    /// `None` if the end looks complete, or the series is too short to tell.
    pub fn find(observations: &[Observation], delay: &Delay) -> Option<Self> {
        let end = observations.iter().map(|one| one.period().end).max()?;
        let mut recent = checked_in_order(end, observations).ok()?;
        let start = end.saturating_sub(HISTORY_DAYS);
        recent.retain(|one| one.first_day >= start);
        recent.iter_mut().for_each(|one| one.first_day -= start);
        HELD_OUT.into_iter().find_map(|held_out| {
            Self::of(&forecast(&recent, end - start, held_out, delay)?, held_out)
        })
    }

    /// `foretold` has the latest observation first.
    fn of(foretold: &[Foretold], held_out: usize) -> Option<Self> {
        let mut judged = 1;
        while judged < foretold.len() && Self::sum(&foretold[..judged]).days < JUDGED_DAYS {
            judged += 1;
        }
        let Self {
            counted, expected, ..
        } = Self::sum(&foretold[..judged]);
        let noise: f64 = foretold[..judged].iter().map(|one| one.variance).sum();
        // A month that reaches into the held-out days is foretold from further back.
        let days_ahead = held_out.max(Self::sum(foretold).days);
        let drift = DRIFT * days_ahead as f64 * expected;
        // Square roots make small counts nearly normal.
        let gap = 2.0 * (expected.sqrt() - (counted + 0.375).sqrt());
        let spread = ((noise + drift * drift) / expected).sqrt();
        if gap <= SHORT_SDS * spread || counted >= SHORT_SHARE * expected {
            return None;
        }
        let is_short = |one: &&Foretold| one.observation.total < COMPLETE_SHARE * one.expected;
        let earlier = foretold[judged..].iter().take_while(is_short).count();
        Some(Self::sum(&foretold[..judged + earlier]))
    }

    fn sum(foretold: &[Foretold]) -> Self {
        let (latest, earliest) = (&foretold[0], &foretold[foretold.len() - 1]);
        Self {
            days: latest.observation.period().end - earliest.observation.first_day,
            counted: foretold.iter().map(|one| one.observation.total).sum(),
            expected: foretold.iter().map(|one| one.expected).sum(),
        }
    }
}

/// What the earlier observations foretell of those that reach into the last `held_out` days, from
/// the latest back.
fn forecast(
    in_order: &[Observation],
    days: usize,
    held_out: usize,
    delay: &Delay,
) -> Option<Vec<Foretold>> {
    let known = in_order.partition_point(|one| one.period().end + held_out <= days);
    let (known, unknown) = in_order.split_at(known);
    let follows_on = unknown.first()?.first_day <= known.last()?.period().end + 7;
    if known.len() < FEWEST_OBSERVATIONS || !follows_on {
        return None;
    }
    let (cpu, settings) = (Cpu::detect(), Settings::default());
    let grid = Grid::new(days, settings.knot_spacing, delay);
    let mode = estimate(Noise::OfCounts, cpu, grid, known, delay, &settings)
        .ok()?
        .mode;
    let mut design = Design::new(cpu, grid, unknown, delay);
    design.evaluate(&mode.coefficients);
    let foretell = |(&observation, total): (&Observation, &f64)| {
        let expected = total * mode.weekdays.factor(&observation);
        Foretold {
            observation,
            expected,
            variance: mode.dispersion.variance(expected, observation.days),
        }
    };
    Some(
        unknown
            .iter()
            .zip(&design.totals)
            .map(foretell)
            .rev()
            .collect(),
    )
}
