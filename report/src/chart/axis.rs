//! Where values go along an axis, and which get a tick.

use flow_models::calendar::{Date, add_days, days_between};
use flow_models::interval::Interval;
use jiff::ToSpan;

use super::text::number;

const EPOCH: Date = jiff::civil::date(1970, 1, 1);

/// A date's place on a date axis.
pub fn day_number(date: Date) -> f64 {
    days_between(EPOCH, date).into()
}

pub(super) fn date_of(day: f64) -> Date {
    add_days(EPOCH, day as i32)
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    FromZero,
    Fitted,
    Log,
    Dates,
}

/// An axis whose range follows the data.
#[derive(Clone, Debug)]
pub struct Axis {
    kind: Kind,
    pub(super) label: String,
    include: Vec<f64>,
    /// Whether an interval's band may stretch the axis only to 1.5 times the height of its line.
    follows_lines: bool,
    /// The height beyond which a band no longer stretches the axis.
    pub(super) band_limit: Option<f64>,
}

impl Axis {
    fn new(kind: Kind, label: &str) -> Self {
        Self {
            kind,
            label: label.to_owned(),
            include: Vec::new(),
            follows_lines: false,
            band_limit: None,
        }
    }

    /// Makes a linear axis that starts at 0.
    pub fn linear(label: &str) -> Self {
        Self::new(Kind::FromZero, label).including(0.0)
    }

    /// Makes a linear axis that spans the data, and need not include 0.
    pub fn fitted(label: &str) -> Self {
        Self::new(Kind::Fitted, label)
    }

    pub fn log(label: &str) -> Self {
        Self::new(Kind::Log, &format!("{label} (log scale)"))
    }

    /// Makes an axis of dates, whose values are [`day_number`]s.
    pub fn dates() -> Self {
        Self::new(Kind::Dates, "")
    }

    /// Makes the axis reach at least to `value`, so that several panels can share a scale.
    pub fn including(mut self, value: f64) -> Self {
        self.include.push(value);
        self
    }

    /// Fits the axis to the lines and cuts off their bands. Use it where an interval is so wide in
    /// places that it would flatten everything else.
    pub fn following_lines(self) -> Self {
        Self {
            follows_lines: true,
            ..self
        }
    }

    /// Cuts off a band that would stretch the axis beyond `limit`, and says how far it reaches.
    pub fn with_bands_up_to(self, limit: f64) -> Self {
        Self {
            band_limit: Some(limit),
            ..self
        }
    }

    /// How far the axis must reach for this value.
    pub(super) fn reach(&self, value: Interval) -> f64 {
        match (self.follows_lines, self.band_limit) {
            (true, _) => value.upper.min(1.5 * value.median),
            (false, Some(limit)) => value.upper.min(limit).max(value.median),
            (false, None) => value.upper,
        }
    }

    pub(super) fn is_dates(&self) -> bool {
        self.kind == Kind::Dates
    }

    /// The scale that puts `values` between two pixel positions.
    pub(super) fn fit(&self, values: impl Iterator<Item = f64>, pixels: (f64, f64)) -> Scale {
        let log = self.kind == Kind::Log;
        let usable = values
            .chain(self.include.iter().copied())
            .filter(|&v| v.is_finite() && (!log || v > 0.0));
        let range = usable.fold(None, |range, v| {
            Some(range.map_or((v, v), |(a, b): (f64, f64)| (a.min(v), b.max(v))))
        });
        let (low, high) = range.unwrap_or((1.0, 1.0));
        let room = ((pixels.1 - pixels.0).abs() / 45.0).clamp(3.0, 6.0);
        let (range, ticks) = match self.kind {
            Kind::Dates => ((low, high.max(low + 1.0)), date_ticks(low, high, room)),
            Kind::Log => labelled(log_ticks(low, high)),
            Kind::FromZero | Kind::Fitted => labelled(linear_ticks(low, high, room)),
        };
        Scale {
            log,
            range,
            pixels,
            ticks,
        }
    }
}

pub(super) struct Scale {
    log: bool,
    pub range: (f64, f64),
    pub pixels: (f64, f64),
    pub ticks: Vec<(f64, String)>,
}

impl Scale {
    /// Gives the position of `value` to a tenth of a pixel. A value beyond the axis is put at its
    /// end.
    pub fn at(&self, value: f64) -> f64 {
        let warp = |value: f64| {
            if self.log {
                libm::log(value.max(self.range.0))
            } else {
                value
            }
        };
        let (low, high) = (warp(self.range.0), warp(self.range.1));
        let part = ((warp(value) - low) / (high - low)).clamp(0.0, 1.0);
        (10.0 * (self.pixels.0 + part * (self.pixels.1 - self.pixels.0))).round() / 10.0
    }
}

fn labelled(ticks: Vec<f64>) -> ((f64, f64), Vec<(f64, String)>) {
    // On a linear axis the largest tick sets the unit of all labels. On a logarithmic one, each
    // label takes the unit that suits its own size.
    let is_even = ticks[0] <= 0.0;
    let size = |value: f64| {
        if is_even && value != 0.0 {
            ticks[ticks.len() - 1]
        } else {
            value.abs()
        }
    };
    let label = |value: f64| match size(value) {
        1e6.. => format!("{}M", number(value / 1e6)),
        1e4.. => format!("{}k", number(value / 1e3)),
        _ => number(value),
    };
    let range = (ticks[0], ticks[ticks.len() - 1]);
    (
        range,
        ticks.iter().map(|&tick| (tick, label(tick))).collect(),
    )
}

/// Chooses at least two round values that enclose the range.
fn linear_ticks(low: f64, high: f64, room: f64) -> Vec<f64> {
    let span = if high - low > 1e-9 * high.abs().max(1e-9) {
        high - low
    } else {
        high.abs().max(1.0)
    };
    let power = libm::exp10(libm::log10(span / room).floor());
    let steps = [1.0, 2.0, 2.5, 5.0].map(|step| step * power);
    let step = steps
        .into_iter()
        .find(|step| span / step <= room + 1.0)
        .unwrap_or(10.0 * power);
    let first = (low / step + 1e-6).floor() as i64;
    let last = ((high / step - 1e-6).ceil() as i64).max(first + 1);
    (first..=last).map(|index| index as f64 * step).collect()
}

fn log_ticks(low: f64, high: f64) -> Vec<f64> {
    let last = libm::log10(high).floor() as i32 + 1;
    let first = (libm::log10(low).floor() as i32).max(last - 8);
    let steps: &[f64] = if high / low < 20.0 {
        &[1.0, 2.0, 3.0, 5.0, 7.0]
    } else if last - first <= 3 {
        &[1.0, 2.0, 5.0]
    } else {
        &[1.0]
    };
    let decade = |power: i32| {
        steps
            .iter()
            .map(move |step| step * libm::exp10(power.into()))
    };
    let all: Vec<f64> = (first..=last).flat_map(decade).collect();
    let from = all
        .iter()
        .rposition(|&tick| tick <= low)
        .unwrap_or(0)
        .min(all.len() - 2);
    let to = all
        .iter()
        .position(|&tick| tick >= high)
        .unwrap_or(all.len() - 1);
    all[from..=to.max(from + 1)].to_vec()
}

fn date_ticks(low: f64, high: f64, room: f64) -> Vec<(f64, String)> {
    let (first, last) = (date_of(low), date_of(high));
    let months = (high - low) / 30.4;
    if months < 3.0 {
        let every = ((high - low + 1.0) / room).ceil() as usize;
        let days = first
            .series(1.day())
            .take_while(|&date| date <= last)
            .step_by(every.max(1));
        return days
            .map(|date| (day_number(date), date.strftime("%-d %b").to_string()))
            .collect();
    }
    let steps = [1, 2, 3, 6, 12, 24, 60, 120, 600];
    let every = steps
        .into_iter()
        .find(|&step| months / f64::from(step) <= room - 1.0)
        .unwrap_or(6000);
    let starts = first
        .first_of_month()
        .series(1.month())
        .take_while(|&date| date <= last);
    starts
        .filter(|date| (i32::from(date.year()) * 12 + i32::from(date.month()) - 1) % every == 0)
        .filter(|&date| day_number(date) >= low - 7.0)
        .map(|date| {
            (
                day_number(date),
                date.strftime(if every < 12 { "%b %Y" } else { "%Y" })
                    .to_string(),
            )
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis, values: &[f64]) -> Vec<String> {
        let scale = axis.fit(values.iter().copied(), (0.0, 250.0));
        scale.ticks.into_iter().map(|(_, label)| label).collect()
    }

    #[test]
    fn ticks_are_round_and_enclose_the_data() {
        assert_eq!(
            labels(Axis::linear(""), &[73_000.0]),
            ["0", "20k", "40k", "60k", "80k"]
        );
        assert_eq!(
            labels(Axis::log(""), &[0.0, 30.0, 410.0]),
            ["30", "50", "70", "100", "200", "300", "500"]
        );
        let days = [
            jiff::civil::date(2020, 1, 3),
            jiff::civil::date(2021, 11, 21),
        ]
        .map(day_number);
        assert_eq!(
            labels(Axis::dates(), &days),
            ["Jan 2020", "Jul 2020", "Jan 2021", "Jul 2021"]
        );
    }

    #[test]
    fn no_data_still_gives_a_scale() {
        for axis in [
            Axis::linear(""),
            Axis::fitted(""),
            Axis::log(""),
            Axis::dates(),
        ] {
            assert!(
                axis.fit([f64::NAN].into_iter(), (0.0, 100.0))
                    .at(1.0)
                    .is_finite()
            );
        }
    }
}
