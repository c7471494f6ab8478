//! Failed nodes, with and without keeping going.

use flow_workflow::{Node, Outcome, Port, Status};

use crate::world::{Design, World, graph_from, ids, writing};

#[test]
fn a_failure_stops_the_run_and_leaves_no_stale_table() {
    let mut world = World::new();
    world.options.jobs = 1;
    world.ran(&world.graph());
    world.write("counts.csv", "north,-1\nsouth,3\n");
    let record = world.run(&world.graph());
    assert_eq!(ids(&record, Status::Failed), "fit/north");
    assert_eq!(ids(&record, Status::Skipped), "fit/south sum");
    assert_eq!(record.failures[0].hint.as_deref(), Some("mend it"));
    assert!(!world.path("out/total.txt").exists());
    let written: serde_json::Value = serde_json::from_str(&world.read("out/run.json")).unwrap();
    assert_eq!(written["outcome"], "failed");
    assert_eq!(written["nodes"][2]["status"], "failed");
}

#[test]
fn keeping_going_finishes_the_rest_and_the_partial_sum_is_not_reused() {
    let mut world = World::new();
    world.options.keep_going = true;
    world.write("counts.csv", "north,-1\nsouth,2\n");
    let record = world.run(&world.graph());
    assert_eq!(
        (record.outcome, &*ids(&record, Status::Ran)),
        (Outcome::Failed, "fetch read fit/south sum")
    );
    assert_eq!(world.read("out/total.txt"), "20");
    assert_eq!(ids(&world.run(&world.graph()), Status::Failed), "fit/north");
    world.write("counts.csv", "north,1\nsouth,2\n");
    assert_eq!(world.ran(&world.graph()), "fetch read fit/north sum");
    assert_eq!(world.read("out/total.txt"), "30");
}

#[test]
fn a_missing_output_fails_the_node_that_needs_it() {
    let world = World::new();
    let record = world.run(&world.graph_of(&Design {
        regions: vec!["nort"],
        ..Design::default()
    }));
    let failure = &record.failures[0];
    assert_eq!(
        failure.to_string(),
        "fit/nort: input `count` needs `nort` from read, which wrote no such output"
    );
    assert_eq!(failure.hint.as_deref(), Some("did you mean `north`?"));
}

#[test]
fn an_optional_output_may_be_missing_without_keeping_going() {
    let reader = writing("reader", &[]).input_if_ready("b", Port::new("a", "b"));
    assert_eq!(
        World::new().ran(&graph_from([writing("a", &[]), reader])),
        "a reader"
    );
}

#[test]
fn a_panic_is_a_failed_node_and_publishes_nothing() {
    let world = World::new();
    let node = Node::compute("wild", "wild", "1", (), |_, context| {
        context.write_bytes("out/half.txt", "half")?;
        panic!("index {}", 7)
    });
    assert_eq!(
        world.run(&graph_from([node])).failures[0].message,
        "the stage panicked: index 7"
    );
    assert!(!world.path("out/half.txt").exists());
}
