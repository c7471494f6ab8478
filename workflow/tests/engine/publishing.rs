//! The output folder.

use std::fs::{self, File};
use std::os::unix::fs::MetadataExt;

use flow_workflow::{Event, Outcome, RunRecord, run};
use serde_json::{Value, json};

use crate::world::{World, block_on, files, graph_from, writing};

#[test]
fn files_of_an_earlier_run_go_and_the_users_stay() {
    let world = World::new();
    let earlier = [
        ("out/deep/down/a", "a"),
        ("out/edited", "b"),
        ("out/c", "c"),
    ];
    world.ran(&graph_from([writing("w", &earlier)]));
    world.write("out/notes", "mine");
    world.write("out/edited", "mine now");
    let record = world.run(&graph_from([writing("w", &[("out/c", "c")])]));
    let left = files(&world.path("out")).into_keys();
    let left: Vec<_> = left
        .map(|path| path.file_name().unwrap().to_owned())
        .collect();
    assert_eq!(
        left,
        [".flow-published", "c", "edited", "notes", "run.json"]
    );
    assert!(!world.path("out/deep").exists());
    assert!(
        record.warnings[0]
            .message
            .ends_with("edited: not from this run; kept because it was edited")
    );
}

#[test]
fn a_file_that_is_right_is_left_alone_and_one_in_the_way_is_kept() {
    let (world, graph) = (
        World::new(),
        graph_from([writing("w", &[("out/a.csv", "ours")])]),
    );
    world.write("out/a.csv", "theirs");
    assert!(
        world.run(&graph).warnings[0]
            .message
            .contains("was not written by flow")
    );
    assert_eq!(
        [world.read("out/a.csv"), world.read("out/a.csv.orig")],
        ["ours", "theirs"]
    );
    let inode = || fs::metadata(world.path("out/a.csv")).unwrap().ino();
    let before = inode();
    assert!(world.run(&graph).warnings.is_empty());
    assert_eq!(inode(), before);
    world.write("out/a.csv", "0urs");
    assert_eq!(
        (&*world.ran(&graph), &*world.read("out/a.csv")),
        ("", "ours")
    );
    assert_eq!(world.read("out/a.csv.orig"), "theirs");
}

#[test]
fn a_path_that_leaves_the_folder_or_is_flows_own_is_refused() {
    for name in [
        "out/../a",
        "out//tmp/a",
        "out/",
        "out/a\nb",
        "out/run.json",
        "out/.flow-published",
    ] {
        let record = World::new().run(&graph_from([writing("w", &[(name, "x")])]));
        assert_eq!(record.failures[0].node, Some("w".into()), "{name}");
    }
}

#[test]
fn two_nodes_cannot_publish_one_path() {
    let world = World::new();
    world.ran(&graph_from([writing("a", &[("out/t", "old")])]));
    let record = world.run(&graph_from([
        writing("a", &[("out/t", "a")]),
        writing("b", &[("out/t", "b")]),
    ]));
    assert_eq!(record.failures[0].message, "a and b both publish `t`");
    assert!(!world.path("out/t").exists());
}

#[test]
fn a_run_waits_for_another_that_is_publishing() {
    let world = World::new();
    world.write("out/.flow-published", "");
    let other = File::open(world.path("out/.flow-published")).unwrap();
    other.lock().unwrap();
    let mut published_meanwhile = None;
    let record = block_on(run(
        &world.graph(),
        &world.store(),
        &world.options,
        |event| {
            if let Event::Waiting(folder) = event {
                published_meanwhile = Some(folder.join("total.txt").exists());
                other.unlock().unwrap();
            }
        },
    ));
    assert_eq!(
        (record.unwrap().outcome, published_meanwhile),
        (Outcome::Succeeded, Some(false))
    );
}

#[test]
fn run_json_is_the_stored_record_with_the_callers_fields() {
    let mut world = World::new();
    world.options.snapshot = Some("demo".into());
    world.options.parameters = json!({"share": 0.1 + 0.2});
    world.options.extra.insert("synthetic".into(), json!(true));
    let record = world.run(&world.graph());
    let text = world.read("out/run.json");
    assert_eq!(serde_json::from_str::<RunRecord>(&text).unwrap(), record);
    assert_eq!(world.history().find("latest").unwrap(), record);
    let written: Value = serde_json::from_str(&text).unwrap();
    let fields: Vec<_> = written["nodes"][0].as_object().unwrap().keys().collect();
    assert_eq!(fields, ["id", "key", "seconds", "stage", "status"]);
    assert_eq!(written["synthetic"], true);
    assert_eq!(
        written["inputs"]["fetch"],
        blake3::hash(b"north,1\nsouth,2\n").to_hex().as_str()
    );
}

#[test]
fn the_last_good_results_stay_whole_under_their_date_until_a_run_succeeds() {
    let world = World::new();
    let good = world.run(&world.graph());
    let folder = format!("out/last-good-{}", good.started.strftime("%Y-%m-%d"));
    let record = world.read("out/run.json");
    for bad in ["north,-1\nsouth,2\n", "north,-2\nsouth,2\n"] {
        world.write("counts.csv", bad);
        let failed = world.run(&world.graph());
        assert!(!failed.succeeded() && failed.warnings[0].message.ends_with(&folder));
        assert!(!world.path("out/total.txt").exists());
        assert_eq!(world.read(&format!("{folder}/total.txt")), "30");
        assert_eq!(world.read(&format!("{folder}/run.json")), record);
    }
    world.write("counts.csv", "north,2\nsouth,2\n");
    world.ran(&world.graph());
    assert!(!world.path(&folder).exists());
}

#[test]
fn the_last_good_results_are_the_runs_own_and_outlast_a_failure_to_publish() {
    let world = World::new();
    let good = world.run(&graph_from([writing("a", &[("out/in/t", "old")])]));
    world.write("out/in/t", "edited");
    world.run(&graph_from([
        writing("a", &[("out/u", "a")]),
        writing("b", &[("out/u", "b")]),
    ]));
    let kept = format!("out/last-good-{}/in/t", good.started.strftime("%Y-%m-%d"));
    assert_eq!(
        [world.read(&kept), world.read("out/in/t")],
        ["old", "edited"]
    );
}
