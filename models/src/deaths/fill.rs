//! Gives every day a cumulative count, between and beyond the reports.

use std::fmt;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::inputs::Inputs;
use super::monotone::isotonic;
use super::point::Point;
use crate::age::{AgeGroup, ByGroup};
use crate::audit::Audit;
use crate::calendar::{Date, add_days, days_between};
use crate::error::ModelError;
use crate::repair::{Repair, RepairKind};

/// Where a day's deaths come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Origin {
    /// The difference of two reports a day apart.
    Reported,
    /// An even share of a short gap.
    Interpolated,
    /// The sum was reported, but its timing follows the all-age series.
    Filled,
    /// The day is after the last report by age, so its deaths follow the all-age series.
    Extended,
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Reported => "reported",
            Self::Interpolated => "interpolated",
            Self::Filled => "filled",
            Self::Extended => "extended",
        })
    }
}

/// The all-age cumulative series, straight between its dates and never falling.
pub(super) struct Guide {
    dates: Vec<Date>,
    deaths: Vec<f64>,
}

impl Guide {
    pub fn of(inputs: &Inputs<'_>) -> Self {
        let reports = inputs.all_ages.iter().copied();
        let (dates, deaths): (Vec<_>, Vec<_>) = reports
            .filter(|&(date, _)| date <= inputs.timeline.last())
            .unzip();
        Self {
            dates,
            deaths: isotonic(&deaths),
        }
    }

    /// 0 before the series starts, and level after it ends.
    pub fn on(&self, date: Date) -> f64 {
        let next = self.dates.partition_point(|&known| known <= date);
        let Some(last) = next.checked_sub(1) else {
            return 0.0;
        };
        let Some(&then) = self.dates.get(next) else {
            return self.deaths[last];
        };
        let part = elapsed(self.dates[last], date, then);
        self.deaths[last] + part * (self.deaths[next] - self.deaths[last])
    }

    pub fn begins_by(&self, date: Date) -> bool {
        self.dates.first().is_some_and(|&first| first <= date)
    }

    pub fn reaches(&self, date: Date) -> bool {
        self.dates.last().is_some_and(|&last| last >= date)
    }
}

fn elapsed(from: Date, date: Date, to: Date) -> f64 {
    f64::from(days_between(from, date)) / f64::from(days_between(from, to))
}

/// The days filled so far, from the timeline's first.
struct Filler<'a> {
    guide: &'a Guide,
    longest: i32,
    cumulative: ByGroup<Vec<f64>>,
    origin: Vec<Origin>,
    reached: Point,
    audit: &'a mut Audit,
}

pub(super) fn every_day(
    points: &[Point],
    guide: &Guide,
    inputs: &Inputs<'_>,
    audit: &mut Audit,
) -> Result<(ByGroup<Vec<f64>>, Vec<Origin>), ModelError> {
    let (first, last) = (inputs.timeline.first(), inputs.timeline.last());
    let (early, points) = points.split_at(points.partition_point(|point| point.date < first));
    if let Some(point) = early.last().filter(|point| point.total() >= 0.5) {
        return Err(ModelError::Data(format!(
            "{:.0} deaths were reported by {}, before the analysis starts on {first}",
            point.total(),
            point.date
        )));
    }
    let mut filler = Filler {
        guide,
        longest: inputs.longest_interpolation.into(),
        cumulative: ByGroup::default(),
        origin: Vec::new(),
        reached: Point {
            date: add_days(first, -1),
            deaths: ByGroup::default(),
            coarse: 0.0,
        },
        audit,
    };
    for &point in points {
        filler.bridge(point);
    }
    filler.extend_along_guide(last);
    filler.extend_at_recent_rate(last)?;
    let Filler {
        cumulative, origin, ..
    } = filler;
    note_stretches(&cumulative, &origin, first, audit);
    Ok((cumulative, origin))
}

impl Filler<'_> {
    /// Goes on to `to`; `progress` says how much of the way is done by a date.
    fn advance(&mut self, to: Point, origin: Origin, progress: impl Fn(&Guide, Date) -> f64) {
        let from = self.reached;
        for day in 1..=days_between(from.date, to.date) {
            let done = progress(self.guide, add_days(from.date, day));
            for group in AgeGroup::ALL {
                let rise = to.deaths[group] - from.deaths[group];
                self.cumulative[group].push(from.deaths[group] + done * rise);
            }
            self.origin.push(origin);
        }
        self.reached = to;
    }

    fn advance_evenly(&mut self, to: Point, origin: Origin) {
        let from = self.reached.date;
        self.advance(to, origin, |_, date| elapsed(from, date, to.date));
    }

    fn advance_along_guide(&mut self, to: Point, origin: Origin) {
        let (low, high) = (self.guide.on(self.reached.date), self.guide.on(to.date));
        match high > low {
            true => self.advance(to, origin, |guide, date| {
                (guide.on(date) - low) / (high - low)
            }),
            false => self.advance_evenly(to, origin),
        }
    }

    fn bridge(&mut self, to: Point) {
        let from = self.reached;
        let gap = days_between(from.date, to.date);
        let is_first = self.origin.is_empty();
        let rise = to.total() - from.total();
        if gap == 1 {
            return self.advance_evenly(to, Origin::Reported);
        }
        if gap <= self.longest && !is_first {
            return self.advance_evenly(to, Origin::Interpolated);
        }
        if self.guide.reaches(to.date) && self.guide.on(to.date) > self.guide.on(from.date) {
            return self.advance_along_guide(to, Origin::Filled);
        }
        // Nothing says when they died. Spread since day 1, the first deaths would be months early.
        if is_first && gap > self.longest {
            let date = add_days(to.date, -self.longest.max(1));
            self.advance_evenly(Point { date, ..from }, Origin::Filled);
        }
        self.audit.undated_deaths(rise, self.reached.date, to.date);
        self.advance_evenly(to, Origin::Filled);
    }

    fn extend_along_guide(&mut self, last: Date) {
        let from = self.reached;
        let Some(&date) = self.guide.dates.last().filter(|&&date| date > from.date) else {
            return;
        };
        let (low, high) = (self.guide.on(from.date), self.guide.on(date.min(last)));
        // Growth from nothing has no factor, and no age pattern to carry on.
        if high > 0.0 && (low <= 0.0 || from.total() <= 0.0) {
            return;
        }
        let growth = if low > 0.0 { high / low } else { 1.0 };
        let deaths = ByGroup(from.deaths.0.map(|deaths| deaths * growth));
        self.advance_along_guide(
            Point {
                date,
                deaths,
                ..from
            },
            Origin::Extended,
        );
    }

    /// Days without data are not days without deaths: zeros would read as the end of a wave.
    fn extend_at_recent_rate(&mut self, last: Date) -> Result<(), ModelError> {
        let from = self.reached;
        let missing = days_between(from.date, last);
        if missing == 0 {
            return Ok(());
        }
        if missing > self.longest {
            return Err(ModelError::Data(format!(
                "deaths are known only to {}, {missing} days before the analysis date {last}",
                from.date
            )));
        }
        let window = self.longest as usize;
        let deaths = ByGroup::from_fn(|group| {
            let earlier = self.cumulative[group]
                .iter()
                .rev()
                .nth(window)
                .unwrap_or(&0.0);
            let rate = (from.deaths[group] - earlier) / window as f64;
            from.deaths[group] + rate * f64::from(missing)
        });
        self.audit.warnings.push(format!(
            "deaths are known only to {}; the {missing} days after it continue \
             at the mean rate of the {window} before",
            from.date
        ));
        self.advance_evenly(
            Point {
                date: last,
                deaths,
                ..from
            },
            Origin::Extended,
        );
        Ok(())
    }
}

/// One repair for each run of days with the same origin.
fn note_stretches(
    cumulative: &ByGroup<Vec<f64>>,
    origin: &[Origin],
    first: Date,
    audit: &mut Audit,
) {
    let total = |day: usize| cumulative.0.iter().map(|series| series[day]).sum::<f64>();
    let deaths = |days: &RangeInclusive<usize>| {
        total(*days.end()) - days.start().checked_sub(1).map_or(0.0, total)
    };
    let mut start = 0;
    for stretch in origin.chunk_by(|a, b| a == b) {
        let days = start..=start + stretch.len() - 1;
        start += stretch.len();
        let (kind, detail) = match stretch[0] {
            Origin::Reported => continue,
            Origin::Interpolated => (RepairKind::Interpolated, "spread evenly between reports"),
            Origin::Filled => (RepairKind::Filled, "reported in sum; the days are inferred"),
            Origin::Extended => (
                RepairKind::Extended,
                "inferred after the last report by age",
            ),
        };
        let date = |day: &usize| add_days(first, *day as i32);
        audit.repairs.push(
            Repair::new(kind, date(days.start()), date(days.end()), detail).of(deaths(&days)),
        );
    }
}
