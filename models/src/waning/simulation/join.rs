//! Makes one series of a country's signals. A later signal fills in where the earlier have nothing.
//!
//! Deaths become admissions, or the reverse, by the ratio of the two risks on the day. A filled
//! stretch therefore follows vaccination and Omicron, even if it is scaled on other days.

use std::ops::Range;

use super::country::{Country, Signal};
use super::equations::Model;
use super::lanes::Lanes;
use crate::calendar::{Timeline, add_days};
use crate::error::ModelError;
use crate::interval::{Interval, Tracker};
use crate::simd::LANES;
use crate::waning::results::Span;

/// A larger count is as good as infinite, and still fits single precision.
const MOST_COUNTS: f64 = 1e30;

/// Infections are taken to start this many mean delays before the first day that a signal informs.
const DELAYS_BEFORE_COUNTS: f64 = 2.0;

/// Every draw of every day, in units of the first signal.
pub struct Joined {
    draws: usize,
    blocks: usize,
    /// Single precision halves the largest allocation of a run.
    values: Vec<[f32; LANES]>,
    pub spans: Vec<Span>,
}

impl Joined {
    #[inline(always)]
    pub fn on(&self, day: usize, block: usize) -> Lanes {
        let mut lanes = Lanes::default();
        for (wide, &value) in lanes
            .0
            .iter_mut()
            .zip(&self.values[day * self.blocks + block])
        {
            *wide = f64::from(value);
        }
        lanes
    }
}

/// Gives each day's median of the joined signal.
pub struct Medians<'a>(pub &'a Joined);

impl pulp::WithSimd for Medians<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, simd: S) -> Vec<f64> {
        let (mut tracker, mut draws) = (Tracker::default(), vec![0.0; self.0.draws]);
        let mut medians = Vec::new();
        for day in self.0.values.chunks(self.0.blocks) {
            for (wide, &value) in draws.iter_mut().zip(day.as_flattened()) {
                *wide = f64::from(value);
            }
            medians.push(tracker.next(simd, &draws).median);
        }
        medians
    }
}

/// Days that one signal supplies.
struct Stretch {
    signal: usize,
    /// The signal's counts inform these days.
    informed: Range<usize>,
    /// These also hold the neighbouring days that no signal informs.
    supplied: Range<usize>,
}

/// Which signal supplies which days.
pub struct Plan {
    /// This says for each signal and day whether its counts tell of that day's infections.
    informs: Vec<Vec<bool>>,
    stretches: Vec<Stretch>,
    /// This is the first signal that informs any day.
    pub first_signal: usize,
}

impl Plan {
    pub fn new(country: &Country<'_>) -> Result<Self, ModelError> {
        let timeline = country.vaccination.timeline;
        let informed = |signal| informed_days(signal, timeline);
        let informs: Vec<_> = country.signals.iter().map(informed).collect();
        let mut stretches: Vec<Stretch> = Vec::new();
        for day in 0..timeline.days() {
            let signal = informs.iter().position(|days| days[day]);
            match (stretches.last_mut(), signal) {
                (Some(last), None) => last.supplied.end = day + 1,
                (Some(last), Some(signal)) if last.signal == signal && last.informed.end == day => {
                    last.informed.end = day + 1;
                    last.supplied.end = day + 1;
                }
                (last, Some(signal)) => {
                    let start = if last.is_some() { day } else { 0 };
                    stretches.push(Stretch {
                        signal,
                        informed: day..day + 1,
                        supplied: start..day + 1,
                    });
                }
                (None, None) => {}
            }
        }
        let first_signal = stretches.iter().map(|stretch| stretch.signal).min();
        let first_signal = first_signal.ok_or_else(|| {
            ModelError::Data(format!(
                "no admissions or deaths tell of the infections from {} to {}",
                timeline.first(),
                timeline.last()
            ))
        })?;
        Ok(Self {
            informs,
            stretches,
            first_signal,
        })
    }

    /// Returns the days nearest to a stretch that both its signal and an earlier one inform.
    fn overlap(&self, stretch: &Stretch, weeks: u16) -> Vec<usize> {
        let (earlier, own) = (
            &self.informs[..stretch.signal],
            &self.informs[stretch.signal],
        );
        let is_shared = |&day: &usize| own[day] && earlier.iter().any(|days| days[day]);
        let mut days: Vec<usize> = (0..own.len()).filter(is_shared).collect();
        let Range { start, end } = stretch.informed;
        days.sort_by_key(|&day| start.saturating_sub(day).max((day + 1).saturating_sub(end)));
        days.truncate(7 * usize::from(weeks));
        days
    }
}

fn informed_days(signal: &Signal<'_>, timeline: Timeline) -> Vec<bool> {
    let delay = signal.mean_delay.round() as i32;
    let is_counted = |date| signal.covered.contains(add_days(date, delay));
    timeline.dates().map(is_counted).collect()
}

pub struct Joiner<'a> {
    pub country: &'a Country<'a>,
    pub model: &'a Model<'a>,
    pub plan: &'a Plan,
}

impl Joiner<'_> {
    pub fn join(&self) -> Result<Joined, ModelError> {
        let draws = self.country.draws();
        let blocks = draws.div_ceil(LANES);
        let mut joined = Joined {
            draws,
            blocks,
            values: vec![[0.0; LANES]; blocks * self.country.vaccination.timeline.days()],
            spans: Vec::new(),
        };
        // A stretch is scaled to those of earlier signals, so they must be in place first.
        let mut stretches: Vec<&Stretch> = self.plan.stretches.iter().collect();
        stretches.sort_by_key(|stretch| stretch.signal);
        for stretch in stretches {
            let overlap = self
                .plan
                .overlap(stretch, self.model.settings.overlap_weeks);
            let scales = self.scales(stretch.signal, &overlap, &joined)?;
            let delay = self.country.signals[stretch.signal].mean_delay;
            let earliest =
                (stretch.informed.start).saturating_sub((DELAYS_BEFORE_COUNTS * delay) as usize);
            for day in stretch.supplied.start.max(earliest)..stretch.supplied.end {
                let values = self.converted(stretch.signal, day)?;
                let row = joined.values[day * blocks..].iter_mut();
                for ((stored, value), &scale) in row.zip(values).zip(&scales) {
                    *stored = (value * scale).0.map(|value| value.min(MOST_COUNTS) as f32);
                }
            }
            let scale = Interval::of(&mut super::lanes::flatten(scales, draws));
            joined
                .spans
                .extend(self.spans(stretch, scale, overlap.len()));
        }
        joined.spans.sort_by_key(|span| span.days.first());
        Ok(joined)
    }

    /// Returns one day of a signal in the units of the first, block by block.
    fn converted(&self, signal: usize, day: usize) -> Result<Vec<Lanes>, ModelError> {
        let Signal {
            kind, incidence, ..
        } = self.country.signals[signal];
        let mut draws = vec![0.0; self.country.draws()];
        incidence(day, &mut draws);
        if let Some(value) = draws.iter().find(|value| value.is_nan() || **value < 0.0) {
            let date = self.country.vaccination.timeline.date(day);
            return Err(ModelError::Data(format!(
                "the infections behind the {kind} are {value} on {date}, but must be 0 or more"
            )));
        }
        let worth = self.model.conversion(kind, day);
        let convert = |block| Lanes::of_block(&draws, block).min(Lanes::all(MOST_COUNTS)) * worth;
        Ok((0..draws.len().div_ceil(LANES)).map(convert).collect())
    }

    /// Returns what makes a signal's total over `days` equal that of the series so far, in each draw.
    fn scales(
        &self,
        signal: usize,
        days: &[usize],
        joined: &Joined,
    ) -> Result<Vec<Lanes>, ModelError> {
        // The least total leaves a signal as it is where both series are empty.
        let mut wanted = vec![Lanes::all(1e-30); joined.blocks];
        let mut found = wanted.clone();
        for &day in days {
            for (block, value) in self.converted(signal, day)?.into_iter().enumerate() {
                wanted[block] = wanted[block] + joined.on(day, block);
                found[block] = found[block] + value;
            }
        }
        Ok(wanted
            .into_iter()
            .zip(found)
            .map(|(wanted, found)| wanted / found)
            .collect())
    }

    /// Divides a stretch into the days that have counts and those that have none.
    fn spans(&self, stretch: &Stretch, scale: Interval, overlap_days: usize) -> Vec<Span> {
        let signal = self.country.signals[stretch.signal];
        let first = self.country.vaccination.timeline.first();
        let mut spans: Vec<Span> = Vec::new();
        for day in stretch.supplied.clone() {
            let date = add_days(first, day as i32);
            // The last infections before the counts end are known from the shorter delays.
            let is_observed = stretch.informed.contains(&day) || signal.covered.contains(date);
            let start = match spans.pop_if(|last| last.is_observed == is_observed) {
                Some(last) => last.days.first(),
                None => date,
            };
            spans.extend(Timeline::new(start, date).map(|days| Span {
                days,
                signal: stretch.signal,
                kind: signal.kind,
                is_observed,
                scale,
                overlap_days,
            }));
        }
        spans
    }
}
