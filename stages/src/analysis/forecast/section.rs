//! The forecasts in the report: on each country's card and pane, and how the earlier ones did.

use flow_fetchers::records::Country;
use flow_models::forecast::{FEWEST_RELEASES, Score};
use flow_report::chart::{Figure, Layout, count};
use flow_report::page::{Block, Fact, Facts};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::chart;
use super::rows::{COLLAPSED, Shown, USUAL_WEEKS};
use super::steps::Admissions;
use crate::analysis::common::card::CardForecast;
use crate::analysis::common::drawing::{as_sentence, in_a_row, percent, short_date};
use crate::analysis::common::report::{Chapter, Place, Report, Section};
use crate::analysis::common::tables::failed;
use crate::analysis::common::wiring::ByCountry;

const EARLIER: Chapter = Chapter {
    place: Place::Answer,
    id: "forecasts",
    title: "How earlier forecasts did",
};

#[derive(Serialize)]
pub struct ForecastSection {
    pub countries: ByCountry<Port<Option<Admissions>>>,
}

impl Section for ForecastSection {
    fn missing(&self, context: &Context) -> Vec<String> {
        failed(&self.countries, context)
    }

    fn write(&self, context: &Context, report: &mut Report) -> Result<(), Failure> {
        let all = report.load(&self.countries, |country, port| {
            Ok(context.get(port)?.map(|it| (country, it)))
        })?;
        let all = Vec::from_iter(all.into_iter().flatten());
        for (country, admissions) in &all {
            report.card(country).forecast = for_card(admissions);
            add_country(report, country, admissions);
        }
        let (scored, unscored): (Vec<_>, Vec<_>) =
            all.iter().partition(|(_, it)| total(it).forecasts > 0);
        add_earlier(report, &scored);
        if all.is_empty() {
            let text = "There are none to show, because no country has a forecast. That takes recent weekly admissions.";
            report.add(EARLIER, Block::text(text));
        } else if !unscored.is_empty() {
            let names = Vec::from_iter(unscored.iter().map(|(country, _)| country.0.as_str()));
            let text = format!(
                "No earlier forecast can be scored yet for {}. That takes a release of the data from five or more weeks ago; `flow refresh` collects them.",
                in_a_row(&names)
            );
            report.add(EARLIER, Block::text(text));
        }
        Ok(())
    }
}

/// A card has the furthest week.
fn for_card(admissions: &Admissions) -> Option<CardForecast> {
    let shown = admissions.shown();
    let week = shown.weeks().pop()?;
    let doubt = match (shown.outlook.has_collapsed(), admissions.has_hindsight) {
        (true, _) => ", if the last fall is not real",
        (false, true) => ", made with hindsight",
        (false, false) => "",
    };
    let facts = Facts {
        title: format!("Forecast for the week to {}{doubt}", short_date(week.date)),
        facts: vec![
            Fact::new("Chance of a rise", chance(week.chance_of_rise?, shown)),
            Fact::estimate("Admissions", week.quantiles?.band_95(), count),
        ],
    };
    let charts = chart::for_card(admissions);
    Some(CardForecast { charts, facts })
}

/// No forecast is certain, so a chance is never rounded to 0% or 100%.
fn chance(probability: f64, shown: Shown<'_>) -> String {
    match probability {
        // A rise is measured from the last two counts, so after a collapse it would look sure.
        _ if shown.outlook.has_collapsed() => "unknown".into(),
        ..0.01 => "under 1%".into(),
        0.99.. => "over 99%".into(),
        _ => percent(probability),
    }
}

fn add_country(report: &mut Report, country: &Country, admissions: &Admissions) {
    let shown = admissions.shown();
    let panel = chart::for_pane(admissions);
    let title = "the next four weeks";
    let figure = report.country_figure(country, "forecast", title, Layout::Large, [panel]);
    let figure = figure
        .keys_in_use(chart::keys())
        .caption(caption(admissions));
    let rows = shown.weeks().into_iter().filter_map(|week| {
        let band = week.quantiles?.band_95();
        let [median, lower, upper] = [band.median, band.lower, band.upper].map(count);
        let expected = format!("{median} ({lower}–{upper})");
        Some(vec![
            week.date.to_string(),
            expected,
            chance(week.chance_of_rise?, shown),
        ])
    });
    let header = ["Week to", "Admissions (95% band)", "Chance of a rise"];
    report.open_country_with(country, Block::table("The forecast", &header, 1, rows));
    if let Some(block) = report.page.figure(figure) {
        report.open_country_with(country, block);
    }
}

fn caption(admissions: &Admissions) -> String {
    let mut caption = format!("As the source {} counts them.", admissions.source);
    if admissions.newest.learned_from < FEWEST_RELEASES {
        caption += " There are too few earlier releases to allow for late reports.";
    }
    if admissions.shown().outlook.has_collapsed() {
        caption = format!("{caption} {}", as_sentence(COLLAPSED));
    }
    if !admissions.left_out.is_empty() {
        caption += " A week that the cleaning leaves out is drawn as doubted.";
    }
    caption
}

fn total(admissions: &Admissions) -> Score {
    admissions.scores[..USUAL_WEEKS].iter().copied().sum()
}

fn add_earlier(report: &mut Report, scored: &[&(&Country, Admissions)]) {
    if scored.is_empty() {
        return;
    }
    let panels = (scored.iter()).map(|(country, it)| chart::earlier(&country.0, it));
    let title = "Earlier forecasts against what followed";
    let figure = Figure::new("earlier-forecasts", title, Layout::Large, panels)
        .keys_in_use(chart::keys())
        .caption("Each forecast is made from the data as they were published at the time. Those that overlap are left out; forecast_earlier.csv has all.");
    report.add_figure(EARLIER, figure);

    let rows = scored.iter().map(|(country, it)| {
        let score = total(it);
        let held = |held: usize| percent(held as f64 / score.forecasts as f64);
        let relative = match score.baseline_wis > 0.0 {
            true => format!("{:.2}", score.wis / score.baseline_wis),
            false => "–".into(),
        };
        let (name, forecasts) = (country.0.clone(), score.forecasts.to_string());
        vec![
            name,
            forecasts,
            held(score.held_50),
            held(score.held_95),
            relative,
        ]
    });
    let header = [
        "Country",
        "Forecasts",
        "In the 50% band",
        "In the 95% band",
        "Relative error",
    ];
    let anchors = Vec::from_iter(scored.iter().map(|(country, _)| report.anchor(country)));
    let table = Block::table("Scores, one to four weeks ahead", &header, 1, rows);
    report.add(EARLIER, table.with_links(anchors));
    let key = "A relative error under 1 is better than forecasting no change. It is the ratio of their weighted interval scores; forecast_scores.csv has each week ahead.";
    report.add(EARLIER, Block::text(key));
}
