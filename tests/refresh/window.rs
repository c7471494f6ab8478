//! Sources that are moving windows.

use std::ops::Range;

use super::*;
use crate::support::Outcome;

/// The header and those rows of a file whose `column` has one of these of its dates, counted in
/// the order that `key` gives.
pub fn weeks_of(text: &str, column: usize, key: fn(&str) -> String, weeks: Range<usize>) -> String {
    let date = |line: &str| {
        let cell = line.split(',').nth(column)?;
        cell.starts_with(|first: char| first.is_ascii_digit())
            .then(|| key(cell))
    };
    let dates = std::collections::BTreeSet::from_iter(text.lines().filter_map(date));
    let shown = Vec::from_iter(dates.into_iter().take(weeks.end).skip(weeks.start));
    let lines = (text.lines()).filter(|line| date(line).is_none_or(|date| shown.contains(&date)));
    lines.fold(String::new(), |file, line| file + line + "\n")
}

/// Exports the snapshot, and requires that a folder with nothing else makes the same tables of it.
pub fn assert_reproduces(project: &Project, snapshot: &str) {
    let elsewhere = Project::empty();
    let mut export = project.command(&format!(
        "snapshot export {snapshot} --until burden --offline"
    ));
    Outcome::of(export.arg(elsewhere.path("night.zip"))).exits(0);
    elsewhere.ok("snapshot import night.zip");
    let again = elsewhere.ok(&format!(
        "run --snapshot {snapshot} --until burden --offline"
    ));
    again.says(&["tables are the same as in the recorded run"]);
}

#[test]
fn windows_over_many_nights_give_what_the_whole_file_gives() {
    let night = Night::unrefreshed();
    let project = &night.project;
    project.ok("run --until burden --country Fictivia");
    let (right, whole) = (
        project.read("results/burden.csv"),
        project.read("world/coverage.csv"),
    );
    change_deaths(project);
    let unrevised = project.read("world/coverage.csv");
    let weeks = |text, weeks| weeks_of(text, 3, |date| date.rsplit('.').collect(), weeks);
    project.write("world/coverage.csv", weeks(&whole, 0..24));
    let url = night.server.url("/deaths");
    project.configure(&format!(
        "sources.coverage = {{ url = '{url}', window = true }}"
    ));

    for file in [
        weeks(&whole, 20..28),
        weeks(&whole, 26..30),
        weeks(&unrevised, 29..32),
        weeks(&whole, 29..99),
    ] {
        night.serve([Reply::ok(file)]);
        project.ok(REFRESH).prints(&["Pinned"]);
    }
    assert_eq!(project.read("results/burden.csv"), right);
    let last = night.snapshots().pop().unwrap();
    let manifest = project.read(&format!("data-snapshots/{last}.toml"));
    // The third night's copy has nothing that the fourth's lacks, so it is not kept.
    assert_eq!(manifest.matches("[[sources.coverage.earlier]]").count(), 3);

    project
        .flow(&format!("{REFRESH} --detailed-status"))
        .exits(4);
    project.ok("cache gc --max-size 0");
    assert_reproduces(project, &last);
}

#[test]
fn a_table_without_dates_cannot_be_a_window() {
    let project = Project::with_files();
    let refused = project
        .flow("config --set sources.ifr.window=true")
        .exits(2);
    refused.says(&["sources.ifr.window", "cannot be joined"]);
}
