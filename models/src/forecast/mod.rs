//! Corrects the last weeks of a count for late reports, and forecasts the next.
//!
//! The input is one indicator's weekly counts for several places, as each [`Release`] gave them.
//! Earlier releases show how far a count is still to rise, and how wide the bands must be. A Kalman
//! filter follows the growth that all places share, and another each place's departure from it.
//! `docs/science/forecast.md` has the formulas. The cost is linear in the places.
//!
//! ```
//! use flow_models::forecast::{self, Place, Release, Settings, Weeks};
//! use jiff::civil::date;
//!
//! let counts = (0..20).map(|week| (50.0 * 1.1_f64.powi(week)).round());
//! let weeks = Weeks::until(date(2025, 3, 2), counts).expect("there are counts");
//! let release = Release::new(date(2025, 3, 7), vec![Place::new("North", weeks)]);
//!
//! let forecasts = forecast::each_release(&[release], &Settings::default());
//! let next_week = &forecasts[0].places[0].ahead[0];
//! assert_eq!(next_week.date, date(2025, 3, 9));
//! assert!(next_week.quantiles().median() > 300.0);
//! ```

mod calibration;
mod common_growth;
mod filter;
mod late_reports;
#[doc(hidden)]
pub mod made_up;
mod outlook;
mod projection;
mod quantiles;
mod release;
mod revisions;
mod score;
mod sudden_falls;
#[cfg(test)]
mod tests;
mod weeks;

pub use late_reports::LateReports;
pub use outlook::{Forecast, Nowcast, Outlook, Prediction};
pub use quantiles::{LEVELS, Quantiles};
pub use release::{Place, Release};
pub use score::{Score, Scores, score};
pub use weeks::Weeks;

/// A release learns from at most this many earlier ones.
pub const RELEASES_USED: usize = 26;

/// With fewer earlier releases to learn from, late reports are not yet known.
pub const FEWEST_RELEASES: usize = 4;

/// A forecast reaches this many weeks past its release's newest.
pub const FURTHEST_WEEK: usize = 7;

/// A place with fewer reported weeks gets no forecast.
pub const FEWEST_WEEKS: usize = 4;

/// A place is live if its last report is at most this many weeks before its release's newest.
pub const LIVE_WEEKS: usize = 8;

/// A place that has been silent for this many weeks gets no forecast.
pub const SILENT_WEEKS: usize = 28;

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// With each week ahead, the log of a count loses this share of its distance from its mean over
    /// the past year, since waves break and troughs end.
    pub reversion: f64,
    /// Whether a last count under a fifth of those before it is taken for an incomplete report.
    pub doubts_collapses: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            reversion: 0.03,
            doubts_collapses: true,
        }
    }
}

/// Forecasts from each of the `releases`, which are in the order of their publication. A forecast
/// rests on its own release and on earlier ones alone.
pub fn each_release(releases: &[Release], settings: &Settings) -> Vec<Forecast> {
    let (mut projections, mut forecasts) = (Vec::new(), Vec::new());
    for (index, release) in releases.iter().enumerate() {
        let earlier = release.teachers(&releases[..index]);
        let revisions = revisions::learn(release, earlier.iter().map(|&it| &releases[it]));
        let projected = projection::project(release, &revisions.places, settings);
        let past = (earlier.iter()).map(|&it| (&releases[it], &projections[it]));
        let scales = calibration::scales(release, past);
        forecasts.push(Forecast::new(release, &revisions, &projected, &scales));
        projections.push(projected);
    }
    forecasts
}
