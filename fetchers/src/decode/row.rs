//! Typed cells, with errors that say where they stand.

use std::borrow::Cow;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::ages::Band;
use super::error::{ReadError, quoted};
use super::grid::Value;
use super::settings::Suppressed;
use super::table::{Column, Table};
use super::times::{Written, Zone};
use super::words::{is_missing, names_a_total};
use super::{ages, dates, numbers};
use crate::records::{Ages, Share};

/// What a share without a `%` sign is given in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Unit {
    Percent,
    Fraction,
}

/// The current row of a [`Table`].
#[derive(Clone, Copy)]
pub struct Row<'a>(pub(super) &'a Table);

impl Table {
    /// Returns the next row of data. Empty rows are passed over, and so are footnotes and repeats
    /// of the header, which [`Self::diagnostics`] counts. A table without any data is an error.
    pub fn next_row(&mut self) -> Result<Option<Row<'_>>, ReadError> {
        Ok(self.find_next_row()?.then_some(Row(self)))
    }
}

impl<'a> Row<'a> {
    /// The line on which the row starts.
    pub fn line(self) -> u64 {
        self.0.line()
    }

    /// Whether the row has more or fewer cells than the header, so that they may have shifted.
    /// Only a table that [allows ragged rows](Table::allow_ragged_rows) gives such a row.
    pub fn is_ragged(self) -> bool {
        self.0.part.is_ragged()
    }

    /// Every cell that the file has in this row, whatever its column.
    pub fn cells(self) -> Vec<String> {
        self.0.part.rows.cells()
    }

    /// An error about one of the row's cells.
    pub fn error(
        self,
        column: Column,
        problem: impl Into<String>,
        hint: impl Into<String>,
    ) -> ReadError {
        if let Err(cause) = self.0.check_columns_were_there() {
            return cause;
        }
        let error = self.0.error(problem, hint).on_line(self.line());
        error.in_column(&self.0.name(column))
    }

    /// An error that quotes the cell and goes on with `complaint`, such as "is not a date".
    pub fn reject(self, column: Column, complaint: &str, hint: impl Into<String>) -> ReadError {
        self.error(
            column,
            format!("{} {complaint}", quoted(&self.text(column))),
            hint,
        )
    }

    /// Returns the cell without its padding.
    pub fn text(self, column: Column) -> Cow<'a, str> {
        match self.0.cell(column.0) {
            Value::Text(text) => Cow::Borrowed(text),
            number => Cow::Owned(number.to_text()),
        }
    }

    /// Puts the cells in `columns` into `key`, which is reused so that no row allocates.
    pub(crate) fn key(self, columns: &[Column], key: &mut String) {
        key.clear();
        for &column in columns {
            key.push_str(&self.text(column));
            key.push('\0');
        }
    }

    /// Whether the cell is `text`, in any letter case.
    pub fn is(self, column: Column, text: &str) -> bool {
        self.text(column).eq_ignore_ascii_case(text)
    }

    /// Whether the cell is empty or says `NA` or the like.
    pub fn is_missing(self, column: Column) -> bool {
        matches!(self.0.cell(column.0), Value::Text(text) if is_missing(text))
    }

    /// Whether the cell hides a small count, as `<5` does.
    pub(crate) fn is_suppressed(self, column: Column) -> bool {
        matches!(self.0.cell(column.0), Value::Text(text) if numbers::is_suppressed(text))
    }

    /// A percentage of any size, with or without its sign, or `None` where the cell is missing.
    pub(crate) fn optional_percentage(self, column: Column) -> Result<Option<f64>, ReadError> {
        match self.0.cell(column.0) {
            Value::Text(text) => self.number_in(column, numbers::without_percent(text)),
            _ => self.optional_number(column),
        }
    }

    /// Whether the cell, which should hold a date, marks a row of totals.
    pub fn is_total(self, column: Column) -> bool {
        names_a_total(&self.text(column))
    }

    /// Returns a number that must be there.
    pub fn number(self, column: Column) -> Result<f64, ReadError> {
        self.optional_number(column)?.ok_or_else(|| {
            self.error(
                column,
                "the value is missing",
                "fill it in, or remove the row",
            )
        })
    }

    /// A number, or `None` where the cell is missing.
    pub fn optional_number(self, column: Column) -> Result<Option<f64>, ReadError> {
        match self.0.cell(column.0) {
            Value::Number(number) if numbers::is_in_range(number) => Ok(Some(number + 0.0)),
            Value::Number(_) => Err(self.reject(column, "is too large", "correct the cell")),
            Value::Text(text) => self.number_in(column, text),
        }
    }

    /// A number that is not negative, or `None` where the cell is missing.
    pub fn optional_count(self, column: Column) -> Result<Option<f64>, ReadError> {
        match self.optional_number(column)? {
            Some(..0.0) => Err(self.reject(column, "is negative", "correct the cell")),
            count => Ok(count),
        }
    }

    /// A whole number that is not negative and must be there.
    pub fn whole(self, column: Column) -> Result<u32, ReadError> {
        let number = self.number(column)?;
        if number.fract() != 0.0 || !(0.0..=f64::from(u32::MAX)).contains(&number) {
            let complaint = "is not a whole number from 0 to 4 billion";
            return Err(self.reject(column, complaint, "correct or round the cell"));
        }
        Ok(number as u32)
    }

    /// A share from 0 to 1, or `None` where the cell is missing. A `%` sign overrides `unit`.
    pub fn optional_share(self, column: Column, unit: Unit) -> Result<Option<f64>, ReadError> {
        let (number, unit) = match self.0.cell(column.0) {
            Value::Text(text) if text.ends_with('%') => (
                self.number_in(column, numbers::without_percent(text))?,
                Unit::Percent,
            ),
            _ => (self.optional_number(column)?, unit),
        };
        let (whole, complaint) = match unit {
            Unit::Percent => (100.0, "is not a percentage from 0 to 100"),
            Unit::Fraction => (1.0, "is not a fraction from 0 to 1"),
        };
        if number.is_some_and(|number| !(0.0..=whole).contains(&number)) {
            return Err(self.reject(
                column,
                complaint,
                "correct the cell; a percentage may end in %",
            ));
        }
        Ok(number.map(|number| number / whole))
    }

    /// Returns a share that must be there.
    pub(crate) fn share(self, column: Column, unit: Unit) -> Result<f64, ReadError> {
        let share = self.optional_share(column, unit)?;
        share.ok_or_else(|| self.error(column, "the value is missing", "fill it in"))
    }

    /// Returns a share with the bounds of its interval, which must all be there.
    pub(crate) fn bounded_share(
        self,
        columns: [Column; 3],
        unit: Unit,
    ) -> Result<Share, ReadError> {
        let [value, lower, upper] = columns.map(|column| self.share(column, unit));
        let (value, lower, upper) = (value?, lower?, upper?);
        if !(lower..=upper).contains(&value) {
            let hint = "correct the value or its bounds";
            return Err(self.reject(columns[0], "lies outside its interval", hint));
        }
        Ok(Share {
            value,
            lower,
            upper,
        })
    }

    /// Returns a day in any usual spelling. An instant falls on its day in the publisher's zone.
    pub fn date(self, column: Column) -> Result<Date, ReadError> {
        let text = self.text(column);
        let named = self.0.decoding().time_zone.as_deref();
        let written = self.instant(column, &text);
        let Some(written) = written.filter(|it| it.has_lost_its_zone || named.is_some()) else {
            return self.date_in(column, &text);
        };
        let habit = &self.0.habits[column.0].zone;
        let zone = match (habit.get(), named) {
            (Some(zone), _) => zone,
            (None, Some(name)) => {
                let zone = Zone::named(name, &self.0.name(column), &self.0.part.origin)?;
                habit.get_or_init(|| zone)
            }
            (None, None) => {
                let zone = self.look_for_zone(column)?;
                habit.get_or_init(|| zone)
            }
        };
        Ok(zone.rules.to_datetime(written.instant).date())
    }

    /// Whether the cell fixes an instant, so that only [`Self::date`] can tell its day.
    pub fn is_instant(self, column: Column) -> bool {
        self.instant(column, &self.text(column)).is_some()
    }

    pub(super) fn instant(self, column: Column, text: &str) -> Option<Written> {
        match text.contains(':') && dates::spelling(text).is_some() {
            true => Written::on(self.date_in(column, text).ok()?, text),
            false => Written::in_milliseconds(text),
        }
    }

    /// Reads `text`, which is part of the cell in `column`, as a day.
    pub fn date_in(self, column: Column, text: &str) -> Result<Date, ReadError> {
        const SET_ORDER: &str = r#"set `date_order` to "day-first", "month-first" or "year-first""#;
        let no_date = || {
            let hint = format!("write it as 2021-11-21, or {SET_ORDER}");
            self.reject(column, "is not a date", hint)
        };
        if let Some(order) = self.0.decoding().date_order {
            return dates::day(text, order).ok_or_else(no_date);
        }
        let habit = &self.0.habits[column.0].date_order;
        match dates::spelling(text).ok_or_else(no_date)? {
            dates::Spelling::Plain(date) => Ok(date),
            dates::Spelling::Shows(order, date) => match habit.replace(Some(order)) {
                Some(usual) if usual != order => Err(self.reject(
                    column,
                    "has its day and month in another order than other dates in this column",
                    "spell all dates alike, best as 2021-11-21",
                )),
                _ => Ok(date),
            },
            dates::Spelling::Either => {
                if habit.get().is_none() {
                    habit.set(self.look_for_date_order(column)?);
                }
                let complaint = "is ambiguous, and no date in this column settles the order";
                let order = habit
                    .get()
                    .ok_or_else(|| self.reject(column, complaint, SET_ORDER))?;
                dates::day(text, order).ok_or_else(no_date)
            }
        }
    }

    /// An age band, a total or an unknown age.
    pub fn band(self, column: Column) -> Result<Band, ReadError> {
        ages::parse(&self.text(column)).ok_or_else(|| {
            let hint = "write it as 0-4, 80+, total or unknown; a spreadsheet may have turned it into a date";
            self.reject(column, "is not an age band", hint)
        })
    }

    /// An age band that must be known. A total is [`Ages::ALL`].
    pub fn ages(self, column: Column) -> Result<Ages, ReadError> {
        match self.band(column)? {
            Band::Known(ages) => Ok(ages),
            Band::Unknown => Err(self.error(
                column,
                "the age is missing",
                "fill it in, or remove the row",
            )),
        }
    }

    /// Reads `text`, which is part of the cell in `column`, as a number.
    pub(crate) fn number_in(self, column: Column, text: &str) -> Result<Option<f64>, ReadError> {
        const SET_MARK: &str = r#"set `decimal` to "." or "," to say which mark starts a fraction"#;
        if let Ok(whole) = text.parse::<u32>() {
            return Ok(Some(whole.into()));
        }
        if is_missing(text) {
            return Ok(None);
        }
        let Some(spelling) = numbers::spelling(text) else {
            return self.suppressed(column, text);
        };
        let habit = &self.0.habits[column.0].decimal;
        let known = self.0.decoding().decimal.or(habit.get());
        match spelling {
            numbers::Spelling::Plain(number) => Ok(Some(number)),
            numbers::Spelling::Shows(mark, number) if known.is_none_or(|known| known == mark) => {
                habit.set(Some(mark));
                Ok(Some(number))
            }
            numbers::Spelling::Shows(mark, _) => Err(self.reject(
                column,
                &format!(
                    "is no number with the decimal mark \"{}\" in use here",
                    mark.other().symbol()
                ),
                format!("spell all numbers alike, or {SET_MARK}"),
            )),
            numbers::Spelling::Either(seen) => {
                let mark = match known {
                    Some(mark) => mark,
                    None => self.look_for_decimal_mark(column, seen)?.ok_or_else(|| {
                        self.reject(
                            column,
                            "could be a fraction or a number in the thousands",
                            SET_MARK,
                        )
                    })?,
                };
                habit.set(Some(mark));
                Ok(numbers::parse(text, mark))
            }
        }
    }

    fn suppressed(self, column: Column, text: &str) -> Result<Option<f64>, ReadError> {
        if !numbers::is_suppressed(text) {
            return Err(self.reject(column, "is not a number", "correct the cell"));
        }
        self.0.suppressed_cells.update(|count| count + 1);
        match self.0.decoding().suppressed {
            Some(Suppressed::Missing) => Ok(None),
            Some(Suppressed::Value(value)) if numbers::is_in_range(value) => Ok(Some(value)),
            _ => Err(self.reject(
                column,
                "is a suppressed count",
                r#"set `suppressed` to the number that such cells stand for, or to "missing""#,
            )),
        }
    }
}
