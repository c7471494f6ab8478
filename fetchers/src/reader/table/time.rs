//! The period that a row covers.

use jiff::ToSpan;
use jiff::civil::Date;

use super::layout::{Layout, Spacing};
use crate::decode::{Column, DateOrder, ReadError, Row, Table, dates};
use crate::records::Period;

/// Stands in for the period of a table that has none.
const NO_TIME: Period = Period {
    first: Date::ZERO,
    last: Date::ZERO,
};

/// Where a table keeps its time.
#[derive(Clone, Copy)]
pub enum Time {
    None,
    Date(Column, Option<Spacing>),
    /// The columns hold the first and the last day.
    FromTo(Column, Column),
    YearMonth(Column, Column),
    YearWeek(Column, Column),
}

impl Time {
    pub fn find(table: &Table, layout: &Layout) -> Result<Self, ReadError> {
        let columns = (
            &layout.date_column,
            &layout.year_column,
            &layout.month_column,
            &layout.week_column,
        );
        Ok(match columns {
            (Some(date), ..) => match &layout.end_date_column {
                Some(end) => Self::FromTo(table.column(date)?, table.column(end)?),
                None => Self::Date(table.column(date)?, layout.period),
            },
            (_, Some(year), Some(month), _) => {
                Self::YearMonth(table.column(year)?, table.column(month)?)
            }
            (_, Some(year), _, Some(week)) => {
                Self::YearWeek(table.column(year)?, table.column(week)?)
            }
            _ => Self::None,
        })
    }

    pub fn is_total(self, row: Row<'_>) -> bool {
        match self {
            Self::None => false,
            Self::Date(column, _) | Self::FromTo(column, _) => row.is_total(column),
            Self::YearMonth(year, part) | Self::YearWeek(year, part) => {
                row.is_total(year) || row.is_total(part)
            }
        }
    }

    pub fn period(self, row: Row<'_>) -> Result<Period, ReadError> {
        match self {
            Self::None => Ok(NO_TIME),
            Self::Date(column, spacing) => dated(row, column, spacing),
            Self::FromTo(first, last) => from_to(row, first, last),
            Self::YearMonth(year, month) => (i16::try_from(row.whole(year)?).ok())
                .zip(dates::month_number(&row.text(month)).or_else(|| small(row, month)))
                .and_then(|(year, month)| dates::calendar_month(year, month))
                .ok_or_else(|| not_in_year(row, year, month, "month")),
            Self::YearWeek(year, week) => (i16::try_from(row.whole(year)?).ok())
                .zip(small(row, week))
                .and_then(|(year, week)| dates::iso_week(year, week))
                .ok_or_else(|| not_in_year(row, year, week, "week")),
        }
    }
}

fn small(row: Row<'_>, column: Column) -> Option<i8> {
    row.whole(column).ok()?.try_into().ok()
}

fn not_in_year(row: Row<'_>, year: Column, part: Column, name: &str) -> ReadError {
    let complaint = format!("is not a {name} of the year {}", row.text(year));
    row.reject(part, &complaint, format!("correct the year or the {name}"))
}

fn from_to(row: Row<'_>, first: Column, last: Column) -> Result<Period, ReadError> {
    let period = Period {
        first: dated(row, first, None)?.first,
        last: dated(row, last, None)?.last,
    };
    if period.last < period.first {
        let complaint = format!("is before the period's first day, {}", period.first);
        return Err(row.reject(last, &complaint, "correct one of the two dates"));
    }
    Ok(period)
}

fn dated(row: Row<'_>, column: Column, spacing: Option<Spacing>) -> Result<Period, ReadError> {
    let text = &*row.text(column);
    if let Some(period) = week_or_month(text, spacing) {
        return Ok(period);
    }
    match row.date(column) {
        Ok(date) => Ok(period_around(date, spacing)),
        Err(_) if row.is_missing(column) => {
            let hint = format!(
                "fill it in; to leave out the rows without a date, and what they count, \
                 list {text:?} for this column under `exclude`"
            );
            Err(row.error(column, "the date is missing", hint))
        }
        Err(error) => Err(match period_to_set(text) {
            Some(hint) => row.reject(column, "is not a day", hint),
            None => error,
        }),
    }
}

/// The hint for `text` that names a week or a month, where the settings expect something else.
pub fn period_to_set(text: &str) -> Option<&'static str> {
    match (dates::week(text), dates::month(text)) {
        (Some(_), Some(_)) => Some(r#"set `period` to "week" or "month""#),
        (Some(_), None) => Some(r#"set `period` to "week""#),
        (None, Some(_)) => Some(r#"set `period` to "month""#),
        (None, None) => None,
    }
}

/// The period that `text` names in full, as `2021-W05` does.
fn week_or_month(text: &str, spacing: Option<Spacing>) -> Option<Period> {
    match spacing {
        Some(Spacing::Day) => None,
        Some(Spacing::Month) => dates::month(text),
        Some(_) => dates::week(text),
        None if text.contains(['W', 'w']) => dates::week(text),
        None => None,
    }
}

fn period_around(date: Date, spacing: Option<Spacing>) -> Period {
    match spacing {
        None | Some(Spacing::Day) => Period {
            first: date,
            last: date,
        },
        Some(Spacing::Week) => dates::week_of(date),
        Some(Spacing::WeekStarting) => dates::week_starting(date),
        Some(Spacing::WeekEnding) => dates::week_starting(date.saturating_sub(6.days())),
        Some(Spacing::Month) => dates::month_of(date),
    }
}

/// The period that a heading names, if any.
pub fn of_heading(text: &str, spacing: Option<Spacing>, order: DateOrder) -> Option<Period> {
    week_or_month(text, spacing)
        .or_else(|| dates::day(text, order).map(|date| period_around(date, spacing)))
}

/// The period of the same kind that follows `period`.
pub fn next(period: Period) -> Period {
    let first = period.last.saturating_add(1.day());
    match dates::days_between(period.first, period.last) {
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
            .all(|pair| dates::days_between(pair[0], pair[1]) >= 7)
}
