//! `flow forecast`

use std::io::IsTerminal;
use std::path::PathBuf;

use clap::Args;
use flow_stages::project::forecast::{self, Hub, Outcome, Request, Submission, View};
use flow_stages::{Error, Result};
use jiff::civil::Date;
use serde_json::Value;

use crate::args::Global;
use crate::output;

const EXAMPLES: &str = "\
The columns as_of, location, date or target_end_date, and count, value or observation need no
settings. For others, --set takes the settings that `flow deconvolve --help` lists.

Examples:
  flow forecast admissions.csv --plot admissions.svg
  flow forecast time-series.parquet --set 'keep.target=wk inc covid hosp' --score
  flow forecast releases.csv --every-release --quantiles > quantiles.csv
  flow forecast releases.csv --hubverse our-fork --model ourteam-flow

A terminal gets aligned columns, and a file or a pipe gets CSV.";

/// Correct weekly counts for late reports, and forecast the next weeks
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Forecast {
    /// Weekly or daily counts, for one place or many, with or without their earlier releases
    file: PathBuf,
    /// How to read the file
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,
    /// The column that names the places; may be repeated [default: location]
    #[arg(long, value_name = "COLUMN", value_delimiter = ',')]
    by: Vec<String>,
    /// Forecast this many weeks, up to 7 [default: 4]
    #[arg(long, value_name = "N")]
    weeks: Option<usize>,
    /// Use only the releases up to this day
    #[arg(long, value_name = "DATE")]
    as_of: Option<Date>,
    /// Forecast from each release, with what was known then
    #[arg(long)]
    every_release: bool,
    /// Print the next weeks at the hubs' 23 levels
    #[arg(long)]
    quantiles: bool,
    /// Print how the earlier releases' forecasts did, against a flat baseline
    #[arg(long, conflicts_with = "quantiles")]
    score: bool,
    /// Also draw each place's last weeks and its forecast
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    submission: SubmissionFlags,
}

#[derive(Args)]
#[command(next_help_heading = "For a forecast hub")]
struct SubmissionFlags {
    /// Also write the round's submission, under DIR/model-output
    #[arg(long, value_name = "DIR")]
    hubverse: Option<PathBuf>,
    /// The names of the team and the model
    #[arg(
        long,
        value_name = "TEAM-MODEL",
        default_value = "flow-forecast",
        requires = "hubverse"
    )]
    model: String,
    /// The hub's form [default: us if weeks end on Saturday, respicast if on Sunday]
    #[arg(long, value_name = "us|respicast", requires = "hubverse")]
    hub: Option<Hub>,
    /// The hub's name for the counts [default: that of keep.target, or COVID-19 admissions]
    #[arg(long, value_name = "NAME", requires = "hubverse")]
    target: Option<String>,
    /// The round's date [default: that of the round after the newest week]
    #[arg(
        long,
        value_name = "DATE",
        requires = "hubverse",
        conflicts_with = "every_release"
    )]
    round: Option<Date>,
}

impl Forecast {
    pub fn execute(self, global: &Global) -> Result<()> {
        let outcome = forecast::forecast(&self.request())?;
        outcome.warnings().iter().for_each(output::warning);
        for path in &outcome.submissions {
            output::note(format_args!("Wrote {}", path.display()));
        }
        for failure in &outcome.failures {
            output::error(&failure.message, failure.hint.as_deref());
        }
        if global.json {
            output::json(&outcome.table.to_json())?;
        } else if std::io::stdout().is_terminal() {
            print_aligned(&outcome)?;
        } else {
            output::bytes(&outcome.table.to_csv())?;
        }
        match outcome.failures.is_empty() {
            true => Ok(()),
            false => Err(
                Error::new("not every place could be read; the table has the others")
                    .hint("mend them, or leave them out with --set exclude.COLUMN=VALUE"),
            ),
        }
    }

    fn request(self) -> Request {
        let mut request = Request::new(self.file);
        request.settings = self.settings;
        request.by = self.by;
        request.weeks_ahead = self.weeks.unwrap_or(request.weeks_ahead);
        request.as_of = self.as_of;
        request.every_release = self.every_release;
        request.view = match (self.quantiles, self.score) {
            (true, _) => View::Quantiles,
            (_, true) => View::Scores,
            _ => View::Weeks,
        };
        request.plot = self.plot;
        request.submission = self.submission.submission();
        request
    }
}

impl SubmissionFlags {
    fn submission(self) -> Option<Submission> {
        let mut submission = Submission::new(self.hubverse?, self.model);
        submission.hub = self.hub;
        submission.target = self.target;
        submission.round = self.round;
        Some(submission)
    }
}

fn print_aligned(outcome: &Outcome) -> Result<()> {
    let cell = |value: &Value| match value {
        Value::String(text) => text.clone(),
        // Adding 0 turns -0 into 0.
        other => (other.as_f64()).map_or(String::new(), |number| (number + 0.0).to_string()),
    };
    let rows = outcome.table.to_json().into_iter();
    let rows = rows.map(|row| outcome.columns.iter().map(|&it| cell(&row[it])).collect());
    output::table(&outcome.columns, 0, rows)
}
