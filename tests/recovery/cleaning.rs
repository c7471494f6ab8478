//! `flow cache size` and `flow cache gc`.

use flow_workflow::Store;
use serde_json::Value;

use super::*;

fn json(project: &Project, arguments: &str) -> Value {
    serde_json::from_str(&project.ok(&format!("cache {arguments} --json")).stdout).unwrap()
}

/// Whether a gated project's stage has to run for this note.
fn reruns(owner: &Project, project: &Project, note: &str) -> bool {
    project.write("note.txt", note);
    pass(&mut on_cache_of(owner, project, "run"));
    project.nodes("ran").contains("copy")
}

#[test]
fn the_least_recently_used_go_until_the_budget_is_met() {
    let project = gated("");
    let [a, b, c] = ["a", "b", "c"].map(|letter| letter.repeat(50_000));
    for note in [&a, &b, &c, &a] {
        reruns(&project, &project, note);
    }
    let files = files_under(&project.path(".flow"));
    let size = json(&project, "size")["total"]["bytes"].as_u64().unwrap();
    assert!((300_000..349_000).contains(&size), "{size}");

    let foreseen = json(&project, "gc --max-size 0.249MB -n");
    project.ok("cache gc").says(&["--max-size"]);
    assert_eq!(files_under(&project.path(".flow")), files);
    let done = json(&project, "gc --max-size 249kB");
    assert_eq!(
        (&done["removed"], &done["kept"]),
        (&foreseen["removed"], &json(&project, "size")["total"])
    );
    assert!(done["kept"]["bytes"].as_u64().unwrap() <= 249_000);
    assert_eq!(
        [a, c, b].map(|note| reruns(&project, &project, &note)),
        [false, false, true]
    );
}

#[test]
fn pinned_data_and_another_projects_results_outlast_any_budget() {
    let (mine, theirs) = (gated(""), gated(""));
    reruns(&mine, &mine, "mine");
    reruns(&mine, &theirs, "theirs");
    let open = || Store::open(mine.path(".flow")).unwrap();
    let pinned = open().put(b"the last copy").unwrap();
    open().pin("data", [pinned]).unwrap();

    mine.ok("cache gc --max-size 0")
        .prints(&["over the budget"]);
    assert!(open().contains(pinned));
    assert!(!reruns(&mine, &theirs, "theirs"));
    assert!(reruns(&mine, &mine, "mine"));
}

#[test]
fn nothing_is_removed_under_a_running_process() {
    let (mine, theirs) = (gated("mine"), gated("theirs"));
    let held = Held::start(&mut on_cache_of(&mine, &theirs, "run")).at_gate();
    let files = files_under(&mine.path(".flow/blobs-v1"));
    mine.flow("cache gc --max-size 0")
        .exits(1)
        .says(&["a running process", "try again"]);
    mine.ok("cache verify");
    assert!(!files.is_empty() && files.iter().all(|file| file.exists()));
    held.release().exits(0);
    assert_eq!(theirs.read("results/copy/copy.txt"), "THEIRS");
}

#[test]
fn a_killed_runs_leftovers_are_cleared() {
    let project = gated("note");
    drop(Held::start(&mut project.command("run")).at_gate());
    assert_ne!(json(&project, "size")["leftovers"]["files"], 0);
    project.ok("cache gc");
    assert_eq!(json(&project, "size")["leftovers"]["files"], 0);
}

#[test]
fn a_folder_that_is_no_cache_is_left_as_it_is() {
    let project = Project::empty();
    project.write("mine/tmp-v1/file", "mine");
    for action in ["size", "verify", "gc --max-size 0"] {
        project
            .ok(&format!("cache {action} --cache mine"))
            .says(&["no cache here"]);
    }
    assert_eq!(
        files_under(&project.path("")),
        [project.path("mine/tmp-v1/file")]
    );
    for size in ["lots", "-1", "2,5GB"] {
        project
            .flow(&format!("cache gc --max-size={size}"))
            .exits(2)
            .says(&["such as 2GB"]);
    }
}
