//! What the stages give for a country's card on the dashboard, which `summarise` puts together.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use flow_models::calendar::Date;
use flow_models::interval::Interval;
use flow_models::waning::SignalKind;
use flow_report::chart::Plot;
use flow_report::page::Facts;

use super::grade::{Grade, Letter};
use super::standing::Standing;

/// A card's chart has this many reported weeks.
pub const WEEKS_SHOWN: i32 = 52;

#[derive(Default)]
pub struct CardParts {
    /// The last year of each signal.
    pub signals: BTreeMap<SignalKind, Plot>,
    pub forecast: Option<CardForecast>,
    pub summary: Option<Summary>,
}

pub struct CardForecast {
    pub charts: Vec<Plot>,
    pub facts: Facts,
}

/// A country's results at all ages, on its own last date.
#[derive(Clone)]
pub struct Summary {
    pub standing: Standing,
    pub grade: Grade,
    /// The share of the risk of infection that immunity removes.
    pub against_infection: Interval,
    pub against_hospitalisation: Interval,
    pub hospitalisations_per_100k: Interval,
    pub deaths_per_100k: Interval,
}

impl Summary {
    /// Sorts the most recent countries first, and of those the best graded.
    pub fn rank(&self) -> (Reverse<Date>, Letter) {
        (Reverse(self.standing.last_date), self.grade.letter)
    }
}
