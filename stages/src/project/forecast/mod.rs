//! `flow forecast`: the weekly counts of one file, outside any graph.

mod doubts;
mod hubverse;
mod input;
mod request;
mod tables;

use std::path::{Path, PathBuf};

use flow_models::diagnostic::Diagnostic;
use flow_models::forecast::{self, FURTHEST_WEEK, Forecast, Release, Settings};
use flow_report::chart::{Figure, Layout};
use flow_report::table::Table;

use super::{counts, files};
use crate::analysis::forecast::chart;
use crate::error::{Error, Result};

use input::Input;

pub use request::{Hub, Request, Submission, View};

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    pub table: Table,
    /// The names of the table's columns, in their order.
    pub columns: Vec<&'static str>,
    pub diagnostics: Vec<Diagnostic>,
    /// The submissions that were written.
    pub submissions: Vec<PathBuf>,
    /// Why some places could not be read. The table has the others.
    pub failures: Vec<Error>,
}

impl Outcome {
    /// The diagnostics as they are shown, with those that several places share on one line.
    pub fn warnings(&self) -> Vec<String> {
        doubts::lines(&self.diagnostics)
    }
}

/// Reads counts by release and place, corrects their last weeks and forecasts the next.
pub fn forecast(request: &Request) -> Result<Outcome> {
    check_flags(request)?;
    let (mut layout, mut found) = (counts::layout(&request.settings)?, Vec::new());
    layout.release = request.as_of.or(layout.release);
    let Input { releases, failures } = input::read(request, &layout, &mut found)?;
    let forecasts = forecast::each_release(&releases, &Settings::default());
    let (release, newest) = (
        &releases[releases.len() - 1],
        &forecasts[releases.len() - 1],
    );
    found.extend(doubts::rates(request, &layout, release)?);
    found.extend(doubts::check(request, release, newest, releases.len() > 1)?);

    let first_shown = if request.every_release {
        0
    } else {
        forecasts.len() - 1
    };
    let shown = || (forecasts[first_shown..].iter()).filter(|it| !it.places.is_empty());
    let columns = tables::columns(request.view);
    let mut table = Table::new(&columns);
    match request.view {
        View::Weeks => shown().for_each(|it| tables::add_weeks(request, it, &mut table)),
        View::Quantiles => shown().for_each(|it| tables::add_quantiles(request, it, &mut table)),
        View::Scores => tables::add_all_scores(request, &releases, &forecasts, &mut table)?,
    }

    let mut submissions = Vec::new();
    if let Some(submission) = &request.submission {
        for forecast in shown() {
            submissions.push(submission.write(request, &layout, forecast, &mut found)?);
        }
    }
    if let Some(path) = &request.plot {
        plot(path, request, release, newest)?;
    }
    // A later release may take over the file of the round before.
    submissions.dedup();
    Ok(Outcome {
        table,
        columns: columns.into_iter().map(|(name, _)| name).collect(),
        diagnostics: found,
        submissions,
        failures,
    })
}

fn check_flags(request: &Request) -> Result<()> {
    let weeks = request.weeks_ahead;
    if !(1..=FURTHEST_WEEK).contains(&weeks) {
        let message = format!("--weeks is {weeks}, but must be from 1 to {FURTHEST_WEEK}");
        return Err(Error::usage(message));
    }
    request.plot.as_deref().map_or(Ok(()), files::check_plot)?;
    (request.submission.as_ref()).map_or(Ok(()), Submission::check)
}

fn plot(path: &Path, request: &Request, release: &Release, forecast: &Forecast) -> Result<()> {
    let panels = release.places().iter().filter_map(|place| {
        let shown = tables::shown(request, forecast, forecast.place(&place.name)?);
        Some(chart::panel(&place.name, shown, place.weeks.reported()))
    });
    let layout = match forecast.places.len() {
        ..=4 => Layout::Large,
        _ => Layout::Small,
    };
    let title = format!("Forecast as of {}", forecast.as_of);
    let figure = Figure::new("forecast", &title, layout, panels);
    files::write_plot(
        path,
        &figure.keys_in_use(chart::keys()).caption(chart::CAPTION),
    )
}
