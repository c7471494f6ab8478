//! The period that a row covers.

use std::collections::HashMap;

use flow_models::calendar::{add_days, days_between};
use flow_models::diagnostic::Kind;
use jiff::civil::{Date, Weekday};

use super::layout::{Layout, Spacing};

use crate::decode::dates::{self, Weeks};
use crate::decode::{Column, DateOrder, ReadError, Row, Table, heading_key};
use crate::reader::ledger::Ledger;
use crate::records::Period;

const SET_MMWR: &str =
    r#"if they run from Sunday to Saturday, as in the Americas, set `weeks = "mmwr"`"#;
const SET_ISO: &str = r#"if they run from Monday to Sunday, set `weeks = "iso"`"#;

/// Stands in for the period of a table that has none.
const NO_TIME: Period = Period {
    first: Date::ZERO,
    last: Date::ZERO,
};

/// Where a table keeps its time, and how it is spelled.
#[derive(Clone, Copy)]
pub struct Time {
    columns: TimeColumns,
    spacing: Option<Spacing>,
    weeks: Weeks,
}

#[derive(Clone, Copy)]
enum TimeColumns {
    None,
    Date([Column; 1]),
    /// The columns hold the first and the last day.
    FromTo([Column; 2]),
    YearMonth([Column; 2]),
    YearWeek([Column; 2]),
}

impl Time {
    pub fn find(table: &Table, layout: &Layout) -> Result<Self, ReadError> {
        let names = [
            &layout.date_column,
            &layout.end_date_column,
            &layout.year_column,
            &layout.month_column,
            &layout.week_column,
        ];
        let columns = match names.map(Option::as_deref) {
            [Some(date), Some(end), ..] => TimeColumns::FromTo(table.require([date, end])?),
            [Some(date), ..] => TimeColumns::Date(table.require([date])?),
            [_, _, Some(year), Some(month), _] => {
                TimeColumns::YearMonth(table.require([year, month])?)
            }
            [_, _, Some(year), _, Some(week)] => {
                TimeColumns::YearWeek(table.require([year, week])?)
            }
            _ => TimeColumns::None,
        };
        let mut time = Self {
            columns,
            spacing: layout.period,
            weeks: Weeks::Iso,
        };
        let usual = time.is_headed(table, "mmwr").then_some(Weeks::Mmwr);
        time.weeks = layout.weeks.or(usual).unwrap_or(Weeks::Iso);
        Ok(time)
    }

    pub fn columns(&self) -> &[Column] {
        match &self.columns {
            TimeColumns::None => &[],
            TimeColumns::Date(one) => one,
            TimeColumns::FromTo(two) | TimeColumns::YearMonth(two) | TimeColumns::YearWeek(two) => {
                two
            }
        }
    }

    fn is_headed(&self, table: &Table, word: &str) -> bool {
        self.columns()
            .iter()
            .any(|&it| heading_key(table.heading(it)).contains(word))
    }

    pub fn is_total(self, row: Row<'_>) -> bool {
        self.columns().iter().any(|&column| row.is_total(column))
    }

    pub fn period(self, row: Row<'_>) -> Result<Period, ReadError> {
        match self.columns {
            TimeColumns::None => Ok(NO_TIME),
            TimeColumns::Date([column]) => self.dated(row, column),
            TimeColumns::FromTo([first, last]) => {
                let period = Period {
                    first: self.dated(row, first)?.first,
                    last: self.dated(row, last)?.last,
                };
                if period.last < period.first {
                    let complaint = format!("is before the period's first day, {}", period.first);
                    return Err(row.reject(last, &complaint, "correct one of the two dates"));
                }
                Ok(period)
            }
            TimeColumns::YearMonth([year, month]) => (i16::try_from(row.whole(year)?).ok())
                .zip(dates::month_number(&row.text(month)).or_else(|| small(row, month)))
                .and_then(|(year, month)| dates::calendar_month(year, month))
                .ok_or_else(|| not_in_year(row, year, month, "month", None)),
            TimeColumns::YearWeek([year, week]) => {
                let numbers = i16::try_from(row.whole(year)?).ok().zip(small(row, week));
                let read =
                    |weeks: Weeks| numbers.and_then(|(year, week)| weeks.numbered(year, week));
                read(self.weeks)
                    .ok_or_else(|| not_in_year(row, year, week, "week", self.other_weeks(read)))
            }
        }
    }

    /// The hint for a week that can be `read` only in the other numbering.
    fn other_weeks(self, read: impl Fn(Weeks) -> Option<Period>) -> Option<&'static str> {
        match self.weeks {
            _ if read(self.weeks).is_some() => None,
            Weeks::Iso => read(Weeks::Mmwr).map(|_| SET_MMWR),
            Weeks::Mmwr => read(Weeks::Iso).map(|_| SET_ISO),
        }
    }

    fn dated(self, row: Row<'_>, column: Column) -> Result<Period, ReadError> {
        let text = &*row.text(column);
        if let Some(period) = week_or_month(text, self.spacing, self.weeks) {
            return Ok(period);
        }
        match row.date(column) {
            Ok(date) => Ok(period_around(date, self.spacing, self.weeks)),
            Err(_) if row.is_missing(column) => {
                let hint = format!(
                    "fill it in; to leave out the rows without a date, and what they count, \
                     list {text:?} for this column under `exclude`"
                );
                Err(row.error(column, "the date is missing", hint))
            }
            Err(error) => Err(
                match (
                    self.other_weeks(|weeks| weeks.named(text)),
                    period_to_set(text),
                ) {
                    (Some(hint), _) => row.reject(column, "is not a week of that year", hint),
                    (_, Some(hint)) => row.reject(column, "is not a day", hint),
                    _ => error,
                },
            ),
        }
    }
}

/// The periods of a table's rows. Most dates stand in many rows, so each is parsed once.
pub struct Periods {
    time: Time,
    known: HashMap<String, Period>,
    key: String,
}

impl Periods {
    pub fn new(time: Time) -> Self {
        Self {
            time,
            known: HashMap::new(),
            key: String::new(),
        }
    }

    pub fn of(&mut self, row: Row<'_>) -> Result<Period, ReadError> {
        row.key(self.time.columns(), &mut self.key);
        if let Some(&period) = self.known.get(&self.key) {
            return Ok(period);
        }
        let period = self.time.period(row)?;
        self.known.insert(self.key.clone(), period);
        Ok(period)
    }

    pub fn met(&self) -> impl Iterator<Item = Period> {
        self.known.values().copied()
    }

    /// Warns of weeks that were taken for ISO's, where a heading speaks of others, where the choice
    /// moves them by six days, or where their dates are the ends of weeks from Sunday to Saturday.
    pub fn doubt_weeks(&self, table: &Table, layout: &Layout, ledger: &mut Ledger) {
        let time = self.time;
        if layout.weeks.is_some() || time.weeks != Weeks::Iso || time.is_headed(table, "iso") {
            return;
        }
        let is_epidemiological = time.is_headed(table, "epi");
        let is_in_doubt = |(text, period): (&String, &Period)| {
            let is_numbered = matches!(time.columns, TimeColumns::YearWeek(_))
                || dates::week(text.trim_end_matches('\0')) == Some(*period);
            let year = period.first.iso_week_date().year();
            let starts = [Weeks::Iso, Weeks::Mmwr].map(|it| it.numbered(year, 1));
            let moves_far = starts[0] < starts[1] && !text.contains("-W");
            is_numbered && (is_epidemiological || moves_far)
        };
        let are_starts = ["start", "begin", "epi"]
            .iter()
            .any(|it| time.is_headed(table, it));
        let telling_day = |text: &String| {
            [DateOrder::DayFirst, DateOrder::MonthFirst]
                .into_iter()
                .any(|order| {
                    let day = dates::day(text.trim_end_matches('\0'), order).map(Date::weekday);
                    day == Some(Weekday::Saturday) || (are_starts && day == Some(Weekday::Sunday))
                })
        };
        let are_dated_otherwise = layout.period == Some(Spacing::Week)
            && self.known.len() > 2
            && self.known.keys().all(telling_day);
        if are_dated_otherwise || self.known.iter().any(is_in_doubt) {
            let text = format!(
                "the weeks are taken for ISO weeks, and may be up to 6 days off; {SET_MMWR}, and {SET_ISO}"
            );
            ledger.warn(None, Kind::Assumed, text);
        }
    }
}

fn small(row: Row<'_>, column: Column) -> Option<i8> {
    row.whole(column).ok()?.try_into().ok()
}

fn not_in_year(
    row: Row<'_>,
    year: Column,
    part: Column,
    name: &str,
    hint: Option<&str>,
) -> ReadError {
    let complaint = format!("is not a {name} of the year {}", row.text(year));
    let correct = format!("correct the year or the {name}");
    row.reject(part, &complaint, hint.unwrap_or(&correct))
}

/// The hint for `text` that names a week or a month, where the settings expect something else.
pub fn period_to_set(text: &str) -> Option<&'static str> {
    match (dates::week(text), dates::month(text)) {
        (Some(_), Some(_)) => Some(r#"set `period` to "week" or "month""#),
        (Some(_), None) => Some(r#"set `period` to "week""#),
        (None, Some(_)) => Some(r#"set `period` to "month""#),
        (None, None) => Weeks::Mmwr.named(text).map(|_| SET_MMWR),
    }
}

/// The period that `text` names in full, as `2021-W05` does.
fn week_or_month(text: &str, spacing: Option<Spacing>, weeks: Weeks) -> Option<Period> {
    match spacing {
        Some(Spacing::Day) => None,
        Some(Spacing::Month) => dates::month(text),
        Some(_) => weeks.named(text),
        None if text.contains(['W', 'w']) => weeks.named(text),
        None => None,
    }
}

fn period_around(date: Date, spacing: Option<Spacing>, weeks: Weeks) -> Period {
    match spacing {
        None | Some(Spacing::Day) => Period {
            first: date,
            last: date,
        },
        Some(Spacing::Week) => weeks.containing(date),
        Some(Spacing::WeekStarting) => dates::week_starting(date),
        Some(Spacing::WeekEnding) => dates::week_starting(add_days(date, -6)),
        Some(Spacing::Month) => dates::month_of(date),
    }
}

/// The period that a heading names, if any.
pub fn of_heading(text: &str, layout: &Layout, order: DateOrder) -> Option<Period> {
    let (spacing, weeks) = (layout.period, layout.weeks.unwrap_or(Weeks::Iso));
    week_or_month(text, spacing, weeks)
        .or_else(|| dates::day(text, order).map(|date| period_around(date, spacing, weeks)))
}

/// The period of the same kind that follows `period`.
pub fn next(period: Period) -> Period {
    let first = add_days(period.last, 1);
    match days_between(period.first, period.last) {
        0 => Period { first, last: first },
        6 => dates::week_starting(first),
        _ => dates::month_of(first),
    }
}

/// Whether sorted, distinct days are too far apart throughout to be a daily series.
pub fn are_not_daily(days: &[Date]) -> bool {
    days.len() >= 3
        && days
            .windows(2)
            .all(|pair| days_between(pair[0], pair[1]) >= 7)
}
