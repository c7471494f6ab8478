//! Tables of a risk per infection by age, such as the IFR.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use flow_models::diagnostic::{Diagnostic, Kind};

use super::bands;
use super::input::Input;
use super::ledger::Ledger;
use super::reading::Reading;
use crate::decode::{Decoding, ReadError, Unit};
use crate::records::{Ages, Rate, Records, Share};

/// Settings of the `rates` reader. The columns default to those for the mean of the sexes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Rates {
    /// The column of ages or age bands.
    pub age_column: Option<String>,
    /// The column of values.
    pub value_column: Option<String>,
    /// The column of lower bounds.
    pub lower_column: Option<String>,
    /// The column of upper bounds.
    pub upper_column: Option<String>,
    /// For the reader `rates`, the unit of the risks, which is percent by default.
    pub unit: Option<Unit>,
    #[serde(flatten)]
    pub decoding: Decoding,
}

pub(super) fn read(input: Input<'_>, settings: &Rates) -> Result<Reading, ReadError> {
    let (mut table, [age, shares @ ..]) = input.open_columns([
        settings.age_column.as_deref().unwrap_or("age_group"),
        settings
            .value_column
            .as_deref()
            .unwrap_or("median_perc_mean"),
        settings.lower_column.as_deref().unwrap_or("ci_95_lb_mean"),
        settings.upper_column.as_deref().unwrap_or("ci_95_ub_mean"),
    ])?;
    let unit = settings.unit.unwrap_or(Unit::Percent);
    let mut rates = BTreeMap::new();
    while let Some(row) = table.next_row()? {
        let ages = row.ages(age)?;
        let Share {
            value,
            lower,
            upper,
        } = row.bounded_share(shares, unit)?;
        let rate = Rate {
            ages,
            value,
            lower,
            upper,
        };
        if rates.insert(rate.ages, rate).is_some() {
            return Err(row.reject(age, "has a row already", "keep one row for each band"));
        }
    }
    let mut ledger = Ledger::new(input.wanted);
    if rates.len() > 1 && rates.remove(&Ages::ALL).is_some() {
        ledger.record(
            None,
            Diagnostic::info(Kind::Redundant, "the row for all ages was set aside"),
        );
    }
    if let Some(fault) = bands::fault(&rates.keys().copied().collect()) {
        let hint = "give every age one band, from 0 to an open one such as 80+";
        return Err(table.error(fault, hint).in_column(table.heading(age)));
    }
    // Fractions read as percent would be a hundred times too small, and look like any other risk.
    if settings.unit.is_none() && rates.values().all(|rate| rate.upper < 0.01) {
        let hint = "set `unit = \"fraction\"` or `unit = \"percent\"`; a spreadsheet keeps 5% as the fraction 0.05";
        let error = table.error(
            "every value is under 1, so they may be fractions or percent",
            hint,
        );
        return Err(error.in_column(table.heading(shares[0])));
    }
    Ok(Reading {
        shared: Some(Records::Rates(rates.into_values().collect())),
        ..ledger.finish(&table)
    })
}
