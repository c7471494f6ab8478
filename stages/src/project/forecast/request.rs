//! What a user can ask of `flow forecast`.

use std::path::PathBuf;
use std::str::FromStr;

use flow_models::calendar::Date;

use crate::analysis::forecast::rows::USUAL_WEEKS;
use crate::error::Error;
use crate::project::counts;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Request {
    /// A table of weekly or daily counts, by place and release if it has several.
    pub counts: PathBuf,
    /// How to read the counts: `KEY=VALUE` as for `flow deconvolve`.
    pub settings: Vec<String>,
    /// The columns whose values tell the places apart, if not `location`.
    pub by: Vec<String>,
    pub weeks_ahead: usize,
    /// Releases after this day are left out.
    pub as_of: Option<Date>,
    /// Whether to forecast from each release, and not only from the last.
    pub every_release: bool,
    pub view: View,
    /// The SVG file to draw the last release's forecast in.
    pub plot: Option<PathBuf>,
    pub submission: Option<Submission>,
}

/// The table that is printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum View {
    /// The last weeks as reported and as corrected, and the next with their bands.
    Weeks,
    /// The next weeks at the hubs' levels.
    Quantiles,
    /// How the earlier releases' forecasts did.
    Scores,
}

impl Request {
    /// Asks for the next four weeks after the file's last release.
    pub fn new(counts: PathBuf) -> Self {
        Self {
            counts,
            settings: Vec::new(),
            by: Vec::new(),
            weeks_ahead: USUAL_WEEKS,
            as_of: None,
            every_release: false,
            view: View::Weeks,
            plot: None,
            submission: None,
        }
    }

    /// An error about the file of counts.
    pub(super) fn error(&self, problem: impl std::fmt::Display, hint: &str) -> Error {
        counts::error(&self.counts, problem, hint)
    }
}

/// Where a submission goes, and what it is called. What is `None` follows from the counts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Submission {
    /// The hub's folder, which holds `model-output`.
    pub folder: PathBuf,
    /// The team and the model, as `TEAM-MODEL`.
    pub model: String,
    pub hub: Option<Hub>,
    pub target: Option<String>,
    /// The date that the round is named for.
    pub round: Option<Date>,
}

/// The form of a hub's files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Hub {
    Us,
    Respicast,
}

impl FromStr for Hub {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match name.to_lowercase().as_str() {
            "us" => Ok(Self::Us),
            "respicast" => Ok(Self::Respicast),
            _ => Err("choose us or respicast"),
        }
    }
}

impl Submission {
    pub fn new(folder: PathBuf, model: String) -> Self {
        Self {
            folder,
            model,
            hub: None,
            target: None,
            round: None,
        }
    }
}
