//! The opening: the countries ranked, and the paper's Table S4.

use flow_models::burden::Measure;
use flow_models::calendar::Date;
use flow_report::chart::{Figure, Layout, Plot, Row, colour, interval, number};
use flow_report::page::Block;

use super::results::{Results, STATES, ranked};
use crate::analysis::burden::outcomes::{OUTCOMES, Outcome};
use crate::analysis::common::drawing::{as_sentence, labelled, long_date, percent};
use crate::analysis::common::grade::Grade;
use crate::analysis::common::report::{ANSWER, Report};

pub fn add(report: &mut Report, last_day: Date, countries: &[Results<'_>]) {
    let order = ranked(countries, Measure::HospitalisationsPer100k);
    report.add(ANSWER, Block::text(lead(&order)));
    let title = format!(
        "If everyone had been exposed once on {}",
        long_date(last_day)
    );
    let panels = OUTCOMES.map(|outcome| ranking(countries, outcome));
    let figure = Figure::new("ranking", &title, Layout::Large, panels)
        .caption("Medians with 95% intervals. They hold for the immunity and the variants of that day, with no waning, reinfection or further vaccination. They are no forecast, and what really followed can be more.");
    report.add_figure(ANSWER, figure);
    report.add(ANSWER, Block::text(Grade::KEY));
    let anchors = Vec::from_iter(order.iter().map(|it| report.anchor(it.country)));
    report.add(ANSWER, shares(&order).with_links(anchors));
    report.add(ANSWER, reasons(&order).folded("The reasons for each grade"));
    report.add(
        ANSWER,
        counts(&order).folded("The same in numbers of people"),
    );
}

fn ranking(countries: &[Results<'_>], outcome: Outcome) -> Plot {
    outcome.panel(ranked(countries, outcome.per_100k).into_iter().map(|it| {
        Row::estimates(
            &format!("{} ({})", it.name(), it.grade.letter),
            [(outcome.name, colour::BLUE, it.all()[outcome.per_100k])],
        )
    }))
}

fn lead(order: &[&Results<'_>]) -> String {
    match order {
        [most, .., least] => format!(
            "If everyone had been exposed once on the last day, {} would have had the most hospitalisations: {}. {} would have had the fewest: {}.",
            most.graded_name(),
            both_burdens(most),
            least.graded_name(),
            both_burdens(least)
        ),
        [only] => format!(
            "If everyone had been exposed once on the last day, {} would have had {}.",
            only.graded_name(),
            both_burdens(only)
        ),
        [] => String::new(),
    }
}

fn both_burdens(results: &Results<'_>) -> String {
    let [hospitalisations, deaths] =
        OUTCOMES.map(|outcome| interval(results.all()[outcome.per_100k]));
    format!("{hospitalisations} hospitalisations and {deaths} deaths per 100,000 people")
}

fn shares(order: &[&Results<'_>]) -> Block {
    let header = [
        "Country",
        "Grade",
        "People, millions",
        "Coverage",
        "Hospitalisations per 100,000",
        "Deaths per 100,000",
        "Unvaccinated, never infected, %",
        "Vaccinated, never infected, %",
        "Previously infected, %",
    ];
    let rows = order.iter().map(|it| {
        let all = it.all();
        let mut cells = vec![
            it.grade.to_string(),
            number(it.population() / 1e6),
            percent(all[Measure::Coverage].median),
        ];
        cells.extend(OUTCOMES.map(|outcome| interval(all[outcome.per_100k])));
        cells.extend(
            STATES.map(|state| interval(all[state.people].scaled(100.0 / it.population()))),
        );
        labelled(it.name(), cells)
    });
    let caption = "Immune states and remaining burden, with 95% intervals (Table S4). Under each country is its gravest finding.";
    let gravest = |it: &&Results<'_>| {
        let finding = it.grade.findings.first();
        finding.map(|it| as_sentence(&it.text)).unwrap_or_default()
    };
    Block::table(caption, &header, 2, rows).with_remarks(order.iter().map(gravest))
}

fn reasons(order: &[&Results<'_>]) -> Block {
    let mut rows = Vec::new();
    for it in order {
        for finding in &it.grade.findings {
            let letter = finding.letter().to_string();
            rows.push(labelled(
                it.name(),
                [letter, finding.about.clone(), finding.text.clone()],
            ));
        }
    }
    let header = ["Country", "Grade at best", "About", "Finding"];
    Block::table(
        "What the checks found; grades.csv has the same",
        &header,
        4,
        rows,
    )
}

fn counts(order: &[&Results<'_>]) -> Block {
    let header = [
        "Country",
        "Unvaccinated, never infected, millions",
        "Vaccinated, never infected, millions",
        "Previously infected, millions",
        "Hospitalisations",
        "Deaths",
    ];
    let rows = order.iter().map(|it| {
        let millions = STATES.map(|state| it.all()[state.people].scaled(1e-6));
        let totals = OUTCOMES.map(|outcome| it.all()[outcome.total]);
        labelled(it.name(), millions.into_iter().chain(totals).map(interval))
    });
    Block::table("In numbers of people", &header, 1, rows)
}
