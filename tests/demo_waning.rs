//! The demo of the method `waning`, against its known truth.

use crate::support::{Project, find};

#[test]
fn the_written_world_is_the_built_in_one() {
    let project = Project::empty();
    project.ok("demo world --method waning");
    let fits = |snapshot: &str| {
        project.ok(&format!(
            "run --snapshot {snapshot} --until deconvolve --set spline.draws=20"
        ));
        project.read("results/signal_fits.csv")
    };
    assert!(fits("demo-waning") == fits("world/snapshot.toml"));
    let rows = project.rows("results/signal_fits.csv");
    let last = |country| {
        rows.iter()
            .rfind(|row| row.text("country") == country)
            .unwrap()
    };
    assert_eq!(last("Synthetic-Fictivia").text("last_date"), "2023-07-02");
    assert_eq!(last("Synthetic-Mockland").text("last_date"), "2023-01-01");
    find(
        &rows,
        &[
            ("country", "Synthetic-Mockland"),
            ("signal", "deaths"),
            ("last_date", "2022-01-02"),
        ],
    );
}

#[test]
fn the_analysis_recovers_the_demos_truth() {
    let project = Project::empty();
    project.ok("demo world --method waning");
    project.ok("run --snapshot world/snapshot.toml --until burden --set spline.draws=200");
    let (truth, burden) = (
        project.rows("world/truth.csv"),
        project.rows("results/burden.csv"),
    );
    for country in ["Examplia", "Fictivia", "Mockland"] {
        for measure in ["population", "hospitalisations", "deaths"] {
            let keys = |country| {
                [
                    ("country", country),
                    ("age_group", "all"),
                    ("measure", measure),
                ]
            };
            let name = format!("Synthetic-{country}");
            let (truth, found) = (
                find(&truth, &keys(country)).number("value"),
                find(&burden, &keys(&name)),
            );
            let interval = found.number("lower")..=found.number("upper");
            assert!(
                interval.contains(&truth),
                "{country}, {measure}: {truth} is outside {interval:?}"
            );
        }
    }
}

#[test]
fn a_snapshot_without_a_last_day_says_that_it_stops_with_the_paper() {
    let project = Project::empty();
    project.write(
        "own.toml",
        "version = 1\nname = 'own'\nextends = 'demo-waning'",
    );
    let run = "run --snapshot own.toml --until read";
    project.ok(run).says(&["ends on 2021-11-21", "--as-of"]);
    let later = project.ok(&format!("{run} --as-of 2023-01-01"));
    assert!(!later.stderr.contains("ends on"), "{}", later.stderr);
}
