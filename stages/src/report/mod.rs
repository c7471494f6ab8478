//! `summarise`: the report, as one page and as a file for each figure.

mod answer;
mod checks;
mod companions;
mod country;
mod data;
pub mod history;
mod over_time;
mod quality;
mod remaining;
mod severity;
mod strategies;

use std::collections::BTreeMap;

use flow_fetchers::records::Country;
use flow_models::calendar::{Date, Timeline};
use flow_workflow::{Context, Failure};
use serde::Serialize;

use crate::code::code;
use crate::stage::Stage;
use crate::strategies::Label;
use crate::view::View;
use data::Data;
pub use data::PARTS;
use flow_report::page::Page;
pub use severity::PARTS as SEVERITY_PARTS;

#[derive(Serialize)]
pub struct Params {
    pub snapshot: String,
    pub description: String,
    pub synthetic: bool,
    pub timeline: Timeline,
    pub countries: Vec<Country>,
    /// By country, then measure.
    pub published: BTreeMap<Country, BTreeMap<String, [f64; 3]>>,
    /// Each has the inputs `/file/NAME` and `/notes/NAME`.
    pub sources: Vec<Source>,
    /// The arguments of the command that gives this report.
    pub command: Vec<String>,
    pub has_project_file: bool,
    pub version: &'static str,
    /// As TOML.
    pub parameters: String,
    /// Each scenario's changes, as TOML.
    pub scenarios: BTreeMap<String, String>,
    /// Whether the main analysis draws its risks from the inputs `/severity/NAME`.
    pub rates_from_severity: bool,
    /// `None` unless that model ran. Its populations are the inputs `/icu/NAME`.
    pub icu: Option<flow_models::icu::Parameters>,
    /// Each has the input `/ID`.
    pub strategies: Vec<Label>,
}

#[derive(Serialize)]
pub struct Source {
    pub name: String,
    pub file: String,
    pub credit: String,
    pub stale_since: Option<Date>,
}

pub fn stage() -> Stage<Params> {
    Stage::new("summarise", code!(), run).taking(0.3)
}

fn run(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let (views, missing) = View::split(context, &params.countries);
    let countries = views
        .into_iter()
        .map(Data::read)
        .collect::<Result<Vec<_>, _>>()?;
    let mut page = Page::new(
        "Remaining COVID-19 hospitalisations and deaths",
        format!(
            "As of {}. {}.",
            long_date(params.timeline.last()),
            params.description.trim_end_matches('.')
        ),
        params.synthetic,
    );
    quality::alerts(&mut page, params, context, &countries, &missing);
    if !countries.is_empty() {
        answer::add(&mut page, params, &countries);
        remaining::add(&mut page, &countries);
        over_time::add(&mut page, &countries);
        country::add(&mut page, &countries);
        checks::add(&mut page, params, &countries);
    }
    severity::add(&mut page, params, context)?;
    strategies::add(&mut page, params, context)?;
    companions::add(&mut page, params, context, &countries)?;
    quality::add(&mut page, params, context, &countries)?;
    publish(page, context, "report.html")
}

fn publish(page: Page, context: &mut Context, name: &str) -> Result<(), Failure> {
    for file in page.into_files(name).map_err(Failure::new)? {
        context.write_bytes(&format!("out/{}", file.path), file.text)?;
    }
    Ok(())
}

fn long_date(date: Date) -> String {
    date.strftime("%-d %B %Y").to_string()
}

fn percent(share: f64) -> String {
    if share.is_finite() {
        format!("{:.0}%", 100.0 * share + 0.0)
    } else {
        "–".into()
    }
}
