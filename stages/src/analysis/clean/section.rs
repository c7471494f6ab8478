//! The cleaned deaths in the report: their course, and how much of it was filled in.

use flow_fetchers::records::Country;
use flow_models::age::AgeGroup;
use flow_models::deaths::{Deaths, Setting};
use flow_report::chart::{Plot, number};
use flow_report::page::Block;
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::tables::ORIGINS;
use crate::analysis::common::drawing::{
    Points, by_age, figure_by_age, labelled, percent, weekly_mean,
};
use crate::analysis::common::report::{OVER_TIME, QUALITY, Report, Section};
use crate::analysis::common::tables::failed;
use crate::analysis::common::wiring::ByCountry;

#[derive(Serialize)]
pub struct DeathSection {
    pub deaths: ByCountry<Port<Deaths>>,
}

impl Section for DeathSection {
    fn missing(&self, context: &Context) -> Vec<String> {
        failed(&self.deaths, context)
    }

    fn write(&self, context: &Context, report: &mut Report) -> Result<(), Failure> {
        let countries = report.load(&self.deaths, |country, port| {
            Ok((country, context.get(port)?))
        })?;
        let panels = countries.iter().map(|(country, deaths)| {
            Plot::over_time(&country.0, "deaths a day")
                .with(by_age(|group| daily_deaths(deaths, group)))
        });
        let figure = figure_by_age("s2-deaths", "Deaths by age", panels).caption(
            "Figure S2. Means over seven days, after cleaning; each panel has its own scale.",
        );
        report.add_figure(OVER_TIME, figure);

        let header = [
            "Country",
            "Deaths",
            "Reported by day",
            "Spread over a short gap",
            "Timed by the all-age series",
            "Inferred after the last report",
            "In coarse bands",
        ];
        let rows = countries
            .iter()
            .map(|(country, deaths)| origins_row(country, deaths));
        let caption = "Where each country's daily deaths come from";
        report.add(QUALITY, Block::table(caption, &header, 1, rows));
        Ok(())
    }
}

/// An age group's deaths a day in both settings together, as means over seven days.
pub fn daily_deaths(deaths: &Deaths, group: AgeGroup) -> Points {
    weekly_mean(deaths.timeline, |day| {
        let settings = Setting::of(group).iter();
        settings
            .map(|&setting| f64::from(deaths.daily(group, setting)[day]))
            .sum()
    })
}

fn origins_row(country: &Country, deaths: &Deaths) -> Vec<String> {
    let all = deaths.total(|_| true) as f64;
    let shares = ORIGINS.map(|wanted| deaths.total(|origin| origin == wanted) as f64 / all);
    let shares = shares.into_iter().chain([deaths.coarse_share]).map(percent);
    labelled(country, [number(all)].into_iter().chain(shares))
}
