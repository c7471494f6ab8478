//! The fit of the level: its draws on the real snapshot, and its cautions on counts that cannot be.

use std::collections::BTreeMap;

use crate::support::{Outcome, Project, Row, find, rows, shared};
use crate::waning_validation::run;

fn admissions(project: &Project) -> BTreeMap<String, Row> {
    let mut rows = project.rows("results/burden.csv");
    rows.retain(|row| {
        row.text("age_group") == "all" && row.text("measure") == "hospitalisations_per_100k"
    });
    BTreeMap::from_iter(
        rows.into_iter()
            .map(|row| (row.text("country").into(), row)),
    )
}

fn cautions(project: &Project, country: &str) -> String {
    let grades = project.rows("results/grades.csv");
    let own = (grades.iter())
        .filter(|row| row.text("country") == country && row.text("severity") == "caution");
    Vec::from_iter(own.map(|row| row.text("finding"))).join("\n")
}

#[test]
#[ignore = "needs ../shared"]
fn the_real_snapshot_has_possible_draws_narrow_intervals_and_no_spike_in_r() {
    let project = Project::empty();
    run(&project, "burden", &[]);
    let found = admissions(&project);
    let reference = std::fs::read_to_string(shared("reference/waning-level.csv")).unwrap();
    for expected in rows(&reference) {
        let country = expected.text("country");
        let ratio = found[country].number("median") / expected.number("median");
        println!("{country}: {ratio:.3} times the reference");
        assert!((ratio - 1.0).abs() <= 0.1, "{country}");
    }

    let width = |row: &Row| row.number("upper") / row.number("lower");
    let mut widths = Vec::from_iter(found.values().map(width));
    widths.sort_by(f64::total_cmp);
    println!("upper over lower: {widths:.1?}");
    assert!(widths.len() == 19 && widths[9] <= 7.0 && widths[18] <= 12.0);

    let (levels, trend) = (
        project.rows("results/levels.csv"),
        project.rows("results/trend.csv"),
    );
    for country in found.keys() {
        let [capped, distinct] = ["capped_draws", "distinct_draws"]
            .map(|it| find(&levels, &[("country", country), ("measure", it)]).number("median"));
        let own = trend.iter().filter(|row| {
            row.text("country") == country && row.text("measure") == "reproduction_number"
        });
        let logs = Vec::from_iter(own.map(|row| row.number("median").ln()));
        let bends = logs
            .windows(3)
            .map(|it| (it[1] - (it[0] + it[2]) / 2.0).abs());
        let spike = bends.fold(0.0, f64::max);
        println!("{country}: {capped} capped, {distinct} distinct, largest spike {spike:.3}");
        assert!(capped <= 0.03 && distinct >= 0.99 && spike <= 0.1 && logs.len() > 1000);
    }
    assert!(cautions(&project, "Romania").contains("reporting has dwindled"));
}

#[test]
#[ignore = "needs ../shared"]
fn the_sampler_agrees_with_weighting_a_million_draws_from_the_prior() {
    let project = Project::empty();
    let countries = ["--country=England", "--country=Italy", "--country=Romania"];
    run(&project, "burden", &countries);
    let sampled = admissions(&project);
    // Draws that are never moved are only ever weighted.
    let weighting = [
        "--set=waning.sampler={least_draws=1000000,moves=0,last_moves=0}",
        "--set=spline.draws=4000",
    ];
    run(&project, "burden", &[&countries[..], &weighting].concat());
    for (country, weighted) in admissions(&project) {
        let ratio = sampled[&country].number("median") / weighted.number("median");
        println!("{country}: {ratio:.3} times the weighted median");
        assert!((ratio - 1.0).abs() <= 0.05, "{country}");
    }
}

/// Runs the demo's country that has only deaths, and no survey, with those deaths multiplied.
fn with_deaths_times(factor: f64) -> (Project, Outcome) {
    let project = Project::empty();
    project.write(
        "flow.toml",
        format!(
            "snapshot = \"demo-waning\"\n[countries.Synthetic-Mockland.sources.deaths]\n\
             factor = {factor:?}\nreason = \"A test.\"\n"
        ),
    );
    let outcome = project.flow("run --country Synthetic-Mockland --until burden");
    (project, outcome)
}

#[test]
fn deaths_that_are_far_too_high_get_a_caution_or_are_refused() {
    let (project, _) = with_deaths_times(1.0);
    assert_eq!(cautions(&project, "Synthetic-Mockland"), "");
    let (project, _) = with_deaths_times(7.0);
    assert!(cautions(&project, "Synthetic-Mockland").contains("too high"));
    let (_, outcome) = with_deaths_times(1000.0);
    outcome.exits(1).says(&["too high for the population"]);
}
