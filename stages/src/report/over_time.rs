//! All countries over time: deaths, infections, coverage, IFR and variants.

use flow_models::age::AgeGroup;
use flow_models::interval::Interval;

use super::data::{Data, age_keys, by_age};
use flow_report::chart::{Axis, Figure, Layout, Plot, Stroke};
use flow_report::page::Page;

pub fn add(page: &mut Page, countries: &[Data]) {
    let figure = |id: &str, title: &str, caption: &str, panel: &dyn Fn(&Data) -> Plot| {
        Figure::new(id, title, Layout::Small, countries.iter().map(panel))
            .keys(age_keys(Some(Stroke::Solid)))
            .caption(caption)
    };
    let figures = [
        figure(
            "s2-deaths",
            "Deaths by age",
            "Figure S2. Means over seven days, after cleaning; each panel has its own scale.",
            &|country| {
                Plot::over_time(&country.name, "deaths a day").with(by_age(|group| {
                    country.weekly_mean(|day| country.deaths_on(group, day))
                }))
            },
        ),
        figure(
            "infections",
            "Inferred infections by age",
            "Medians with 95% intervals; each panel has its own scale. The last three weeks rest on few deaths, and their intervals may run off the top.",
            &|country| infections(country, &country.name),
        ),
        figure(
            "s1a-coverage",
            "Vaccine coverage by age",
            "Figure S1A. First doses, from the day they take effect.",
            &|country| {
                let coverage = |group| {
                    since_roll_out(country, |day| {
                        Interval::exact(100.0 * country.protection[group][day].coverage)
                    })
                };
                Plot::new(
                    &country.name,
                    Axis::dates(),
                    Axis::linear("% of the age group").including(100.0),
                )
                .with(by_age(coverage))
            },
        ),
        figure(
            "s1b-ifr",
            "Infection fatality risk by age",
            "Figure S1B. Outside care homes, averaged over the vaccinated and the unvaccinated, with 95% intervals.",
            &|country| {
                let risk = |group| {
                    since_roll_out(country, |day| {
                        country.ifr[group]
                            .scaled(100.0 * country.protection[group][day].fatality_multiplier())
                    })
                };
                Plot::new(&country.name, Axis::dates(), Axis::log("% of infections"))
                    .with(by_age(risk))
            },
        ),
        Figure::new(
            "s7-variants",
            "Variant shares",
            Layout::Small,
            countries
                .iter()
                .map(|country| country.variant_plot(&country.name)),
        )
        .keys(countries[0].variant_keys())
        .caption("Figure S7. The multinomial fit with the lower AIC."),
    ];
    page.figures("time", "Over time", figures);
}

pub fn infections(country: &Data, title: &str) -> Plot {
    let rate = |group: AgeGroup| {
        country.weekly(|day| {
            country.states.groups[group][day]
                .infections
                .scaled(1e5 / country.people.sum(group.band()))
        })
    };
    Plot::new(
        title,
        Axis::dates(),
        Axis::linear("a day per 100,000 of that age").following_lines(),
    )
    .with(by_age(rate))
}

/// Weekly values from a month before the first dose took effect.
fn since_roll_out(country: &Data, value: impl Fn(usize) -> Interval) -> Vec<(f64, Interval)> {
    let covered = country.weekly(|day| {
        Interval::exact(
            country
                .protection
                .0
                .iter()
                .map(|days| days[day].coverage)
                .sum(),
        )
    });
    let first = covered
        .iter()
        .position(|(_, coverage)| coverage.median > 0.0)
        .unwrap_or(0);
    country.weekly(value).split_off(first.saturating_sub(4))
}
