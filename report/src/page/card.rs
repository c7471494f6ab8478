//! A card sums up one subject in small charts, a few numbers and a remark, and links to the rest.

use std::fmt;

use flow_models::interval::Interval;
use serde::Serialize;

use super::{Block, Page};
use crate::chart::{Key, Plot};

const CHART_WIDTH: f64 = 300.0;

#[derive(Clone, Debug, Serialize)]
pub struct Card {
    pub title: String,
    /// The anchor that the title leads to.
    pub anchor: String,
    pub subtitle: String,
    #[serde(skip)]
    pub plots: Vec<Plot>,
    pub facts: Vec<Facts>,
    /// A word or two that stand out before the remarks.
    pub badge: String,
    pub remarks: Vec<String>,
    /// Whether the remarks must be read before the numbers are believed.
    pub is_alarming: bool,
}

/// Numbers under one heading, which may be empty.
#[derive(Clone, Debug, Serialize)]
pub struct Facts {
    pub title: String,
    pub facts: Vec<Fact>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Fact {
    name: String,
    value: String,
    /// The value's interval in brackets, or nothing.
    range: String,
}

impl Fact {
    pub fn new(name: impl Into<String>, value: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            value: value.into(),
            range: String::new(),
        }
    }

    /// An estimate with its interval, each of whose numbers is written by `write`.
    pub fn estimate(name: &str, value: Interval, write: fn(f64) -> String) -> Self {
        Self {
            range: format!("({}–{})", write(value.lower), write(value.upper)),
            ..Self::new(name, write(value.median))
        }
    }
}

/// A card with its plots as SVG.
#[derive(Clone, Debug, Serialize)]
pub struct DrawnCard {
    #[serde(flatten)]
    card: Card,
    charts: String,
}

impl Page {
    /// Draws the cards, under a legend of those `keys` that their charts use.
    pub fn cards(&self, keys: impl IntoIterator<Item = Key>, cards: Vec<Card>) -> Block {
        let plots = || cards.iter().flat_map(|card| &card.plots);
        let is_used = |key: &Key| plots().any(|plot| key.is_used_by(plot));
        let legend = Key::legend(&Vec::from_iter(keys.into_iter().filter(is_used)));
        let cards: Result<_, _> = cards.into_iter().map(|card| self.draw(card)).collect();
        Block::Cards {
            legend: legend.expect("a string takes any text"),
            cards: cards.expect("a string takes any text"),
        }
    }

    fn draw(&self, card: Card) -> Result<DrawnCard, fmt::Error> {
        let mut charts = String::new();
        for plot in &card.plots {
            let label = format!("{}, {}: {}", card.title, card.subtitle, plot.unit());
            plot.embed(&mut charts, &label, CHART_WIDTH, self.synthetic)?;
        }
        Ok(DrawnCard { card, charts })
    }
}
