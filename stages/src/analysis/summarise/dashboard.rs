//! The report's opening: a card for each country, with those whose data have ended set apart.

use flow_models::calendar::Date;
use flow_models::forecast::LIVE_WEEKS;
use flow_report::chart::number;
use flow_report::page::{Block, Card, Fact, Facts};

use super::diagnostics::OfCountries;
use super::numbers::{self, Entry};
use super::weaknesses::Weaknesses;
use crate::analysis::common::card::Summary;
use crate::analysis::common::drawing::{long_date, short_date};
use crate::analysis::common::grade::{Grade, Letter};
use crate::analysis::common::report::{Chapter, Place, Report};
use crate::analysis::forecast::chart;
use crate::analysis::read::is_recent;

const CURRENT: Chapter = Chapter {
    place: Place::Dashboard,
    id: "dashboard",
    title: "Current",
};

const ENDED: Chapter = Chapter {
    place: Place::Dashboard,
    id: "ended",
    title: "Data ended",
};

const HOW_TO_READ: [&str; 5] = [
    "Point at a chart, touch it, or reach it with Tab and use the arrow keys, to read its values. A country's name leads to its page.",
    "The forecast is of admissions with COVID-19, as the country's newest source counts them. Its bands hold 50% and 95%. A rise means more than the mean of the last two weeks, as corrected for late reports.",
    "Infections are given for the last day that the counts can tell of. They are rising or falling if 90% of the draws agree, and likely so if 75% do.",
    "The burden is what would follow if everyone were exposed once on the country's last date. It is neither a ceiling nor a forecast. Brackets hold 95% intervals.",
    Grade::KEY,
];

/// Adds the dashboard, if the stages have given summaries for it.
pub fn add(report: &mut Report, of_countries: &OfCountries<'_>, last_day: Date) {
    let mut entries = Vec::from_iter(report.cards.iter().filter_map(|(country, parts)| {
        let summary = parts.summary.clone()?;
        Some(Entry {
            country: country.clone(),
            is_current: is_recent(summary.standing.last_date, last_day),
            summary,
        })
    }));
    if entries.is_empty() {
        return;
    }
    entries.sort_by_key(|it| it.summary.rank());
    let (current, ended) = entries.split_at(entries.partition_point(|it| it.is_current));
    let weaknesses = Weaknesses::of(entries.iter().map(|it| (&it.country, &it.summary)));
    let recently = format!("the {LIVE_WEEKS} weeks up to {}", long_date(last_day));

    let opening = match current {
        [] => Block::text(format!("No country has data in {recently}.")),
        _ => {
            let mut cards = cards(current, &weaknesses, report);
            for (card, entry) in cards.iter_mut().zip(current) {
                card.remarks
                    .extend(of_countries.about_forecast(&entry.country));
            }
            report.page.cards(chart::keys(), cards)
        }
    };
    report.add(CURRENT, opening);
    let (title, items) = ("True of nearly all countries".into(), weaknesses.shared());
    report.add(CURRENT, Block::Note { title, items });
    let items = HOW_TO_READ.map(str::to_owned).into();
    report.add(
        CURRENT,
        Block::List { items }.folded("How to read the cards"),
    );

    if !ended.is_empty() {
        let lead = format!(
            "These have no usable data in {recently}. Each card shows the last year that there is, and what would have followed if everyone had then been exposed once. It says nothing of today."
        );
        report.add(ENDED, Block::text(lead));
        let cards = report.page.cards([], cards(ended, &weaknesses, report));
        report.add(ENDED, cards);
    }
    numbers::add(report, current, ended);
    for entry in &entries {
        report.open_country_with(&entry.country, Block::text(entry.lead()));
    }
}

fn cards(entries: &[Entry], weaknesses: &Weaknesses<'_>, report: &Report) -> Vec<Card> {
    Vec::from_iter(entries.iter().map(|it| it.card(weaknesses, report)))
}

impl Entry {
    fn card(&self, weaknesses: &Weaknesses<'_>, report: &Report) -> Card {
        let (
            parts,
            Summary {
                standing, grade, ..
            },
        ) = (&report.cards[&self.country], &self.summary);
        let forecast = parts.forecast.as_ref().filter(|_| self.is_current);
        let counts = || Vec::from_iter(parts.signals.get(&standing.signal).cloned());
        let last_date = short_date(standing.last_date);
        let (subtitle, facts) = match self.is_current {
            true => {
                let outlook = forecast.map_or_else(no_forecast, |it| it.facts.clone());
                let burden = self.burden("Burden per 100,000, if all were exposed");
                (
                    format!("to {last_date}"),
                    vec![self.trend(), outlook, burden],
                )
            }
            false => {
                let burden = self.burden("Burden per 100,000 at that time");
                (format!("ended {last_date}"), vec![burden])
            }
        };
        Card {
            title: self.country.0.clone(),
            anchor: report.anchor(&self.country),
            subtitle,
            plots: forecast.map_or_else(counts, |it| it.charts.clone()),
            facts,
            badge: format!("Grade {}", grade.letter),
            remarks: weaknesses.gravest(&self.country),
            is_alarming: grade.letter == Letter::C,
        }
    }

    fn trend(&self) -> Facts {
        let fact = self.summary.standing.trend.map(|trend| {
            let name = format!("Infections on {}", trend.date.strftime("%-d %b"));
            Fact::new(name, trend.direction.to_string())
        });
        Facts {
            title: String::new(),
            facts: Vec::from_iter(fact),
        }
    }

    fn burden(&self, title: &str) -> Facts {
        let summary = &self.summary;
        Facts {
            title: title.into(),
            facts: vec![
                Fact::estimate(
                    "Hospitalisations",
                    summary.hospitalisations_per_100k,
                    number,
                ),
                Fact::estimate("Deaths", summary.deaths_per_100k, number),
            ],
        }
    }

    /// The first words of the country's own pane.
    fn lead(&self) -> String {
        let Summary {
            standing, grade, ..
        } = &self.summary;
        let (date, signal) = (long_date(standing.last_date), standing.signal.in_words());
        let when = match self.is_current {
            true => format!("As of {date}, the last day of its {signal}."),
            false => format!(
                "Its data ended on {date}, with its {signal}. Nothing here describes today."
            ),
        };
        format!("{when} Grade {}.", grade.letter)
    }
}

fn no_forecast() -> Facts {
    Facts {
        title: "No forecast of admissions".into(),
        facts: Vec::new(),
    }
}
