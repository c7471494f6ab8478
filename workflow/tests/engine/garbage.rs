//! Garbage collection.

use flow_workflow::{Cleaned, Cleaning, Graph, Node, collect_garbage};

use crate::world::{World, eventually, files, graph_from};

fn clean(world: &World, budget: Option<u64>, dry_run: bool) -> Cleaned {
    let cleaning = Cleaning {
        budget,
        dry_run,
        project: Some(world.path("")),
    };
    // A process that another test is starting holds a copy of the lock until it has started.
    let cleaned = std::cell::OnceCell::new();
    let attempt = || collect_garbage(&world.path("cache"), &cleaning);
    assert!(eventually(
        || attempt().is_ok_and(|done| cleaned.set(done).is_ok())
    ));
    cleaned.into_inner().unwrap()
}

fn bulky(fill: u8) -> Graph {
    graph_from([Node::compute(
        "bulk",
        "bulk",
        "1",
        fill,
        |&fill, context| context.write_bytes("b", [fill; 50_000]),
    )])
}

#[test]
fn the_least_recently_used_goes_first_and_a_dry_run_only_says_so() {
    let world = World::new();
    for fill in [1, 2, 3, 1] {
        world.run(&bulky(fill));
    }
    let before = files(&world.path("cache"));
    let foretold = clean(&world, Some(120_000), true);
    assert_eq!(files(&world.path("cache")), before);
    let cleaned = clean(&world, Some(120_000), false);
    assert_eq!(
        (cleaned.removed, cleaned.removed.bytes),
        (foretold.removed, 50_000)
    );
    assert_eq!(world.store().size().unwrap().total, cleaned.kept);
    assert_eq!(
        [1, 3, 2].map(|fill| world.ran(&bulky(fill))),
        ["", "", "bulk"]
    );
}

#[test]
fn pins_run_records_and_what_another_project_needs_survive_any_budget() {
    let mut world = World::new();
    let pinned = world.store().put(b"a snapshot").unwrap();
    world.store().pin("snapshot", [pinned]).unwrap();
    world.run(&bulky(1));
    world.options.project = world.path("other");
    world.run(&bulky(2));
    world.run(&bulky(3));
    world.write("counts.csv", "north,-1\nsouth,2\n");
    assert!(!world.run(&world.graph()).succeeded());
    assert!(clean(&world, Some(0), false).over_budget);
    assert!(world.store().contains(pinned));
    assert_eq!(world.history().runs().unwrap().count(), 3);
    assert_eq!(
        crate::world::ids(&world.run(&world.graph()), flow_workflow::Status::Ran),
        ""
    );
    assert_eq!(
        [1, 2, 3].map(|fill| world.ran(&bulky(fill))),
        ["bulk", "bulk", ""]
    );
}

#[test]
fn leftovers_go_but_not_while_the_cache_is_open() {
    let world = World::new();
    world.ran(&world.graph());
    world.write("cache/tmp-v1/killed/half", "half");
    let running = world.store();
    let refusal = collect_garbage(&world.path("cache"), &Cleaning::default()).unwrap_err();
    assert!(
        refusal
            .message
            .ends_with("a running process is using this cache")
    );
    drop(running);
    assert_eq!(clean(&world, None, false).removed.files, 1);
    assert!(!world.path("cache/tmp-v1/killed").exists());
    assert_eq!(world.ran(&world.graph()), "");
}

#[test]
fn a_folder_that_is_no_cache_is_left_alone() {
    let world = World::new();
    world.write("cache/tmp-v1/notes", "mine");
    let before = files(&world.path(""));
    assert_eq!(clean(&world, Some(0), false).removed.files, 0);
    assert_eq!(files(&world.path("")), before);
}

#[test]
fn no_result_goes_while_a_record_that_may_have_kept_it_is_damaged() {
    let mut world = World::new();
    world.options.project = world.path("other");
    world.run(&bulky(1));
    for record in files(&world.path("cache/records-v1/runs-v1")).into_keys() {
        std::fs::write(record, "torn").unwrap();
    }
    let cleaning = Cleaning {
        budget: Some(0),
        project: Some(world.path("")),
        dry_run: false,
    };
    let is_refused = || {
        collect_garbage(&world.path("cache"), &cleaning)
            .is_err_and(|refusal| refusal.message.contains("this record is damaged"))
    };
    assert!(eventually(is_refused));
    // Neither setting the record aside nor clearing leftovers makes it forgotten.
    assert_eq!(world.store().verify().unwrap().damaged.len(), 1);
    assert_eq!(clean(&world, None, false).removed.files, 0);
    assert!(eventually(is_refused));

    assert_eq!(world.ran(&bulky(1)), "");
    assert_eq!(clean(&world, Some(0), false).removed.bytes, 4);
    assert_eq!(world.ran(&bulky(1)), "");
}

#[test]
fn what_is_left_of_damaged_pinned_data_stays_until_they_are_back() {
    let world = World::new();
    let pinned = world.store().put(b"a snapshot").unwrap();
    world.store().pin("snapshot", [pinned]).unwrap();
    std::fs::write(world.store().blob_path(pinned), "a snapshoT").unwrap();
    assert!(!world.store().contains(pinned));
    assert_eq!(clean(&world, Some(0), false).removed.files, 0);
    assert_eq!(
        world.read(&format!("cache/damaged-v1/{pinned}")),
        "a snapshoT"
    );
    world.store().put(b"a snapshot").unwrap();
    assert_eq!(clean(&world, None, false).removed.files, 1);
}
