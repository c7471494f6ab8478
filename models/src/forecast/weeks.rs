//! One place's counts as totals over seven days.

use serde::{Deserialize, Serialize};

use crate::calendar::{Date, add_days, days_between};
use crate::series::Total;

const EPOCH: Date = jiff::civil::date(1970, 1, 1);

/// A date as a number, since the inner loops do much arithmetic on dates.
pub(super) type Day = i32;

pub(super) fn day_of(date: Date) -> Day {
    days_between(EPOCH, date)
}

pub(super) fn date_of(day: Day) -> Date {
    add_days(EPOCH, day)
}

/// The nearest whole number of weeks, since places need not end their weeks on the same weekday.
pub(super) fn whole_weeks(days: i32) -> i32 {
    (days + 3).div_euclid(7)
}

/// The weeks are counted back from the last report. Daily counts also keep the totals that end on
/// the other weekdays, so that releases which end on different days can be compared.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Weeks {
    pub(super) last: Day,
    /// The days between the ends of two neighbouring totals: 7 or 1.
    step: i32,
    /// The newest comes first, and is known. One that is not known is NaN.
    totals: Vec<f64>,
}

impl Weeks {
    /// Adds up counts over periods that are in order and do not overlap. A week is known only if
    /// whole periods cover it exactly, and their sum is not negative. `None` if no week is.
    pub fn of(totals: impl IntoIterator<Item = Total>) -> Option<Self> {
        let spans = totals.into_iter().map(
            |Total {
                 period,
                 value: count,
             }| Span {
                first: day_of(period.first()),
                last: day_of(period.last()),
                count,
            },
        );
        let spans = Vec::from_iter(spans);
        let weeks = (1..=spans.len()).filter_map(|end| last_week(&spans[..end]));
        Self::of_weeks(&Vec::from_iter(weeks))
    }

    /// Takes the counts of consecutive weeks, of which the last ends on `last`. NaN is unreported.
    pub fn until(last: Date, counts: impl IntoIterator<Item = f64>) -> Option<Self> {
        let counts = Vec::from_iter(counts);
        let first = day_of(last) - 7 * (counts.len() as i32 - 1);
        let weeks = (first..).step_by(7).zip(counts);
        Self::of_weeks(&Vec::from_iter(weeks.filter(|week| week.1 >= 0.0)))
    }

    fn of_weeks(weeks: &[(Day, f64)]) -> Option<Self> {
        let last = weeks.iter().map(|week| week.0).max()?;
        let first = weeks.iter().map(|week| week.0).min()?;
        let is_weekly = weeks.iter().all(|week| (last - week.0) % 7 == 0);
        let step = if is_weekly { 7 } else { 1 };
        let mut totals = vec![f64::NAN; ((last - first) / step) as usize + 1];
        for &(end, total) in weeks {
            totals[((last - end) / step) as usize] = total;
        }
        Some(Self { last, step, totals })
    }

    /// The last day of the last week that is reported.
    pub fn last(&self) -> Date {
        date_of(self.last)
    }

    /// The same counts without the weeks that end after `date`, if any are left.
    pub fn cut_after(&self, date: Date) -> Option<Self> {
        self.keeping(|last_day| last_day <= date)
    }

    /// The weeks whose last days are wanted, if there are any.
    pub fn keeping(&self, is_wanted: impl Fn(Date) -> bool) -> Option<Self> {
        let ends = (0..).map(|index| self.last - self.step * index);
        let weeks = ends.zip(self.totals.iter().copied());
        let kept = weeks.filter(|&(end, total)| !total.is_nan() && is_wanted(date_of(end)));
        Self::of_weeks(&Vec::from_iter(kept))
    }

    /// The reported weeks by their last days, from the newest back.
    pub fn reported(&self) -> impl Iterator<Item = (Date, f64)> {
        (self.by_age()).map(|(age, count)| (date_of(self.last - 7 * age as i32), count))
    }

    /// Whether most values are fractions, as rates are. Zeros say nothing either way.
    pub fn look_like_rates(&self) -> bool {
        let values = || self.by_age().map(|week| week.1).filter(|&it| it > 0.0);
        2 * values().filter(|value| value.fract() != 0.0).count() > values().count()
    }

    /// The reported weeks with their ages, from the newest back.
    pub(super) fn by_age(&self) -> impl Iterator<Item = (usize, f64)> {
        let weeks = self.totals.iter().copied().step_by(7 / self.step as usize);
        weeks.enumerate().filter(|week| !week.1.is_nan())
    }

    /// The count of the week that lies `age` weeks before the last report.
    #[inline]
    pub(super) fn of_age(&self, age: usize) -> Option<f64> {
        self.ending(self.last - 7 * age as i32)
    }

    /// The count of the seven days up to `day`.
    #[inline]
    pub(super) fn ending(&self, day: Day) -> Option<f64> {
        let back = usize::try_from(self.last - day).ok()?;
        let index = match self.step {
            1 => back,
            _ => back.is_multiple_of(7).then_some(back / 7)?,
        };
        self.totals.get(index).copied().filter(|it| !it.is_nan())
    }
}

struct Span {
    first: Day,
    last: Day,
    count: f64,
}

/// The last day and the total of the seven days on which the `spans` end.
fn last_week(spans: &[Span]) -> Option<(Day, f64)> {
    let last = spans.last()?.last;
    let (mut first, mut total) = (last + 1, 0.0);
    for span in spans.iter().rev() {
        if span.last + 1 != first || first <= last - 6 {
            break;
        }
        first = span.first;
        total += span.count;
    }
    (first == last - 6 && total >= 0.0).then_some((last, total))
}
