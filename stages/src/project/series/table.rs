//! The table that `flow deconvolve` prints.

use flow_models::interval::Interval;
use flow_report::table::Cell::{Date, Number, Text};
use flow_report::table::{Kind, Table, significant};

use super::estimate::Fitted;
use super::inputs::Inputs;
use crate::analysis::deconvolve::Method;
use crate::error::{Error, Result};

const NUMBERS: [&str; 3] = ["incidence", "lower", "upper"];
const SPLINE_NUMBERS: [&str; 6] = [
    "growth_rate",
    "growth_rate_lower",
    "growth_rate_upper",
    "reproduction_number",
    "reproduction_number_lower",
    "reproduction_number_upper",
];

/// A table without rows, whose first columns are those that tell the series apart.
pub(super) fn empty(headings: &[String], inputs: &Inputs<'_>) -> Result<Table> {
    let given = if inputs.are_levels() {
        "value"
    } else {
        "count"
    };
    let mut own = vec![("date", Kind::Date), (given, Kind::Number)];
    own.extend(NUMBERS.map(|name| (name, Kind::Number)));
    if inputs.options.method == Method::Spline {
        own.extend(SPLINE_NUMBERS.map(|name| (name, Kind::Number)));
    }
    if let Some(taken) = headings
        .iter()
        .find(|&it| own.iter().any(|(name, _)| name == it))
    {
        let message = format!("--by {taken}: the result has a column of that name itself");
        return Err(Error::usage(message).hint("choose another column, or rename it in the file"));
    }
    let names = headings
        .iter()
        .map(|heading| (heading.as_str(), Kind::Text));
    Ok(Table::new(&Vec::from_iter(names.chain(own))))
}

pub(super) fn add_rows(table: &mut Table, series: &Fitted<'_>, method: Method) {
    let cells = |band: Interval, digits| {
        [band.median, band.lower, band.upper].map(|value| Number(significant(value, digits)))
    };
    let (estimate, mut row) = (&series.estimate, Vec::new());
    for (day, &count) in estimate.counts.reported.iter().enumerate() {
        row.clear();
        row.extend(series.names.iter().map(|name| Text(name)));
        row.push(Date(estimate.counts.date(day)));
        row.push(Number(significant(count, 12)));
        row.extend(cells(estimate.incidence_on(day), 8));
        if method == Method::Spline {
            for bands in [&estimate.growth_rate, &estimate.reproduction_number] {
                let band = bands.get(day).copied();
                row.extend(cells(band.unwrap_or(Interval::exact(f64::NAN)), 5));
            }
        }
        table.push(&row);
    }
}
