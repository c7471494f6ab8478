//! What earlier versions stored must open whole.

use std::process::Command;

use crate::support::{Outcome, Project, find};

fn unpacked() -> impl Iterator<Item = Project> {
    let fixtures =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures")).unwrap();
    let archives: Vec<_> = fixtures.map(|file| file.unwrap().path()).collect();
    assert!(!archives.is_empty());
    archives.into_iter().map(|archive| {
        let project = Project::empty();
        Outcome::of(
            Command::new("tar")
                .arg("-xzf")
                .arg(archive)
                .current_dir(project.path("")),
        )
        .exits(0);
        project
    })
}

fn deaths(project: &Project) -> f64 {
    find(
        &project.rows("results/burden.csv"),
        &[("age_group", "all"), ("measure", "deaths")],
    )
    .number("median")
}

#[test]
fn an_old_cache_keeps_its_data_its_results_and_its_records() {
    for project in unpacked() {
        project.ok("cache verify");
        project
            .ok("diff results results")
            .prints(&["2 of 2 results are unchanged"]);
        let run = project
            .ok("run --snapshot demo --until burden --offline --out again")
            .says(&["recorded run"]);
        assert!(!run.stderr.contains("damaged"));
        project.ok("diff results again");
    }
}

#[test]
fn an_old_export_is_imported_and_runs() {
    for old in unpacked() {
        let project = Project::empty();
        Outcome::of(
            project
                .command("snapshot import")
                .arg(old.path("export.zip")),
        )
        .exits(0);
        project
            .ok("run --snapshot demo --until burden --offline")
            .says(&["recorded run"]);
        // Later code may draw other random numbers, but must analyse the same thing.
        assert!((deaths(&project) / deaths(&old) - 1.0).abs() < 0.1);
    }
}
