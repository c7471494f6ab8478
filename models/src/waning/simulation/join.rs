//! Makes one series of a country's signals. A later signal fills in where the earlier have nothing.
//!
//! Deaths become admissions, or the reverse, by the ratio of the two risks on the day. A filled
//! stretch therefore follows vaccination and Omicron, even if it is scaled on other days. Wastewater
//! moves with infections, which only the equations give, so they scale it.

use std::ops::Range;

use super::country::{Country, Signal};
use super::equations::Model;
use super::lanes::Lanes;
use crate::calendar::{Timeline, add_days};
use crate::error::ModelError;
use crate::interval::{Interval, Tracker};
use crate::simd::LANES;
use crate::waning::results::Span;
use crate::waning::signal::SignalKind;

/// A larger count is as good as infinite, and still fits single precision.
const MOST_COUNTS: f64 = 1e30;

/// This least total leaves a signal as it is where it and the series so far are both empty.
const LEAST_TOTAL: f64 = 1e-30;

/// Infections are taken to start this many mean delays before the first day that a signal informs.
const DELAYS_BEFORE_COUNTS: f64 = 2.0;

/// A signal without a unit supplies nothing until it has shared this many days with earlier ones.
/// The cleaning asks for more, so that the signals' different delays cannot leave too few.
const FEWEST_DAYS_TO_SCALE: usize = 28;

/// Every draw of every day, in units of the first signal but on the days that an anchor supplies.
pub struct Joined {
    draws: usize,
    blocks: usize,
    /// Single precision halves the largest allocation of a run.
    values: Vec<[f32; LANES]>,
    pub spans: Vec<Span>,
    pub anchors: Vec<Anchor>,
}

/// A stretch of wastewater. Its values are shares of its total over the days of `overlap`, all of
/// which come before it.
pub struct Anchor {
    pub supplied: Range<usize>,
    pub overlap: Vec<usize>,
}

impl Joined {
    fn totals(&self, days: &[usize]) -> Vec<Lanes> {
        let total = |block| {
            (days.iter()).fold(Lanes::all(LEAST_TOTAL), |sum, &day| {
                sum + self.on(day, block)
            })
        };
        (0..self.blocks).map(total).collect()
    }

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
    /// This is the signal that supplies each day, if any informs it.
    suppliers: Vec<Option<usize>>,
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
        let suppliers = suppliers(country, &informs);
        for (day, &signal) in suppliers.iter().enumerate() {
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
            suppliers,
            stretches,
            first_signal,
        })
    }

    /// Returns the days before `end` that a stretch's signal informs and an earlier one supplies,
    /// as near to the stretch as there are.
    fn overlap(&self, stretch: &Stretch, end: usize, weeks: u16) -> Vec<usize> {
        let is_shared = |&day: &usize| {
            self.informs[stretch.signal][day]
                && self.suppliers[day].is_some_and(|it| it < stretch.signal)
        };
        let mut days: Vec<usize> = (0..end).filter(is_shared).collect();
        let Range { start, end } = stretch.informed;
        days.sort_by_key(|&day| start.saturating_sub(day).max((day + 1).saturating_sub(end)));
        days.truncate(7 * usize::from(weeks));
        days
    }
}

/// Gives each day to the first signal that informs it and can be scaled.
fn suppliers(country: &Country<'_>, informs: &[Vec<bool>]) -> Vec<Option<usize>> {
    let timeline = country.vaccination.timeline;
    let mut suppliers = vec![None; timeline.days()];
    for (index, signal) in country.signals.iter().enumerate() {
        // Counts that go on to the end are not displaced for their last days by a shorter delay.
        let is_counted_to_the_end = |day: usize| {
            let ends = [timeline.date(day), timeline.last()];
            let earlier = country.signals[..index]
                .iter()
                .flat_map(|it| it.covered.runs());
            earlier
                .into_iter()
                .any(|run| ends.iter().all(|&date| run.index(date).is_some()))
        };
        let mut shared = 0;
        for day in (0..timeline.days()).filter(|&day| informs[index][day]) {
            if suppliers[day].is_some() {
                shared += 1;
            } else if signal.kind.is_counted()
                || (shared >= FEWEST_DAYS_TO_SCALE && !is_counted_to_the_end(day))
            {
                suppliers[day] = Some(index);
            }
        }
    }
    suppliers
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
            anchors: Vec::new(),
        };
        // A stretch is scaled to those of earlier signals, so they must be in place first.
        let mut stretches: Vec<&Stretch> = self.plan.stretches.iter().collect();
        stretches.sort_by_key(|stretch| stretch.signal);
        for stretch in stretches {
            let is_wastewater = self.country.signals[stretch.signal].kind == SignalKind::Wastewater;
            let end = match is_wastewater {
                true => stretch.supplied.start,
                false => self.plan.suppliers.len(),
            };
            let overlap = self
                .plan
                .overlap(stretch, end, self.model.settings.overlap_weeks);
            let totals = match is_wastewater {
                true => vec![Lanes::all(1.0); blocks],
                false => joined.totals(&overlap),
            };
            let scales = self.scales(stretch.signal, &overlap, totals)?;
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
            if is_wastewater {
                let supplied = stretch.supplied.clone();
                joined.anchors.push(Anchor { supplied, overlap });
            }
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

    /// Returns what makes a signal's total over `days` the `wanted` one, in each draw.
    fn scales(
        &self,
        signal: usize,
        days: &[usize],
        wanted: Vec<Lanes>,
    ) -> Result<Vec<Lanes>, ModelError> {
        let mut found = vec![Lanes::all(LEAST_TOTAL); wanted.len()];
        for &day in days {
            for (sum, value) in found.iter_mut().zip(self.converted(signal, day)?) {
                *sum = *sum + value;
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
