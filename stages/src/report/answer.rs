//! The opening: the countries ranked, the paper's Table S4, and the scenarios.

use flow_models::burden::{Burden, Measure};

use super::data::{Data, OUTCOMES, Outcome, ranked};
use super::{Params, long_date, percent};
use crate::stage::BASELINE;
use flow_report::chart::{Axis, Figure, Key, Layout, Plot, Row, Stroke, colour, interval, number};
use flow_report::page::{Block, Page};

pub fn add(page: &mut Page, params: &Params, countries: &[Data]) {
    let panel = |outcome: Outcome| {
        let row = |country: &Data| {
            Row::estimates(
                &country.name,
                [(outcome.name, colour::BLUE, country.all()[outcome.per_100k])],
            )
        };
        Plot::rows(
            outcome.title,
            Axis::linear("per 100,000 people"),
            ranked(countries, outcome.per_100k).into_iter().map(row),
        )
    };
    let title = format!(
        "Still to come if everyone were exposed on {}",
        long_date(params.timeline.last())
    );
    let ranking = Figure::new("ranking", &title, Layout::Large, OUTCOMES.map(panel))
        .caption("Medians with 95% intervals. This is a ceiling under the immunity of that day, and not a forecast.");
    let blocks = [
        Some(Block::text(lead(countries))),
        page.figure(ranking),
        Some(table(countries)),
    ];
    page.section("answer", "The answer", blocks.into_iter().flatten());
    scenarios(page, params, countries);
}

fn lead(countries: &[Data]) -> String {
    let order = ranked(countries, Measure::HospitalisationsPer100k);
    let both = |country: &Data| {
        let [hospitalisations, deaths] =
            OUTCOMES.map(|outcome| interval(country.all()[outcome.per_100k]));
        format!("{hospitalisations} hospitalisations and {deaths} deaths per 100,000 people")
    };
    match order[..] {
        [most, .., least] => format!(
            "{} has the most hospitalisations still to come: {}. {} has the fewest: {}.",
            most.name,
            both(most),
            least.name,
            both(least)
        ),
        _ => order
            .iter()
            .map(|only| format!("{} could still have {}.", only.name, both(only)))
            .collect(),
    }
}

fn table(countries: &[Data]) -> Block {
    let states = [
        Measure::Susceptible,
        Measure::Vaccinated,
        Measure::Recovered,
    ];
    let row = |country: &Data| {
        let all = country.all();
        let start = [
            country.name.clone(),
            number(country.population() / 1e6),
            percent(all[Measure::Coverage].median),
        ];
        let burdens = OUTCOMES.map(|outcome| all[outcome.per_100k]);
        let shares = states.map(|state| all[state].scaled(100.0 / country.population()));
        start
            .into_iter()
            .chain(burdens.into_iter().chain(shares).map(interval))
            .collect()
    };
    let counts = |country: &Data| {
        let values = states
            .map(|state| country.all()[state].scaled(1e-6))
            .into_iter()
            .chain(OUTCOMES.map(|outcome| country.all()[outcome.total]));
        [country.name.clone()]
            .into_iter()
            .chain(values.map(interval))
            .collect()
    };
    let order = ranked(countries, Measure::HospitalisationsPer100k);
    let header = [
        "Country",
        "People, millions",
        "Coverage",
        "Hospitalisations per 100,000",
        "Deaths per 100,000",
        "Unvaccinated, never infected, %",
        "Vaccinated, never infected, %",
        "Previously infected, %",
    ];
    let shares = Block::table(
        "Immune states and remaining burden, with 95% intervals (Table S4)",
        &header,
        1,
        order.iter().copied().map(row),
    );
    let header = [
        "Country",
        "Unvaccinated, never infected, millions",
        "Vaccinated, never infected, millions",
        "Previously infected, millions",
        "Hospitalisations",
        "Deaths",
    ];
    let counts = Block::table(
        "In numbers of people",
        &header,
        1,
        order.into_iter().map(counts),
    );
    Block::Group {
        blocks: vec![shares, counts.folded("The same in numbers of people")],
    }
}

fn scenarios(page: &mut Page, params: &Params, countries: &[Data]) {
    if params.scenarios.is_empty() {
        return;
    }
    fn cases(country: &Data) -> impl Iterator<Item = (&str, &Burden)> {
        [(BASELINE, &country.burden)].into_iter().chain(
            country
                .scenarios
                .iter()
                .map(|(name, burden)| (name.as_str(), burden)),
        )
    }
    let order = ranked(countries, Measure::HospitalisationsPer100k);
    let panel = |outcome: Outcome| {
        let row = |country: &&Data| {
            let each = cases(country).enumerate().map(|(index, (name, burden))| {
                (
                    name,
                    colour::category(index),
                    burden.all_ages[outcome.per_100k],
                )
            });
            Row::estimates(&country.name, each)
        };
        Plot::rows(
            outcome.title,
            Axis::linear("per 100,000 people"),
            order.iter().map(row),
        )
    };
    let names: Vec<&str> = cases(order[0]).map(|(name, _)| name).collect();
    let figure = Figure::new("scenarios", "Remaining burden by scenario", Layout::Large, OUTCOMES.map(panel))
        .keys(names.iter().enumerate().map(|(index, name)| Key::new(name, colour::category(index), Stroke::Dots)))
        .caption("Medians with 95% intervals. Scenarios share their random numbers, so they differ by their settings alone.");
    let table = |outcome: Outcome| {
        let row = |country: &&Data| {
            [country.name.clone()]
                .into_iter()
                .chain(
                    cases(country).map(|(_, burden)| interval(burden.all_ages[outcome.per_100k])),
                )
                .collect()
        };
        Block::table(
            format!("{} per 100,000", outcome.title),
            &[&["Country"], &names[..]].concat(),
            1,
            order.iter().map(row),
        )
    };
    let list = Block::List {
        items: params
            .scenarios
            .iter()
            .map(|(name, changes)| format!("{name}: {changes}"))
            .collect(),
    };
    let blocks = [list]
        .into_iter()
        .chain(page.figure(figure))
        .chain(OUTCOMES.map(table));
    page.section("scenarios", "Scenarios", blocks);
}
