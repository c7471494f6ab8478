//! Slips, their corrections, and what the report says of sources that have gone.

use super::*;

/// The file with the last count of Fictivia's oldest multiplied by `factor`.
fn with_last_count_times(good: &str, factor: f64) -> String {
    let is_oldest =
        |line: &&str| line.starts_with("Fictivia") && line.split(',').nth(5) == Some("85");
    let line = good.lines().rfind(is_oldest).unwrap();
    let mut cells: Vec<_> = line.split(',').map(str::to_owned).collect();
    cells[8] = (cells[8].parse::<f64>().unwrap() * factor).to_string();
    good.replace(line, &cells.join(","))
}

#[test]
fn an_extra_zero_is_refused_and_its_correction_is_taken_even_after_it_was_accepted() {
    let night = Night::first();
    let project = &night.project;
    let right = project.read("results/burden.csv");
    let slip = with_last_count_times(&project.read("world/coverage.csv"), 10.0);
    night.serve([Reply::ok(slip)]);
    let refused = project.flow(REFRESH).exits(3);
    refused.says(&["has jumped", "1000%", "deaths aged 85", "--accept coverage"]);
    assert_eq!(project.read("results/burden.csv"), right);

    project.ok(&format!("{REFRESH} --accept coverage"));
    assert_ne!(project.read("results/burden.csv"), right);
    night.serve([night.good()]);
    project.ok(REFRESH);
    assert_eq!(project.read("results/burden.csv"), right);
}

#[test]
fn the_reports_alert_is_true_of_tonight_although_no_data_changed() {
    let night = Night::first();
    let project = &night.project;
    let is_alerted = |command: &str, status| {
        project.flow(command).exits(status);
        (project.read("results/report.html")).contains("STALE: the source coverage")
    };
    let refresh = "refresh --country Fictivia";
    assert!(!is_alerted(refresh, 0));
    night.serve([Reply::status(404)]);
    assert!(is_alerted(refresh, 3) && is_alerted("run", 0));
    assert_eq!(night.snapshots().len(), 1);

    // This snapshot is pinned while the source is stale, and outlasts its recovery.
    project.configure("seed = 2");
    assert!(is_alerted(refresh, 3));
    night.serve([night.good()]);
    assert!(!is_alerted(refresh, 0) && !is_alerted("run", 0));
    assert_eq!(night.snapshots().len(), 2);
}

#[test]
fn a_source_that_is_dead_on_the_first_night_gives_way_to_its_pinned_copy() {
    let night = Night::unrefreshed();
    let project = &night.project;
    project.ok("run --until burden --country Fictivia");
    let right = project.read("results/burden.csv");
    let pinned = night.server.serve("/pinned.csv", [night.good()]);
    let hash = blake3::hash(project.read("world/coverage.csv").as_bytes());
    project.edit("world/snapshot.toml", |text| {
        let pin = format!("url = \"{pinned}\"\nblake3 = \"{hash}\"");
        text.replace("path = \"coverage.csv\"", &pin)
    });
    project.configure(&format!(
        "sources.coverage.url = \"{}\"",
        night.server.url("/deaths")
    ));

    project.flow(&format!("{REFRESH} --strict")).exits(1);
    let first = project.flow(REFRESH).exits(3);
    first.says(&["STALE: `coverage`", "of 2020-10-", "404"]);
    assert_eq!(project.read("results/burden.csv"), right);
    (project.ok("run --until burden --offline")).says(&["could not be refreshed"]);
    night.serve([night.good()]);
    project.ok(REFRESH);
}

#[test]
fn without_a_name_a_folder_refreshes_the_list_that_it_already_does() {
    let night = Night::first();
    let project = &night.project;
    project.edit("flow.toml", |text| {
        text.replace("snapshot = \"world/snapshot.toml\"", "")
    });
    // Offline, a wrong choice of list could ask no publisher.
    let refresh = project.flow(&format!("{REFRESH} --offline")).exits(3);
    refresh.prints(&["snapshot ours-20"]);
}
