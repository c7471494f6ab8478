//! A forced run says that something outside the keys has changed, and that is never forgotten.

use std::fs;
use std::path::PathBuf;

use flow_workflow::{Context, Failure, Forecast, Graph, Node, Reason, plan};
use serde::Serialize;

use crate::world::World;

#[derive(Serialize)]
struct Use {
    /// Stands for an installed package: its content is in no key.
    package: PathBuf,
    item: &'static str,
    variant: u32,
}

fn use_package(step: &Use, context: &mut Context) -> Result<(), Failure> {
    if step
        .package
        .with_file_name(format!("trouble-{}", step.item))
        .exists()
    {
        return Err(Failure::new("trouble"));
    }
    context.write_bytes(&format!("out/{}", step.item), fs::read(&step.package)?)
}

fn graph(world: &World, variant: u32) -> Graph {
    let mut graph = Graph::new();
    for item in ["a", "b", "c"] {
        let step = Use {
            package: world.path("package"),
            item,
            variant,
        };
        graph.add(Node::function(
            format!("use/{item}"),
            "use",
            "1",
            step,
            use_package,
        ));
    }
    graph
}

/// A project that ran both variants with the old package, and now has the new one.
fn upgraded() -> World {
    let world = World::new();
    world.write("package", "old");
    world.ran(&graph(&world, 2));
    world.ran(&graph(&world, 1));
    world.write("package", "new");
    world
}

fn force(world: &mut World, name: &str) {
    world.options.forced = vec![name.into()];
    world.run(&graph(world, 1));
    world.options.forced.clear();
}

fn published(world: &World) -> [String; 3] {
    ["out/a", "out/b", "out/c"].map(|file| world.read(file))
}

#[test]
fn what_a_failed_forced_run_did_not_reach_runs_next_time_and_says_why() {
    let mut world = upgraded();
    world.options.jobs = 1;
    world.write("trouble-b", "");
    force(&mut world, "use");
    fs::remove_file(world.path("trouble-b")).unwrap();

    let forecast = plan(&graph(&world, 1), &world.store(), &world.options).unwrap();
    let forced = Forecast::WouldRun {
        reasons: vec![Reason::Forced],
    };
    assert_eq!(forecast.steps[2].forecast, forced);
    assert_eq!(world.ran(&graph(&world, 1)), "use/b use/c");
    assert_eq!(published(&world), ["new"; 3]);
    let why = world.history().why("use/c").unwrap()[0].to_string();
    assert!(why.contains("forced"), "{why}");
    assert_eq!(world.ran(&graph(&world, 1)), "");
}

#[test]
fn a_result_for_other_parameters_does_not_come_back() {
    let mut world = upgraded();
    force(&mut world, "use");
    assert_eq!(world.ran(&graph(&world, 2)), "use/a use/b use/c");
    assert_eq!(published(&world), ["new"; 3]);
}

#[test]
fn forcing_one_node_leaves_the_others_and_other_projects_cached() {
    let mut world = upgraded();
    force(&mut world, "use/b");
    assert_eq!(published(&world), ["old", "new", "old"]);
    let project = std::mem::replace(&mut world.options.project, "/".into());
    assert_eq!(world.ran(&graph(&world, 2)), "");
    world.options.project = project;
    assert_eq!(world.ran(&graph(&world, 2)), "use/b");
}

#[test]
fn damage_to_the_list_of_revoked_results_brings_none_back() {
    let mut world = upgraded();
    force(&mut world, "use");
    let list = fs::read_dir(world.path("cache/records-v1/revoked-v1")).unwrap();
    list.for_each(|file| fs::write(file.unwrap().path(), "damaged").unwrap());
    world.ran(&graph(&world, 2));
    assert_eq!(published(&world), ["new"; 3]);
}
