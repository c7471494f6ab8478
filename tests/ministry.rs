//! The guide `docs/guides/new-country.md`, followed with the files of `examples/ministry`.

use crate::own_stages::example;
use crate::support::{assert_holds, find};

const GUIDE: &str = include_str!("../docs/guides/new-country.md");

/// The guide's fenced blocks in one language.
fn blocks(language: &str) -> Vec<&'static str> {
    let opening = format!("{language}\n");
    let found: Vec<&'static str> = GUIDE
        .split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.strip_prefix(opening.as_str()))
        .collect();
    assert!(!found.is_empty(), "the guide has no {language}");
    found
}

/// The arguments of each of the guide's commands, in order.
fn commands() -> Vec<&'static str> {
    blocks("sh")
        .into_iter()
        .flat_map(|block| block.lines())
        .map(|line| line.strip_prefix("flow ").unwrap())
        .collect()
}

#[test]
fn the_finished_settings_are_the_guides_and_the_drafts() {
    let project = example("ministry");
    let settings = project.read("snapshot.toml") + &project.read("flow.toml");
    assert_holds(&settings, &blocks("toml"));

    // A new project has no sources yet when the files are inspected.
    project.write("flow.toml", "snapshot = \"snapshot.toml\"\n");
    let commands = commands();
    project.ok(commands[0]).prints(&["taken for ISO weeks"]);
    for command in &commands[1..5] {
        let printed = project.ok(command).stdout;
        let start = printed.find("[sources.").unwrap();
        let end = printed.find("\n[countries.").unwrap();
        assert_holds(&settings, &[&printed[start..end]]);
    }
    project.ok(commands[1]).prints(&[blocks("text")[0]]);
}

#[test]
fn the_guides_commands_recover_the_truth() {
    let project = example("ministry");
    for command in commands() {
        project.ok(command);
    }
    let last_dates = project.rows("results/last_dates.csv");
    let last = find(&last_dates, &[("country", "Pacifica")]);
    assert_eq!(last.text("last_date"), "2023-07-02");
    assert_eq!(last.text("signal"), "wastewater");

    let truths = project.rows("truth.csv");
    let burden = project.rows("results/burden.csv");
    for measure in ["hospitalisations", "deaths"] {
        let truth = find(&truths, &[("measure", measure)]).number("value");
        let found = find(&burden, &[("age_group", "all"), ("measure", measure)]);
        let interval = found.number("lower")..=found.number("upper");
        assert!(
            interval.contains(&truth),
            "{measure}: {truth} is outside {interval:?}"
        );
    }
}
