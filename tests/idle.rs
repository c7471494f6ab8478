//! The short way for a run with nothing to do, and each change that must close it.

use std::fs;
use std::time::Duration;

use crate::caching::change_deaths;
use crate::support::{Outcome, Project, stages};

const RUN: &str = "run --until burden";

/// A file's time is trusted once it is this old, even where times are whole seconds.
const SETTLED: Duration = Duration::from_millis(3100);

/// The note of the last run that looked up every node and had nothing to do.
fn note(project: &Project) -> Option<Vec<u8>> {
    let mut notes = fs::read_dir(project.path(".flow/records-v1/idle-v1")).ok()?;
    fs::read(notes.next()?.ok()?.path()).ok()
}

/// Runs until a run takes the short way, which shows in its leaving the note as it was.
fn come_to_rest(project: &Project) -> Outcome {
    let pause = Duration::from_millis(100);
    for _ in 0..SETTLED.div_duration_f64(pause) as u32 + 3 {
        let before = note(project);
        let outcome = project.ok(RUN);
        if before.is_some() && note(project) == before && project.nodes("ran").is_empty() {
            return outcome;
        }
        std::thread::sleep(pause);
    }
    panic!("no run took the short way");
}

/// Like [`come_to_rest`] after a change, when the note of an earlier rest may still be there.
fn rest_again(project: &Project) {
    fs::remove_dir_all(project.path(".flow/records-v1/idle-v1")).unwrap();
    come_to_rest(project);
}

#[test]
fn the_short_way_prints_and_records_what_the_long_way_does() {
    let project = Project::with_files();
    project.ok(RUN);
    let long = project.ok(RUN);
    let (mut expected, files) = (project.record(), project.outputs("results"));
    let short = come_to_rest(&project);
    let record = project.record();
    for field in ["id", "started", "seconds"] {
        assert_ne!(record[field], expected[field]);
        expected[field] = record[field].clone();
    }
    assert_eq!(record, expected);
    assert_eq!(project.outputs("results"), files);
    assert_eq!(short.stderr, long.stderr);
    let table = |outcome: &Outcome| outcome.stdout.split("\nRun ").next().unwrap().to_owned();
    assert_eq!(table(&short), table(&long));
    project.ok("log").prints(&[record["id"].as_str().unwrap()]);
}

#[test]
fn a_changed_file_setting_or_flag_closes_the_short_way() {
    let project = Project::with_files();
    come_to_rest(&project);
    change_deaths(&project);
    assert!(project.ran(RUN).contains("burden/Synthetic-Fictivia"));

    rest_again(&project);
    project.configure("burden.immune_escape = 0.3");
    assert_eq!(stages(&project.ran(RUN)), ["burden", "tables"]);

    rest_again(&project);
    assert!(stages(&project.ran(&format!("{RUN} --seed 2"))).contains(&"simulate"));

    rest_again(&project);
    project.ok("run --until clean");
    assert!(!project.path("results/burden.csv").exists());

    rest_again(&project);
    project.ok(&format!("{RUN} --out elsewhere"));
    assert_eq!(project.outputs("elsewhere"), project.outputs("results"));

    rest_again(&project);
    let forced = project.ran(&format!("{RUN} -R burden"));
    assert_eq!(stages(&forced), ["burden"]);
}

#[test]
fn a_changed_output_folder_or_cache_closes_the_short_way() {
    let project = Project::with_files();
    come_to_rest(&project);
    let files = project.outputs("results");
    fs::remove_file(project.path("results/burden.csv")).unwrap();
    project.ok(RUN);
    assert_eq!(project.outputs("results"), files);

    rest_again(&project);
    project.edit("results/burden.csv", |text| text.replace('1', "2"));
    project.ok(RUN).says(&["burden.csv: was edited"]);
    fs::remove_file(project.path("results/burden.csv.orig")).unwrap();
    assert_eq!(project.outputs("results"), files);
    assert!(!project.ok(RUN).stderr.contains("was edited"));

    rest_again(&project);
    let hash = &files["burden.csv"];
    let blob = format!(".flow/blobs-v1/{}/{hash}", &hash[..1]);
    fs::remove_file(project.path(&blob)).unwrap();
    assert_eq!(Vec::from_iter(project.ran(RUN)), ["tables/burden"]);

    // The results on the screen are read from the cache, so damage to them cannot pass unseen.
    rest_again(&project);
    let record = project.record();
    let mut nodes = record["nodes"].as_array().unwrap().iter();
    let node = nodes.find(|node| node["stage"] == "burden").unwrap();
    let key = node["key"].as_str().unwrap();
    project.write(&format!(".flow/records-v1/nodes-v1/{key}"), "damaged");
    project.ok(RUN).says(&["making it again"]);
    assert_eq!(Vec::from_iter(project.nodes("ran")), [node["id"].clone()]);
}

#[test]
fn a_project_with_an_own_stage_always_takes_the_long_way() {
    let project = Project::empty();
    let stage =
        "[stages.copy]\ncommand = [\"cp\", \"in.txt\", \"out.txt\"]\noutputs = [\"out.txt\"]";
    project.write("flow.toml", stage);
    project.write("in.txt", "text");
    for _ in 0..3 {
        project.ok("run");
        std::thread::sleep(Duration::from_millis(100));
    }
    assert_eq!(note(&project), None);
}
