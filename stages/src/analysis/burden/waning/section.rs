//! The burden in the report: each country's summary, the scenarios and campaigns, and each country's ages.

use std::collections::BTreeMap;

use flow_models::waning::Averted;
use flow_report::chart::{Axis, Figure, Layout, Plot, Row, colour, interval, number};
use flow_report::page::Block;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::results::{Results, Shown};
use crate::analysis::burden::outcomes::OUTCOMES;
use crate::analysis::burden::scenarios::{self, Cases};
use crate::analysis::common::drawing::{labelled, long_date};
use crate::analysis::common::report::{Chapter, NUMBERS, Place, Report, Section};
use crate::analysis::common::tables::failed;
use crate::analysis::common::wiring::ByCountry;

const CAMPAIGNS: Chapter = Chapter {
    place: Place::Answer,
    id: "campaigns",
    title: "Booster campaigns",
};

#[derive(Serialize)]
pub struct BurdenSection {
    /// What each scenario changes, in words.
    pub scenarios: BTreeMap<String, String>,
    pub burdens: ByCountry<Shown>,
}

impl Section for BurdenSection {
    fn missing(&self, context: &Context) -> Vec<String> {
        failed(&self.burdens, context)
    }

    fn write(&self, context: &Context, report: &mut Report) -> Result<(), Failure> {
        let mut countries =
            report.load(&self.burdens, |country, shown| shown.read(country, context))?;
        if countries.is_empty() {
            return Ok(());
        }
        countries.sort_by_key(|it| it.summary.rank());
        for results in &countries {
            report.card(results.country).summary = Some(results.summary.clone());
            add_country(report, results);
        }
        add_ranking(report, &countries);
        if !self.scenarios.is_empty() {
            let cases = countries.iter().map(|it| Cases {
                country: &it.country.0,
                burdens: &it.cases,
            });
            scenarios::add(report, &self.scenarios, &Vec::from_iter(cases));
        }
        add_campaigns(report, &countries);
        Ok(())
    }
}

fn add_ranking(report: &mut Report, countries: &[Results<'_>]) {
    let panels = OUTCOMES.map(|outcome| {
        outcome.panel(countries.iter().map(|it| {
            let burden = it.burden.all_ages[outcome.per_100k];
            Row::estimates(
                &report.label(&it.country.0),
                [(outcome.name, colour::BLUE, burden)],
            )
        }))
    });
    let title = "If everyone were exposed once on the country's last date";
    let figure = Figure::new("ranking", title, Layout::Large, panels)
        .caption("Medians with 95% intervals. This is neither a ceiling nor a forecast.");
    report.add_figure(NUMBERS, figure);
}

fn add_country(report: &mut Report, results: &Results<'_>) {
    let (country, standing) = (results.country, &results.summary.standing);
    let panels = OUTCOMES.map(|outcome| {
        let rows = results.burden.groups.iter().map(|(group, measures)| {
            Row::estimates(
                &group.to_string(),
                [(outcome.name, colour::BLUE, measures[outcome.total])],
            )
        });
        Plot::rows(outcome.title, Axis::linear("people"), rows)
    });
    let figure = report
        .country_figure(country, "burden", "burden by age", Layout::Large, panels)
        .caption(format!(
            "If everyone were exposed once on {}. Medians with 95% intervals.",
            long_date(standing.last_date)
        ));
    report.add_country_figure(country, figure);
}

fn add_campaigns(report: &mut Report, countries: &[Results<'_>]) {
    let mut by_case = BTreeMap::<&str, Vec<Vec<String>>>::new();
    for results in countries {
        for (case, averted) in &results.campaigns {
            let row = labelled(report.label(&results.country.0), cells(&averted.all_ages));
            by_case.entry(case).or_default().push(row);
        }
    }
    let header = [
        "Country",
        "Doses",
        "Hospitalisations averted",
        "per 1,000 doses",
        "Deaths averted",
        "per 1,000 doses",
    ];
    for (case, rows) in by_case {
        let caption = format!(
            "{case}: what the campaign averts if everyone is then exposed once, with 95% intervals"
        );
        report.add(CAMPAIGNS, Block::table(caption, &header, 1, rows));
    }
}

fn cells(averted: &Averted) -> Vec<String> {
    let mut cells = vec![number(averted.doses)];
    for total in [averted.hospitalisations, averted.deaths] {
        cells.extend([
            interval(total),
            interval(total.scaled(1000.0 / averted.doses)),
        ]);
    }
    cells
}
