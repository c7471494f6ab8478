//! A day as a manifest spells it.

use jiff::civil::{Date, ISOWeekDate, Weekday};
use serde::{Deserialize, Serialize};

/// A date, or an ISO week such as `2021-W21`, which stands for its Sunday.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(try_from = "String")]
pub struct Day(pub Date);

impl TryFrom<String> for Day {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let sunday = || {
            let (year, week) = text.split_once("-W")?;
            let week = ISOWeekDate::new(year.parse().ok()?, week.parse().ok()?, Weekday::Sunday);
            Some(week.ok()?.date())
        };
        let date = sunday().or_else(|| text.parse().ok()).map(Self);
        date.ok_or_else(|| {
            format!("`{text}` is neither a date like 2021-05-30 nor a week like 2021-W21")
        })
    }
}
