//! The ways people spell days, weeks and months.

use flow_models::calendar::{self, add_days};
use jiff::ToSpan;
use jiff::civil::{Date, Weekday};
use serde::{Deserialize, Serialize};

use super::settings::DateOrder;
use super::words::{Token, is_one_of, tokens};
use crate::records::Period;

const YEARS: std::ops::RangeInclusive<i16> = 1800..=2200;
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = [
    "monday",
    "tuesday",
    "wednesday",
    "thursday",
    "friday",
    "saturday",
    "sunday",
];

/// What a date's spelling says about the order of its parts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Spelling {
    /// The date can be read in only one way, as `2021-04-03` or `04/04/2021` can.
    Plain(Date),
    /// `25/04/2021`, or `03.04.2021` since points are used with the day first.
    Shows(DateOrder, Date),
    /// The day and the month could be in either order, as in `03/04/2021`.
    Either,
}

/// `None` if `text` is a date in no order.
pub(super) fn spelling(text: &str) -> Option<Spelling> {
    let parts = Parts::of(text)?;
    if let Some(date) = parts.plain() {
        return Some(Spelling::Plain(date));
    }
    let day_first = parts.in_order(DateOrder::DayFirst);
    if parts.sign == '.' {
        return day_first.map(|date| Spelling::Shows(DateOrder::DayFirst, date));
    }
    if parts.sign == '-' && parts.in_order(DateOrder::YearFirst).is_some() {
        return Some(Spelling::Either);
    }
    match (day_first, parts.in_order(DateOrder::MonthFirst)) {
        (Some(one), Some(other)) if one == other => Some(Spelling::Plain(one)),
        (Some(_), Some(_)) => Some(Spelling::Either),
        (Some(date), None) => Some(Spelling::Shows(DateOrder::DayFirst, date)),
        (None, Some(date)) => Some(Spelling::Shows(DateOrder::MonthFirst, date)),
        (None, None) => None,
    }
}

/// Returns the day that `text` names. `order` settles spellings such as `03/04/2021`.
pub fn day(text: &str, order: DateOrder) -> Option<Date> {
    let parts = Parts::of(text)?;
    parts.plain().or_else(|| parts.in_order(order))
}

/// How weeks are numbered. In both ways, week 1 is the first that has four days in the year.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Weeks {
    /// Weeks run from Monday to Sunday.
    Iso,
    /// Weeks run from Sunday to Saturday, as the epidemiological weeks of the Americas do.
    Mmwr,
}

impl Weeks {
    /// The week in which `date` lies.
    pub fn containing(self, date: Date) -> Period {
        let first = match self {
            Self::Iso => Weekday::Monday,
            Self::Mmwr => Weekday::Sunday,
        };
        week_starting(add_days(date, -i32::from(date.weekday().since(first))))
    }

    /// The week of this number, if the year has one.
    pub fn numbered(self, year: i16, week: i8) -> Option<Period> {
        let period = self.containing(add_days(civil(year, 1, 4)?, 7 * (i32::from(week) - 1)));
        (add_days(period.first, 3).year() == year).then_some(period)
    }

    /// The week that `text` names, in any spelling that [`week`] reads.
    pub fn named(self, text: &str) -> Option<Period> {
        let (year, number) = Parts::of(text)?.year_and_number('W')?;
        self.numbered(year, number)
    }
}

/// Reads `2020-W11`, `2020W11`, `2020-11` or `202011` as an ISO week.
pub fn week(text: &str) -> Option<Period> {
    Weeks::Iso.named(text)
}

/// Reads `2020-03`, `2020M03`, `03/2020` or `March 2020` as a month.
pub fn month(text: &str) -> Option<Period> {
    let parts = Parts::of(text)?;
    let (year, number) = match (parts.month, parts.numbers()) {
        (Some(month), [year]) if year.len() == 4 => (year.parse().ok()?, month),
        _ => parts.year_and_number('M')?,
    };
    calendar_month(year, number)
}

/// The month, from 1, that `text` gives as a number or an English name.
pub fn month_number(text: &str) -> Option<i8> {
    text.parse().ok().or_else(|| named(text, &MONTHS))
}

/// Monday to Sunday of an ISO week.
pub fn iso_week(year: i16, week: i8) -> Option<Period> {
    Weeks::Iso.numbered(year, week)
}

/// Returns the days of a month.
pub fn calendar_month(year: i16, month: i8) -> Option<Period> {
    civil(year, month, 1).map(month_of)
}

/// Returns the month in which `date` lies.
pub fn month_of(date: Date) -> Period {
    Period {
        first: date.first_of_month(),
        last: date.last_of_month(),
    }
}

/// The ISO week in which `date` lies.
pub fn week_of(date: Date) -> Period {
    Weeks::Iso.containing(date)
}

/// Returns the seven days from `first` on.
pub fn week_starting(first: Date) -> Period {
    Period {
        first,
        last: add_days(first, 6),
    }
}

/// Returns the days from `earlier` to `later`.
pub fn days_between(earlier: Date, later: Date) -> i32 {
    calendar::days_between(earlier, later)
}

fn civil(year: i16, month: i8, day: i8) -> Option<Date> {
    Date::new(year, month, day)
        .ok()
        .filter(|_| YEARS.contains(&year))
}

/// The place in `names`, from 1, of the name that `word` spells or abbreviates.
fn named(word: &str, names: &[&str]) -> Option<i8> {
    let abbreviates = |name: &str| {
        let start = name.get(..word.len());
        word.len() >= 3 && start.is_some_and(|start| start.eq_ignore_ascii_case(word))
    };
    (1..)
        .zip(names)
        .find_map(|(place, name)| abbreviates(name).then_some(place))
}

/// A date's numbers and words, without any time of day.
#[derive(Default)]
struct Parts<'a> {
    digits: [&'a str; 3],
    count: usize,
    month: Option<i8>,
    /// The `W` of a week or the `M` of a month.
    letter: Option<char>,
    sign: char,
}

impl<'a> Parts<'a> {
    fn of(text: &'a str) -> Option<Self> {
        let text = match text.find(':') {
            Some(colon) => &text[..text[..colon].rfind([' ', 'T'])?],
            None => text,
        };
        let mut parts = Self::default();
        for token in tokens(text) {
            match token {
                Token::Digits(digits) => {
                    *parts.digits.get_mut(parts.count)? = digits;
                    parts.count += 1;
                }
                Token::Sign(sign @ ('-' | '/' | '.')) => parts.sign = sign,
                Token::Sign(',' | '_') => {}
                Token::Sign(_) => return None,
                Token::Word(word) if is_one_of(word, &["w", "week"]) => parts.letter = Some('W'),
                Token::Word("M" | "m") => parts.letter = Some('M'),
                Token::Word(word) if is_one_of(word, &["st", "nd", "rd", "th", "of"]) => {}
                Token::Word(word) if named(word, &WEEKDAYS).is_some() => {}
                Token::Word(word) if parts.month.is_none() => {
                    parts.month = Some(named(word, &MONTHS)?);
                }
                Token::Word(_) => return None,
            }
        }
        Some(parts)
    }

    fn numbers(&self) -> &[&'a str] {
        &self.digits[..self.count]
    }

    /// The date, if the spelling leaves no doubt about the order.
    fn plain(&self) -> Option<Date> {
        match (self.letter, self.month, self.numbers()) {
            (None, None, [y, m, d]) if y.len() == 4 => from_digits(y, m.parse().ok()?, d),
            (None, None, [all]) if all.len() == 8 => {
                from_digits(&all[..4], all[4..6].parse().ok()?, &all[6..])
            }
            (None, None, [serial]) if serial.len() == 5 => spreadsheet_day(serial.parse().ok()?),
            (None, None, [count]) if count.len() == 13 => midnight(count.parse().ok()?),
            (None, Some(month), [y, d]) if y.len() == 4 => from_digits(y, month, d),
            (None, Some(month), [d, y]) => from_digits(y, month, d),
            _ => None,
        }
    }

    fn in_order(&self, order: DateOrder) -> Option<Date> {
        match (order, self.letter, self.month, self.numbers()) {
            (DateOrder::DayFirst, None, None, [d, m, y])
            | (DateOrder::MonthFirst, None, None, [m, d, y])
            | (DateOrder::YearFirst, None, None, [y, m, d]) => from_digits(y, m.parse().ok()?, d),
            _ => None,
        }
    }

    fn year_and_number(&self, letter: char) -> Option<(i16, i8)> {
        if self.month.is_some() || self.letter.is_some_and(|found| found != letter) {
            return None;
        }
        let (year, number) = match *self.numbers() {
            [year, number] | [number, year] if year.len() == 4 => (year, number),
            [both] if both.len() == 6 => both.split_at(4),
            _ => return None,
        };
        Some((year.parse().ok()?, number.parse().ok()?))
    }
}

fn from_digits(year: &str, month: i8, day: &str) -> Option<Date> {
    let year = match (year.len(), year.parse::<i16>().ok()?) {
        (4, year) => year,
        (2, year @ ..69) => 2000 + year,
        (2, year) => 1900 + year,
        _ => return None,
    };
    civil(year, month, day.parse().ok().filter(|_| day.len() <= 2)?)
}

/// A spreadsheet's day number. Only the years 2018 to 2049 are taken, which no other common
/// day count reaches.
fn spreadsheet_day(serial: i32) -> Option<Date> {
    (43_101..54_789)
        .contains(&serial)
        .then(|| jiff::civil::date(1899, 12, 30).saturating_add(serial.days()))
}

/// The day that JSON gives as milliseconds since 1970. Any other time than midnight in UTC is no
/// date, because its day depends on a time zone.
fn midnight(milliseconds: i64) -> Option<Date> {
    const DAY: i64 = 86_400_000;
    (milliseconds % DAY == 0)
        .then(|| jiff::civil::date(1970, 1, 1).saturating_add((milliseconds / DAY).days()))
}
