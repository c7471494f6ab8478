//! Exports and imports, `--as-of`, and the variants that a configuration does not cover.

use crate::support::{Outcome, Project, find};

const RUN: &str = "run --until burden --country Examplia";

fn exported() -> Project {
    let project = Project::with_files();
    project.ok("snapshot export world/snapshot.toml out.zip --country Examplia --seed 5 --set burden.severity=2");
    project
}

fn import(from: &Project, name: &str) -> (Project, Outcome) {
    let project = Project::empty();
    let outcome = Outcome::of(project.command("snapshot import").arg(from.path(name)));
    (project, outcome)
}

#[test]
fn an_export_gives_the_same_bytes_on_an_empty_machine() {
    let origin = exported();
    origin.ok(&format!("{RUN} --seed 5 --set burden.severity=2"));
    origin.ok("snapshot verify out.zip").prints(&["is whole"]);
    let (copy, outcome) = import(&origin, "out.zip");
    outcome.exits(0).prints(&["--snapshot demo"]);
    copy.ok("snapshot verify demo --offline")
        .prints(&["0 failed"]);
    copy.ok("snapshot show demo")
        .prints(&["seed 5", "coverage.csv"]);
    copy.ok("run --snapshot demo --offline --until burden")
        .says(&["the same as in the recorded run"]);
    assert_eq!(copy.outputs("results"), origin.outputs("results"));

    copy.edit("data-snapshots/demo.results.json", |text| {
        let version = format!("\"{}\"", env!("CARGO_PKG_VERSION"));
        text.replace(&version, "\"0.0.1\"")
            .replace(&origin.outputs("results")["burden.csv"], &"0".repeat(64))
    });
    copy.ok("run --snapshot demo --offline --until burden")
        .says(&[
            "made by flow 0.0.1",
            "DIFFER from the recorded run's in burden.csv",
        ]);
}

#[test]
fn an_altered_export_is_refused_and_a_taken_name_is_not_overwritten() {
    let origin = exported();
    let mut bytes = std::fs::read(origin.path("out.zip")).unwrap();
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    origin.write("altered.zip", bytes);
    let (copy, outcome) = import(&origin, "altered.zip");
    outcome.exits(1).says(&["altered.zip", "hint:"]);
    assert!(!copy.path("data-snapshots").exists());

    origin.write("data-snapshots/demo.toml", "mine");
    origin
        .flow("snapshot import out.zip")
        .exits(1)
        .says(&["--name"]);
    origin
        .flow("snapshot import out.zip --name ../up")
        .exits(1)
        .says(&["cannot name"]);
    assert_eq!(origin.read("data-snapshots/demo.toml"), "mine");
}

#[test]
fn the_built_in_snapshots_load_and_plan() {
    let project = Project::empty();
    project
        .ok("snapshot list")
        .prints(&["2021-11-21", "2021-11-30", "demo", "live"]);
    project
        .ok("run -n --offline --snapshot 2021-11-30")
        .prints(&["fetch/rki-doses"]);
    project
        .flow("snapshot verify 2021-11-21 --offline")
        .exits(1)
        .says(&["fetch/coverage", "--mirror"]);
}

/// Changing every number after the date must change nothing.
#[test]
fn as_of_cuts_every_source() {
    let project = Project::warm();
    let run = "run --until burden --as-of 2020-08-30";
    project.ok(run);
    let before = project.outputs("results");
    let is_later = |line: &str| {
        let cells = || line.split(',').map(|cell| cell.trim_matches('"'));
        let week = cells()
            .filter_map(|cell| cell.strip_prefix("2020-"))
            .any(|rest| {
                rest.trim_start_matches('W')
                    .parse()
                    .is_ok_and(|week: u8| week > 35)
            });
        week || cells().any(|cell| {
            cell.ends_with(".09.2020")
                || cell.ends_with(".10.2020")
                || (cell.len() == 10 && ("2020-08-31".."2021").contains(&cell))
        })
    };
    for file in [
        "coverage",
        "ined",
        "who-daily",
        "ecdc-doses",
        "ecdc-variants",
    ] {
        project.edit(&format!("world/{file}.csv"), |text| {
            text.lines()
                .filter(|line| !is_later(line))
                .map(|line| format!("{line}\n"))
                .collect()
        });
    }
    project.ok(run);
    assert_eq!(project.outputs("results"), before);
    assert!(
        project
            .read("results/infections.csv")
            .lines()
            .last()
            .unwrap()
            .contains("2020-08-30")
    );
}

/// One row for each sequence: an early lineage, then Delta, then one that is not listed.
fn gisaid() -> String {
    let mut text = String::from("Accession ID\tCollection date\tLocation\tHost\tPango lineage\n");
    for (month, lineages) in [
        (3, ["B.1", "B.1"]),
        (5, ["B.1", "AY.4"]),
        (7, ["AY.4", "AY.4"]),
        (9, ["AY.4", "BA.1"]),
        (10, ["BA.1", "BA.1"]),
    ] {
        for number in 0..60 {
            text += &format!(
                "EPI_{month}_{number}\t2020-{month:02}-14\tEurope / Examplia / Town\tHuman\t{}\n",
                lineages[number % 2]
            );
        }
    }
    text
}

#[test]
fn an_unlisted_lineage_that_takes_over_is_never_counted_in_silence() {
    let project = Project::with_files();
    project.write("metadata.tsv", gisaid());
    project.configure("sources.own = { path = \"metadata.tsv\", reader = \"gisaid\" }\ncountries.Synthetic-Examplia.inputs.variants = \"own\"");
    project
        .ok("run --country Examplia")
        .says(&["CAUTION", "chiefly BA.1"]);
    assert!(project.read("results/report.html").contains("chiefly BA.1"));
    assert!(
        !project
            .ok(&format!("{RUN} --as-of 2020-08-01"))
            .stderr
            .contains("CAUTION")
    );

    let dose = "{ infection = 0.1, disease = 0.2, hospitalisation = 0.6, death = 0.7 }";
    project.configure(&format!("[variants.groups.Omicron]\nlineages = [\"BA.*\"]\neffectiveness = {{ a1 = {dose}, a2 = {dose}, b1 = {dose}, b2 = {dose} }}"));
    assert!(!project.ok(RUN).stderr.contains("CAUTION"));
    assert!(
        find(
            &project.rows("results/variants.csv"),
            &[("date", "2020-10-28"), ("variant", "Omicron")]
        )
        .number("share")
            > 0.9
    );
    project
        .ok(&format!("{RUN} --set variants.covered_until=2020-10-01"))
        .says(&["CAUTION", "Omicron, of boosters or of waning"]);
}

#[test]
fn a_partial_export_says_how_far_it_runs_and_no_other_file_is_overwritten() {
    let origin = Project::with_files();
    let export = "snapshot export world/snapshot.toml --country Examplia --until burden";
    origin.ok(&format!("{export} out.zip"));
    origin.ok(&format!("{export} out.zip"));
    let (copy, outcome) = import(&origin, "out.zip");
    outcome.exits(0).prints(&["--offline --until burden"]);
    copy.ok("snapshot verify demo --offline")
        .prints(&["0 failed"]);

    origin.configure("stages.s.command = ['true']");
    let own = origin.flow("snapshot export --until s");
    own.exits(2).says(&["cannot hold the own stage `s`"]);

    origin.write("notes.txt", "mine");
    origin
        .flow(&format!("{export} notes.txt"))
        .exits(1)
        .says(&["notes.txt: it exists"]);
    assert_eq!(origin.read("notes.txt"), "mine");
}

#[test]
fn an_import_is_not_warned_of_the_other_methods_values_that_were_frozen_in_it() {
    let origin = Project::with_files();
    let export = "snapshot export world/snapshot.toml out.zip --country Examplia --until clean";
    origin.ok(&format!("{export} --set waning.survey_sd=0.123"));
    let imported = import(&origin, "out.zip").1.exits(0);
    assert!(!imported.stderr.contains("no effect"), "{imported:?}");
}
