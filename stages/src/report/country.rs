//! One country at a time.

use flow_models::age::AgeGroup;
use flow_models::burden::Measure;
use flow_models::deaths::Origin;

use super::data::{Data, OUTCOMES, STATES, age_keys};
use super::over_time::infections;
use flow_report::chart::{
    Axis, Figure, Key, Layout, Plot, Row, Series, Stroke, colour, day_number,
};
use flow_report::page::{Block, Page};

pub fn add(page: &mut Page, countries: &[Data]) {
    let pane = |(country, number): (&Data, usize)| {
        let figures = figures(country, &file_stem(&country.name, number));
        let warnings = country
            .warnings
            .iter()
            .map(|(about, text)| format!("Warning on the {about}: {text}"));
        let warnings = Block::List {
            items: warnings.collect(),
        };
        (
            country.name.clone(),
            [warnings]
                .into_iter()
                .chain(figures.into_iter().filter_map(|figure| page.figure(figure)))
                .collect(),
        )
    };
    let panes = countries.iter().zip(1..).map(pane).collect();
    page.section(
        "countries",
        "By country",
        [Block::Choice {
            label: "Country".into(),
            panes,
        }],
    );
}

/// Only plain letters of the name reach the path, and the number keeps like names apart.
fn file_stem(name: &str, number: usize) -> String {
    let letters = name.chars().filter(char::is_ascii_alphanumeric).take(40);
    format!(
        "country-{number:02}-{}",
        letters.collect::<String>().to_lowercase()
    )
}

fn figures(country: &Data, stem: &str) -> [Figure; 5] {
    let figure = |id: &str, title: &str, layout, panels: Vec<Plot>| {
        Figure::new(
            &format!("{stem}-{id}"),
            &format!("{}: {title}", country.name),
            layout,
            panels,
        )
    };
    let deaths = AgeGroup::ALL.map(|group| {
        Plot::over_time(&format!("Ages {group}"), "deaths a day")
            .shade(filled(country))
            .with([
                Series::band(
                    "Deaths",
                    colour::GREY,
                    country.weekly_mean(|day| country.deaths_on(group, day)),
                )
                .stroke(Stroke::Dots),
                Series::band(
                    "Fit",
                    colour::VERMILION,
                    country.weekly_mean(|day| country.expected[group][day]),
                ),
            ])
    });
    let all_ages = Series::band(
        "All ages",
        colour::PURPLE,
        country.weekly(|day| country.states.all_ages[day].infections),
    );
    let infections = vec![
        Plot::new(
            "All ages",
            Axis::dates(),
            Axis::linear("infections a day").following_lines(),
        )
        .with([all_ages]),
        infections(country, "By age"),
    ];
    let share = |state: usize| {
        country.weekly(|day| {
            let day = &country.states.all_ages[day];
            [day.susceptible, day.vaccinated, day.recovered][state]
                .scaled(100.0 / country.population())
        })
    };
    let states = Plot::new(
        "All ages",
        Axis::dates(),
        Axis::linear("% of people").including(100.0),
    )
    .with(
        STATES
            .into_iter()
            .enumerate()
            .map(|(state, (name, colour))| Series::band(name, colour, share(state))),
    );
    let on_last_day = country.burden.groups.iter().map(|(group, measures)| {
        let states = [
            Measure::Susceptible,
            Measure::Vaccinated,
            Measure::Recovered,
        ]
        .map(|state| 100.0 * measures[state].median / measures[Measure::Population].median);
        // Medians need not add up, and an axis to 120% would only puzzle.
        let excess = (states.iter().sum::<f64>() / 100.0).max(1.0);
        let bars = STATES
            .into_iter()
            .zip(states)
            .map(|((name, colour), share)| (name.to_owned(), colour, share / excess));
        Row {
            name: group.to_string(),
            bars: bars.collect(),
            ..Row::default()
        }
    });
    let by_age = Plot::rows(
        "By age, on the last day",
        Axis::linear("% of the age group"),
        on_last_day,
    );
    [
        figure("deaths", "deaths and their fit", Layout::Small, deaths.into())
            .keys([Key::new("Deaths", colour::GREY, Stroke::Dots), Key::new("Fit", colour::VERMILION, Stroke::Solid), Key::area("Filled in from the all-age series", colour::SHADE)])
            .caption("Means over seven days, in the community and in care homes together."),
        figure("infections", "inferred infections", Layout::Large, infections)
            .keys([Key::new("All ages", colour::PURPLE, Stroke::Solid)])
            .keys(age_keys(Some(Stroke::Solid)))
            .caption("Medians with 95% intervals, which may run off the top in the last weeks."),
        figure("states", "immune states", Layout::Large, vec![states, by_age])
            .keys(STATES.map(|(name, colour)| Key::area(name, colour)))
            .caption("Medians with 95% intervals. Those infected on the day are in none of the three states."),
        figure("burden", "remaining burden by age and immune state", Layout::Large, OUTCOMES.map(|outcome| country.burden_by_age(outcome.title, outcome)).into())
            .keys(STATES.map(|(name, colour)| Key::area(name, colour)))
            .caption("Medians."),
        figure("variants", "variant shares", Layout::Large, vec![country.variant_plot("Fit and sequences")]).keys(country.variant_keys()),
    ]
}

/// The stretches whose daily deaths follow the all-age series.
fn filled(country: &Data) -> Vec<(f64, f64)> {
    let is_filled = |origin: &Origin| matches!(origin, Origin::Filled | Origin::Extended);
    let mut start = day_number(country.deaths.timeline.first()) - 0.5;
    let stretches = country
        .deaths
        .origin
        .chunk_by(|a, b| is_filled(a) == is_filled(b))
        .filter_map(|days| {
            start += days.len() as f64;
            is_filled(&days[0]).then_some((start - days.len() as f64, start))
        });
    stretches.collect()
}
