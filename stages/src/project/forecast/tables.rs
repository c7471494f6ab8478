//! The tables that `flow forecast` prints.

use flow_models::forecast::{self, Forecast, LEVELS, Outlook, Release, Scores};
use flow_report::table::Cell::{Date, Number, Text};
use flow_report::table::Table;

use super::request::{Request, View};
use crate::analysis::common::tables::{Column, DATE, date, number, text};
use crate::analysis::forecast::rows::{SCORE_COLUMNS, Shown, WEEK_COLUMNS, add_scores};
use crate::error::Result;

const KEYS: [Column; 2] = [date("as_of"), text("location")];

pub(super) fn columns(view: View) -> Vec<Column> {
    match view {
        View::Weeks => [&KEYS[..], &WEEK_COLUMNS].concat(),
        View::Quantiles => [&KEYS[..], &[DATE, number("quantile"), number("value")]].concat(),
        View::Scores => SCORE_COLUMNS.into(),
    }
}

pub(super) fn shown<'a>(request: &Request, forecast: &Forecast, outlook: &'a Outlook) -> Shown<'a> {
    Shown {
        outlook,
        newest_week: forecast.newest_week,
        weeks_ahead: request.weeks_ahead,
        is_corrected: forecast.learned_from > 0,
        scale: None,
    }
}

pub(super) fn add_weeks(request: &Request, forecast: &Forecast, table: &mut Table) {
    for outlook in &forecast.places {
        let keys = [Date(forecast.as_of), Text(&outlook.name)];
        shown(request, forecast, outlook).add_rows(&keys, table);
    }
}

pub(super) fn add_quantiles(request: &Request, forecast: &Forecast, table: &mut Table) {
    for outlook in &forecast.places {
        let (as_of, place) = (Date(forecast.as_of), Text(&outlook.name));
        for week in outlook.ahead.iter().take(request.weeks_ahead) {
            for (level, value) in LEVELS.into_iter().zip(week.quantiles().0) {
                table.push(&[as_of, place, Date(week.date), Number(level), Number(value)]);
            }
        }
    }
}

/// Adds up the scores of all places but totals, which would count the others twice.
pub(super) fn add_all_scores(
    request: &Request,
    releases: &[Release],
    forecasts: &[Forecast],
    table: &mut Table,
) -> Result<()> {
    let mut sums = Scores::default();
    for (name, scores) in forecast::score(releases, forecasts) {
        let newest = releases.iter().rev().find_map(|it| it.place(&name));
        if newest.is_some_and(|place| !place.is_total) {
            sums.iter_mut().zip(scores).for_each(|(sum, it)| *sum += it);
        }
    }
    if sums[0].forecasts == 0 {
        return Err(request.error(
            "no earlier forecast can be scored yet",
            "--score needs releases, in a column `as_of`, whose newest weeks are five or more apart",
        ));
    }
    add_scores(&[], &sums[..request.weeks_ahead], 1.0, table);
    Ok(())
}
