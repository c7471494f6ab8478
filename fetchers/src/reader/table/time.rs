//! The period that a row covers.

use jiff::ToSpan;
use jiff::civil::Date;

use super::layout::{Layout, Spacing};
use crate::decode::{Column, ReadError, Row, Table, dates};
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
            (Some(date), ..) => Self::Date(table.column(date)?, layout.period),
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
            Self::Date(column, _) => row.is_total(column),
            Self::YearMonth(year, part) | Self::YearWeek(year, part) => {
                row.is_total(year) || row.is_total(part)
            }
        }
    }

    pub fn period(self, row: Row<'_>) -> Result<Period, ReadError> {
        match self {
            Self::None => Ok(NO_TIME),
            Self::Date(column, spacing) => dated(row, column, spacing),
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

fn dated(row: Row<'_>, column: Column, spacing: Option<Spacing>) -> Result<Period, ReadError> {
    let text = row.text(column);
    let named = match spacing {
        Some(Spacing::Day) => None,
        Some(Spacing::Month) => dates::month(&text),
        Some(_) => dates::week(&text),
        None if text.contains(['W', 'w']) => dates::week(&text),
        None => None,
    };
    if let Some(period) = named {
        return Ok(period);
    }
    let date = row.date(column).map_err(|error| {
        if spacing.is_none() && dates::week(&text).or(dates::month(&text)).is_some() {
            row.reject(
                column,
                "is not a day",
                r#"set `period` to "week" or "month""#,
            )
        } else {
            error
        }
    })?;
    Ok(match spacing {
        None | Some(Spacing::Day) => Period {
            first: date,
            last: date,
        },
        Some(Spacing::Week) => dates::week_of(date),
        Some(Spacing::WeekStarting) => dates::week_starting(date),
        Some(Spacing::WeekEnding) => dates::week_starting(date.saturating_sub(6.days())),
        Some(Spacing::Month) => dates::month_of(date),
    })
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
