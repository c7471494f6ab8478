//! What makes a node run again, and what does not.

use std::collections::{BTreeMap, HashMap};

use flow_workflow::{Context, Failure, Node, Port, Status};
use serde::Serialize;

use crate::world::{Design, World, graph_from, writing};

#[test]
fn a_second_run_runs_nothing() {
    let world = World::new();
    assert_eq!(
        world.ran(&world.graph()),
        "fetch read fit/north fit/south sum"
    );
    assert_eq!(world.ran(&world.graph()), "");
    assert_eq!(world.read("out/total.txt"), "30");
}

#[test]
fn one_changed_row_reruns_its_region_and_undoing_it_runs_nothing() {
    let world = World::new();
    world.ran(&world.graph());
    world.write("counts.csv", "north,1\nsouth,5\n");
    assert_eq!(world.ran(&world.graph()), "fetch read fit/south sum");
    assert_eq!(world.read("out/total.txt"), "60");
    world.write("counts.csv", "north,1\nsouth,2\n");
    assert_eq!(world.ran(&world.graph()), "");
    assert_eq!(world.read("out/total.txt"), "30");
}

#[test]
fn a_rerun_that_gives_the_same_bytes_leaves_its_dependants() {
    let mut world = World::new();
    world.ran(&world.graph());
    world.write("counts.csv", "a title\nsouth,2.0\nnorth,1\n");
    assert_eq!(world.ran(&world.graph()), "fetch read");
    assert_eq!(
        world.ran(&world.graph_of(&Design {
            code: "2",
            ..Design::default()
        })),
        "fit/north fit/south"
    );
    world.options.forced = vec!["read".into()];
    assert_eq!(world.ran(&world.graph()), "read");
}

#[test]
fn a_parameter_reruns_the_nodes_that_read_it() {
    let world = World::new();
    world.ran(&world.graph());
    let graph = world.graph_of(&Design {
        scale: 2.0,
        ..Design::default()
    });
    assert_eq!(world.ran(&graph), "fit/north fit/south sum");
}

#[test]
fn the_seed_reruns_seeded_nodes_only_and_each_has_its_own_stream() {
    let mut world = World::new();
    let draw = |world: &World, graph, id| -> [u8; 32] {
        world.run(graph).read(&world.store(), id, "draw").unwrap()
    };
    let graph = world.graph();
    let first = draw(&world, &graph, "fit/north");
    assert_ne!(first, draw(&world, &graph, "fit/south"));
    let alone = World::new();
    let smaller = alone.graph_of(&Design {
        regions: vec!["north"],
        ..Design::default()
    });
    assert_eq!(first, draw(&alone, &smaller, "fit/north"));
    world.options.seed = 1;
    assert_eq!(world.ran(&graph), "fit/north fit/south");
    assert_ne!(first, draw(&world, &graph, "fit/north"));
}

#[test]
fn a_warning_is_replayed_from_the_cache() {
    let world = World::new();
    world.write("counts.csv", "north,0\nsouth,2\n");
    let [first, second] = [(); 2].map(|()| world.run(&world.graph()));
    assert_eq!(second.count(Status::Ran), 0);
    assert_eq!(second.warnings, first.warnings);
    assert_eq!(
        second.warnings[0].to_string(),
        "fit/north: nothing was counted"
    );
}

#[test]
fn an_undeclared_input_cannot_be_read() {
    let peek = Node::compute("peek", "peek", "1", (), |_, context| {
        context.bytes("b").map(drop)
    });
    let graph = graph_from([
        writing("ab", &[("a", "1"), ("b", "2")]),
        peek.input("a", Port::new("ab", "a")),
    ]);
    assert_eq!(
        World::new().run(&graph).failures[0].message,
        "there is no declared input `b`"
    );
}

#[test]
fn two_functions_of_one_file_share_no_result_unless_asked_to() {
    let world = World::new();
    let one = |id| Node::compute(id, "stage", "1", (), |_, context| context.write("n", &1));
    let two = Node::compute("two", "stage", "1", (), |_, context| context.write("n", &2));
    world.ran(&graph_from([one("one")]));
    assert_eq!(
        world.ran(&graph_from([two, one("again").keyed_as("one")])),
        "two"
    );
}

/// How many of these values give a key of their own.
fn distinct<P: Serialize + Send + Sync + 'static>(values: impl IntoIterator<Item = P>) -> usize {
    let world = World::new();
    let node = |value| Node::compute("n", "n", "1", value, |_, _| Ok(()));
    values
        .into_iter()
        .map(|value| world.ran(&graph_from([node(value)])))
        .filter(|ran| ran == "n")
        .count()
}

#[test]
fn values_that_differ_at_all_have_different_keys() {
    #[derive(Serialize)]
    #[serde(rename_all = "lowercase")]
    enum Choice {
        None,
        Fixed(u8),
        Free(u8),
        Listed(Vec<u8>),
    }
    let floats = [
        f64::NAN,
        -f64::NAN,
        f64::INFINITY,
        f64::NEG_INFINITY,
        0.0,
        -0.0,
        0.3,
        0.1 + 0.2,
    ];
    assert_eq!(distinct(floats), 8);
    assert_eq!(
        distinct([None, Some(None), Some(Some("(unset)")), Some(Some(""))]),
        4
    );
    assert_eq!(
        distinct([
            vec![],
            vec![vec![]],
            vec![vec![1, 2]],
            vec![vec![1], vec![2]]
        ]),
        4
    );
    let choices = [
        Choice::None,
        Choice::Fixed(1),
        Choice::Free(1),
        Choice::Listed(vec![]),
    ];
    assert_eq!(distinct(choices.map(Some).into_iter().chain([None])), 5);
    let nested = |outer, inner| BTreeMap::from([(outer, BTreeMap::from([(inner, 1)]))]);
    assert_eq!(
        distinct([
            nested("a.b", "c"),
            nested("a", "b.c"),
            nested("a", "\"b.c\"")
        ]),
        3
    );
    assert_eq!(
        distinct([(1, 2), (2, 1)].map(|key| BTreeMap::from([(key, ())]))),
        2
    );
}

#[test]
fn the_order_of_a_map_changes_no_key() {
    assert_eq!(
        distinct([(); 4].map(|()| (0..50).zip(50..).collect::<HashMap<u8, u8>>())),
        1
    );
}

fn write_one(_: &(), context: &mut Context) -> Result<(), Failure> {
    context.write_bytes("out/number.txt", "1")
}

fn write_two(_: &(), context: &mut Context) -> Result<(), Failure> {
    context.write_bytes("out/number.txt", "2")
}

#[test]
fn two_functions_under_one_name_and_code_get_two_keys() {
    let world = World::new();
    let one = graph_from([Node::function("number", "number", "1", (), write_one)]);
    let two = graph_from([Node::function("number", "number", "1", (), write_two)]);
    assert_eq!(world.ran(&one), "number");
    assert_eq!(world.ran(&two), "number");
    assert_eq!(world.read("out/number.txt"), "2");
    assert_eq!(world.ran(&one), "");
    assert_eq!(world.read("out/number.txt"), "1");
}

#[test]
#[should_panic(expected = "no name of its own")]
fn a_closure_cannot_be_keyed_by_its_name() {
    Node::function("number", "number", "1", (), |_, _| Ok(()));
}
