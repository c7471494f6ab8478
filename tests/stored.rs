//! What earlier versions stored must open whole, and serve all that it safely can.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{Outcome, Project, find, stages};

/// A run of the analysis, with the export that it was imported from.
const ANALYSIS: &str = "format-1.tar.gz";
/// A run of two own stages, one of which reads a built-in table.
const OWN_STAGES: &str = "format-1-own.tar.gz";

/// The same, from a release that watched the programs but showed them only their inputs.
const WATCHED_STAGES: &str = "format-1-watched-own.tar.gz";

const RUN_ANALYSIS: &str = "run --snapshot demo --until burden --offline";

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/fixtures")
        .join(name)
}

pub fn unpack(name: &str) -> Project {
    let project = Project::empty();
    let mut tar = Command::new("tar");
    Outcome::of(
        tar.arg("-xzf")
            .arg(fixture(name))
            .current_dir(project.path("")),
    )
    .exits(0);
    project
}

fn run_id(project: &Project) -> String {
    project.record()["id"].as_str().unwrap().to_owned()
}

fn deaths(project: &Project) -> f64 {
    find(
        &project.rows("results/burden.csv"),
        &[("age_group", "all"), ("measure", "deaths")],
    )
    .number("median")
}

#[test]
fn an_old_cache_is_sound_and_still_explains_its_runs() {
    let project = unpack(ANALYSIS);
    let old = run_id(&project);
    project.ok("cache verify");
    project
        .ok("snapshot verify demo --offline")
        .prints(&["0 failed"]);
    project
        .ok("log")
        .prints(&[&old, "succeeded", "40 ran, 9 cached"]);
    project
        .ok("why burden")
        .prints(&[&format!("ran in run {old}"), "no earlier run"]);
    project
        .ok(&format!("diff {old} results"))
        .prints(&["2 of 2 results are unchanged"]);
}

#[test]
fn an_old_cache_serves_its_pinned_data_but_no_result_of_other_code() {
    let project = unpack(ANALYSIS);
    let (old, downloads) = (run_id(&project), project.nodes("cached"));
    assert_eq!((stages(&downloads), downloads.len()), (vec!["fetch"], 9));

    let run = project.ok(RUN_ANALYSIS).says(&["recorded run"]);
    assert!(!run.stderr.contains("damaged"), "{}", run.stderr);
    assert_eq!(project.nodes("cached"), downloads);
    let ran = project.nodes("ran");
    for stage in ["read", "clean", "deconvolve", "simulate", "burden"] {
        assert!(stages(&ran).contains(&stage), "{stage} did not run");
    }
    project.ok("log").prints(&[&old, &run_id(&project)]);
    project.ok("why burden").prints(&["code changed"]);
    project
        .ok(&format!("diff {old} latest"))
        .prints(&["code differs in", "burden"]);
    assert_eq!(project.ran(RUN_ANALYSIS), BTreeSet::new());
}

#[test]
fn own_stages_of_the_first_protocol_rerun_once_and_say_why() {
    let project = unpack(OWN_STAGES);
    let (old, total) = (run_id(&project), project.read("results/total/total.txt"));
    project.ok("cache verify");
    std::fs::remove_dir_all(project.path("results")).unwrap();

    let ran = project.ran("run --until total --offline");
    assert!(stages(&ran).contains(&"clean"), "{ran:?}");
    for node in ["draw/north", "draw/south", "total"] {
        assert!(
            ran.contains(node),
            "{node} was served without its environment"
        );
    }
    assert_eq!(project.read("results/total/total.txt"), total);
    project
        .ok("why total")
        .prints(&[&old, "came from an earlier flow", "only once"]);
    assert_eq!(project.ran("run --until total --offline"), BTreeSet::new());

    project.write("note.txt", "edited\n");
    let ran = project.ran("run --until total --offline");
    assert_eq!(stages(&ran), ["draw", "files", "total"]);
}

#[test]
fn own_stages_that_saw_only_their_inputs_are_served_with_a_warning_until_accepted() {
    let project = unpack(WATCHED_STAGES);
    let (old, run) = (run_id(&project), "run --until draw --offline");
    project.ok("cache verify");
    project.ok("why draw").prints(&[&old]);
    (project.ok(run)).says(&["an earlier flow made this", "`--accept draw`"]);
    assert!(project.nodes("cached").contains("draw/north"));

    let accepted = project.ok(&format!("{run} --accept draw"));
    assert!(!accepted.stderr.contains("an earlier flow"));
    assert!(project.nodes("cached").contains("draw/north"));
    assert!(
        project
            .read("results/draw/north/draw.txt")
            .starts_with("north 7 ")
    );
}

#[test]
fn an_old_export_is_imported_and_runs() {
    let (old, project) = (unpack(ANALYSIS), Project::empty());
    Outcome::of(
        project
            .command("snapshot import")
            .arg(old.path("export.zip")),
    )
    .exits(0);
    project.ok(RUN_ANALYSIS).says(&["recorded run"]);
    // Later code may draw other random numbers, but must analyse the same thing.
    assert!((deaths(&project) / deaths(&old) - 1.0).abs() < 0.1);
}

#[test]
fn an_old_caches_pinned_data_move_to_where_a_backup_takes_them() {
    let old = unpack(ANALYSIS);
    assert!(old.path(".flow/CACHEDIR.TAG").exists());
    old.ok("cache verify");

    let restored = Project::empty();
    let backup = restored.path("backup.tar");
    let tar = |flags: &[&str], project: &Project| {
        let mut tar = Command::new("tar");
        tar.args(flags).arg(&backup).arg(".");
        Outcome::of(tar.current_dir(project.path(""))).exits(0);
    };
    tar(&["--exclude-caches", "-cf"], &old);
    tar(&["-xf"], &restored);
    restored
        .ok("cache size")
        .prints(&["in 13 files\nresults      0 B"]);
    restored
        .ok("snapshot verify demo --offline")
        .prints(&["0 failed"]);
}

#[test]
fn a_released_pin_lets_its_data_go_and_an_unknown_name_releases_nothing() {
    let project = unpack(ANALYSIS);
    project
        .ok("cache pins")
        .prints(&["snapshot demo", "13 files"]);
    project
        .flow("cache unpin demo dmeo")
        .exits(2)
        .says(&["no pin `dmeo`", "demo"]);
    project.ok("cache unpin demo -n").prints(&["would release"]);
    let pinned_files = || {
        project.ok("cache gc");
        std::fs::read_dir(project.path(".flow/pinned-v1")).map_or(0, Iterator::count)
    };
    project.ok("cache verify");
    assert_eq!(pinned_files(), 13);

    project.ok("cache unpin demo").prints(&["released"]);
    assert_eq!(project.ok("cache pins").stdout, "");
    assert_eq!(pinned_files(), 0);
    project.ok("cache size").prints(&["pinned data  0 B"]);
    project
        .ok("snapshot verify demo --offline")
        .prints(&["0 failed"]);
}
