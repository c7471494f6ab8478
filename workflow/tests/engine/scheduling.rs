//! Order, limits, sharing, cancellation and executors.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

use flow_workflow::{Cancel, Event, Executor, Graph, Node, NodeResult, Options, Order, Outcome};
use flow_workflow::{Pending, Port, Status, Stop, Task, run};

use crate::world::{Design, World, block_on, eventually, files, graph_from, ids, writing};

fn wide(world: &World) -> Graph {
    let regions: Vec<&str> = "a b c d e f g h i j k l".split(' ').collect();
    let rows = regions
        .iter()
        .zip(1..)
        .map(|(region, count)| format!("{region},{count}\n"));
    world.write("counts.csv", &rows.collect::<String>());
    world.graph_of(&Design {
        regions,
        ..Design::default()
    })
}

#[test]
fn any_number_of_jobs_gives_the_same_keys_and_bytes() {
    let [one, many] = [1, 8].map(|jobs| {
        let mut world = World::new();
        world.options.jobs = jobs;
        let keys: Vec<_> = world
            .run(&wide(&world))
            .nodes
            .iter()
            .map(|node| node.key)
            .collect();
        (
            keys,
            Vec::from_iter(files(&world.path("cache/blobs-v1")).into_values()),
        )
    });
    assert_eq!(one, many);
}

#[test]
fn as_many_nodes_run_at_once_as_jobs_allows() {
    static ARRIVED: AtomicUsize = AtomicUsize::new(0);
    let meet = |id: u8| {
        Node::compute(id.to_string(), "meet", "1", (), |_, _| {
            ARRIVED.fetch_add(1, SeqCst);
            assert!(eventually(|| ARRIVED.load(SeqCst) >= 3));
            Ok(())
        })
    };
    let mut world = World::new();
    world.options.jobs = 3;
    let (mut flying, mut most) = (0, 0);
    let record = block_on(run(
        &graph_from((0..9).map(meet)),
        &world.store(),
        &world.options,
        |event| {
            flying += i32::from(matches!(event, Event::Started(_)))
                - i32::from(matches!(event, Event::Finished(..)));
            most = most.max(flying);
        },
    ));
    assert_eq!((record.unwrap().count(Status::Ran), most), (9, 3));
}

#[test]
fn the_longest_chain_starts_first() {
    let tail = writing("tail", &[])
        .input("x", Port::new("head", "x"))
        .cost(5.0);
    let graph = graph_from([
        writing("alone", &[]).cost(3.0),
        writing("head", &[("x", "x")]),
        tail,
    ]);
    let mut world = World::new();
    world.options.jobs = 1;
    let mut order = Vec::new();
    let observer = |event: Event<'_>| {
        if let Event::Started(node) = event {
            order.push(node.id().to_string());
        }
    };
    block_on(run(&graph, &world.store(), &world.options, observer)).unwrap();
    assert_eq!(order, ["head", "tail", "alone"]);
}

#[test]
fn targets_run_with_their_ancestors_only() {
    let mut world = World::new();
    world.options.targets = Some(vec!["fit/south".into()]);
    assert_eq!(world.ran(&world.graph()), "fetch read fit/south");
}

#[test]
fn runs_that_share_a_cache_and_an_output_folder_all_succeed() {
    let world = World::new();
    let graph = wide(&world);
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| world.ran(&graph));
        }
    });
    assert_eq!(world.read("out/total.txt"), "780");
    assert_eq!(world.history().runs().unwrap().count(), 4);
    assert!(world.store().verify().unwrap().damaged.is_empty());
    assert_eq!(world.ran(&graph), "");
}

#[test]
fn cancelling_does_not_wait_for_a_stage_and_leaves_the_output_folder() {
    let world = World::new();
    world.ran(&world.graph());
    let before = files(&world.path("out"));
    let endless = Node::compute("endless", "endless", "1", (), |_, _| {
        loop {
            std::thread::park();
        }
    });
    let record = block_on(run(
        &graph_from([endless]),
        &world.store(),
        &world.options,
        |event| {
            if let Event::Started(_) = event {
                world.options.cancel.cancel();
            }
        },
    ));
    let record = record.unwrap();
    assert_eq!(
        (record.outcome, &*ids(&record, Status::Skipped)),
        (Outcome::Cancelled, "endless")
    );
    assert_eq!(files(&world.path("out")), before);
}

/// Stands for a cluster: it has a graph of its own and is told only an order in JSON.
struct Elsewhere {
    graph: Graph,
    orders: Mutex<Vec<String>>,
}

impl Executor for Elsewhere {
    fn takes(&self, node: &Node) -> bool {
        node.stage() == "fit"
    }

    fn execute(&self, task: Task) -> Pending<Result<NodeResult, Stop>> {
        let order: Order =
            serde_json::from_str(&serde_json::to_string(&task.order()).unwrap()).unwrap();
        self.orders.lock().unwrap().push(order.node.to_string());
        let task = self.graph.task(&order, task.store(), &Cancel::default());
        Box::pin(async { task?.run().await })
    }
}

#[test]
fn an_executor_runs_the_nodes_it_takes_if_it_has_the_same_code() {
    let mut world = World::new();
    let with = |graph| {
        Arc::new(Elsewhere {
            graph,
            orders: Mutex::default(),
        })
    };
    let outdated = with(world.graph_of(&Design {
        code: "0",
        ..Design::default()
    }));
    world.options = Options {
        executor: Some(outdated),
        ..world.options
    };
    assert!(
        world.run(&world.graph()).failures[0]
            .message
            .contains("code or parameters changed")
    );
    let current = with(world.graph());
    world.options.executor = Some(current.clone());
    assert_eq!(world.ran(&world.graph()), "fit/north fit/south sum");
    assert_eq!(current.orders.lock().unwrap().len(), 2);
    world.options.executor = None;
    assert_eq!(world.ran(&world.graph()), "");
}

#[test]
fn a_stage_has_more_stack_than_an_ordinary_thread() {
    let deep = Node::compute("deep", "deep", "1", (), |_, context| {
        let mut bytes = [0_u8; 3 << 20];
        context.write("length", &std::hint::black_box(&mut bytes).len())
    });
    assert_eq!(World::new().ran(&graph_from([deep])), "deep");
}
