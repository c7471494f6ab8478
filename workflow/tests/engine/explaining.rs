//! Why, diff, log and the dry run.

use flow_workflow::{Comparison, Digest, Reason, Store, plan};

use crate::world::{Design, World, files};

/// Each node on the way to the root cause, with its first reason.
fn chain(world: &World, name: &str) -> Vec<String> {
    let causes = world.history().why(name).unwrap().remove(0).causes;
    causes
        .iter()
        .map(|cause| format!("{}: {}", cause.node, cause.reasons[0]))
        .collect()
}

#[test]
fn why_follows_a_change_to_its_source_even_after_cached_runs() {
    let world = World::new();
    world.ran(&world.graph());
    assert_eq!(chain(&world, "sum"), ["sum: no earlier run had this node"]);
    world.write("counts.csv", "north,1\nsouth,5\n");
    world.ran(&world.graph());
    world.ran(&world.graph());
    let chain = chain(&world, "sum");
    let [old, new] = ["north,1\nsouth,2\n", "north,1\nsouth,5\n"]
        .map(|text| Digest::of(text.as_bytes()).short());
    assert!(chain[0].starts_with("sum: input south from fit/south changed"));
    assert_eq!(
        chain[3..],
        [format!("fetch: content changed: {old} -> {new}")]
    );
}

#[test]
fn why_gives_each_reason_with_old_and_new_values() {
    let mut world = World::new();
    world.ran(&world.graph());
    world.options.seed = 7;
    let graph = world.graph_of(&Design {
        scale: 0.5,
        code: "2",
        ..Design::default()
    });
    let record = world.run(&graph);
    let whys = world.history().why("fit").unwrap();
    assert_eq!(whys.len(), 2);
    let reasons =
        "\n  code changed: 1 -> 2\n  parameter scale changed: 10.0 -> 0.5\n  seed changed: 0 -> 7";
    assert!(whys[0].to_string().ends_with(reasons), "{}", whys[0]);

    std::fs::remove_file(world.store().blob_path(record.published["total.txt"])).unwrap();
    world.options.forced = vec!["read".into()];
    world.ran(&graph);
    assert_eq!(chain(&world, "read"), [format!("read: {}", Reason::Forced)]);
    assert_eq!(chain(&world, "sum"), [format!("sum: {}", Reason::Lost)]);
    assert_eq!(
        world.history().why("summ").unwrap_err().hint.unwrap(),
        "did you mean `sum`?"
    );
}

#[test]
fn why_explains_a_failed_node() {
    let world = World::new();
    world.ran(&world.graph());
    world.write("counts.csv", "north,-1\nsouth,2\n");
    world.run(&world.graph());
    assert!(chain(&world, "fit/north")[2].starts_with("fetch: content changed"));
    world.run(&world.graph());
    assert_eq!(
        chain(&world, "fit/north"),
        [format!("fit/north: {}", Reason::FailedBefore)]
    );
}

#[test]
fn two_runs_are_found_by_prefix_and_compared() {
    let world = World::new();
    assert!(world.history().find("latest").is_err());
    let first = world.run(&world.graph());
    world.run(&world.graph_of(&Design {
        scale: 3.0,
        regions: vec!["north"],
        code: "1",
    }));
    let [old, new] = [&first.id[..8], "latest"].map(|name| world.history().find(name).unwrap());
    assert_eq!(
        Comparison::between(&world.store(), &old, &new).to_string(),
        "fit/north: parameter scale changed: 10.0 -> 3.0\nnodes with another key: fit/north, sum\n\
         nodes removed: fit/south\nfiles that differ: total.txt"
    );
    assert_eq!(
        world.history().find("").unwrap_err().message,
        "2 runs start with ``"
    );
}

#[test]
fn a_dry_run_tells_would_from_might_and_changes_nothing() {
    let world = World::new();
    let dry_run = |design: Design| {
        let before = files(&world.path(""));
        let store = Store::open_read_only(world.path("cache")).unwrap();
        let text = plan(&world.graph_of(&design), &store, &world.options)
            .unwrap()
            .to_string();
        assert_eq!(files(&world.path("")), before);
        text
    };
    assert!(dry_run(Design::default()).ends_with("5 would run, 0 might run, 0 cached"));
    assert!(!world.path("cache").exists() && !world.path("out").exists());
    world.ran(&world.graph());
    assert_eq!(
        dry_run(Design::default()),
        "0 would run, 0 might run, 5 cached"
    );
    assert_eq!(
        dry_run(Design {
            scale: 3.0,
            regions: vec!["north", "south"],
            code: "1"
        }),
        "would run fit/north: parameter scale changed: 10.0 -> 3.0\n\
         would run fit/south: parameter scale changed: 10.0 -> 3.0\n\
         might run sum: if fit/north changes\n2 would run, 1 might run, 2 cached"
    );
    world.write("counts.csv", "north,1\nsouth,9\n");
    assert!(dry_run(Design::default()).ends_with("2 would run, 3 might run, 0 cached"));
}
