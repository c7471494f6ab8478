//! One place's forecast and its scores, as the last cells of a table's rows.

use flow_models::calendar::{Date, days_between};
use flow_models::forecast::{Outlook, Quantiles, Score};
use flow_report::table::{Cell, Table, significant};

use crate::analysis::common::tables::{Column, DATE, number, text};

/// A forecast shows this many weeks ahead unless more are asked for, and as many reported ones.
pub const USUAL_WEEKS: usize = 4;

/// The warning on a place whose counts have collapsed.
pub const COLLAPSED: &str = "one of the last two counts is under a fifth of those before it, so \
    the forecast takes it for an incomplete report; if the fall is real, the forecast is too high";

pub const WEEK_COLUMNS: [Column; 10] = [
    DATE,
    number("horizon"),
    text("kind"),
    number("reported"),
    number("median"),
    number("lower"),
    number("upper"),
    number("lower_50"),
    number("upper_50"),
    number("chance_of_rise"),
];

pub const SCORE_COLUMNS: [Column; 7] = [
    number("horizon"),
    number("forecasts"),
    number("wis"),
    number("baseline_wis"),
    number("relative_wis"),
    number("coverage_50"),
    number("coverage_95"),
];

/// What is shown of one place.
#[derive(Clone, Copy)]
pub struct Shown<'a> {
    pub outlook: &'a Outlook,
    /// The week of horizon 0.
    pub newest_week: Date,
    pub weeks_ahead: usize,
    /// Whether there were earlier releases to correct the reported weeks by.
    pub is_corrected: bool,
    /// The factor that turns the model's values into whole counts, if they are not such already.
    pub scale: Option<f64>,
}

/// A reported week, or one that is to come.
pub struct Week {
    pub date: Date,
    pub reported: Option<f64>,
    /// A reported week that could not be corrected has none.
    pub quantiles: Option<Quantiles>,
    pub chance_of_rise: Option<f64>,
}

impl Shown<'_> {
    pub fn scaled(&self, value: f64) -> f64 {
        self.scale.map_or(value, |scale| (scale * value).round())
    }

    /// The last reported weeks, and then those ahead.
    pub fn weeks(&self) -> Vec<Week> {
        let Outlook { recent, ahead, .. } = self.outlook;
        let scaled = |quantiles: Quantiles| Quantiles(quantiles.0.map(|it| self.scaled(it)));
        let recent = recent[recent.len().saturating_sub(USUAL_WEEKS)..].iter();
        let recent = recent.map(|week| Week {
            date: week.date,
            reported: Some(self.scaled(week.reported)),
            quantiles: (self.is_corrected && !week.has_collapsed).then(|| scaled(week.quantiles())),
            chance_of_rise: None,
        });
        let ahead = ahead.iter().take(self.weeks_ahead).map(|week| Week {
            date: week.date,
            reported: None,
            quantiles: Some(scaled(week.quantiles())),
            chance_of_rise: Some(self.outlook.chance_of_rise(week)),
        });
        recent.chain(ahead).collect()
    }

    /// Adds a row for each week, of the `keys` and then the [`WEEK_COLUMNS`].
    pub fn add_rows(&self, keys: &[Cell<'_>], table: &mut Table) {
        for week in self.weeks() {
            let kind = match (week.reported, week.quantiles) {
                (None, _) => "forecast",
                (Some(_), Some(_)) => "corrected",
                (Some(_), None) => "reported",
            };
            let horizon = f64::from(days_between(self.newest_week, week.date)) / 7.0;
            let bands = week.quantiles.map_or([f64::NAN; 5], |quantiles| {
                let (wide, narrow) = (quantiles.band_95(), quantiles.band_50());
                [
                    wide.median,
                    wide.lower,
                    wide.upper,
                    narrow.lower,
                    narrow.upper,
                ]
            });
            let mut row = keys.to_vec();
            row.extend([Cell::Date(week.date), Cell::Number(horizon.round())]);
            row.extend([Cell::Text(kind), optional(week.reported)]);
            row.extend(bands.map(Cell::Number));
            row.push(optional(week.chance_of_rise.map(to_thousandths)));
            table.push(&row);
        }
    }
}

/// Adds a row for each horizon that has been scored, of the `keys` and then the [`SCORE_COLUMNS`].
pub fn add_scores(keys: &[Cell<'_>], scores: &[Score], scale: f64, table: &mut Table) {
    for (horizon, score) in (1..).zip(scores).filter(|(_, it)| it.forecasts > 0) {
        let forecasts = score.forecasts as f64;
        let mean = |sum: f64| significant(scale * sum / forecasts, 4);
        let share = |held: usize| to_thousandths(held as f64 / forecasts);
        let relative = (score.baseline_wis > 0.0).then(|| score.wis / score.baseline_wis);
        let numbers = [
            f64::from(horizon),
            forecasts,
            mean(score.wis),
            mean(score.baseline_wis),
            relative.map_or(f64::NAN, to_thousandths),
            share(score.held_50),
            share(score.held_95),
        ];
        table.push(&[keys, &numbers.map(Cell::Number)].concat());
    }
}

fn optional(value: Option<f64>) -> Cell<'static> {
    Cell::Number(value.unwrap_or(f64::NAN))
}

fn to_thousandths(value: f64) -> f64 {
    (1000.0 * value).round() / 1000.0
}
