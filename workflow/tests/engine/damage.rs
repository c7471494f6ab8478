//! Damaged cache files and failed writes.

use std::fs;
use std::sync::atomic::{AtomicU8, Ordering};

use flow_workflow::{Node, Port, Status};

use crate::world::{World, files, graph_from, ids, rot, writing};

#[test]
fn any_truncated_or_flipped_file_reruns_at_most_its_own_node() {
    let world = World::new();
    world.ran(&world.graph());
    let sound = files(&world.path("cache"));
    let mut repairs = 0;
    for (path, bytes) in sound.iter().filter(|(_, bytes)| !bytes.is_empty()) {
        let mut flipped = bytes.clone();
        flipped[bytes.len() / 2] ^= 1;
        for damaged in [&flipped[..], &bytes[..bytes.len() / 2], &[]] {
            fs::write(path, damaged).unwrap();
            let record = world.run(&world.graph());
            let is_result = !path.ends_with("CACHEDIR.TAG")
                && ["/blobs-v1/", "/nodes-v1/"]
                    .iter()
                    .any(|part| path.to_str().unwrap().contains(part));
            assert!(record.succeeded());
            assert_eq!(
                record.count(Status::Ran),
                usize::from(is_result),
                "{path:?}"
            );
            assert!(
                !is_result || record.warnings[0].message.contains("damaged"),
                "{path:?}"
            );
            assert_eq!(world.read("out/total.txt"), "30");
            repairs += record.count(Status::Ran);
        }
    }
    assert_eq!(
        repairs,
        3 * (5 + 8),
        "five results and eight blobs, each damaged in three ways"
    );
    assert!(world.history().runs().unwrap().count() > repairs);
}

#[test]
fn rot_that_a_consumer_meets_reruns_the_producers_in_the_same_run() {
    let mut world = World::new();
    let (store, first) = (world.store(), world.run(&world.graph()));
    for (node, output) in [("fetch", "file"), ("read", "north"), ("fit/north", "value")] {
        rot(&store.blob_path(first.result(&store, node).unwrap().outputs[output]));
    }
    world.options.forced = vec!["sum".into()];
    let record = world.run(&world.graph());
    assert_eq!(ids(&record, Status::Ran), "fetch read fit/north sum");
    assert_eq!(ids(&record, Status::Cached), "fit/south");
    assert_eq!(record.warnings.len(), 3);
    assert_eq!(world.read("out/total.txt"), "30");
}

#[test]
fn rot_met_when_publishing_reruns_the_producer() {
    let world = World::new();
    rot(&world
        .store()
        .blob_path(world.run(&world.graph()).published["total.txt"]));
    fs::remove_file(world.path("out/total.txt")).unwrap();
    assert_eq!(world.ran(&world.graph()), "sum");
    assert_eq!(world.read("out/total.txt"), "30");
}

#[test]
fn a_repair_that_gives_other_bytes_reaches_every_consumer() {
    static CALLS: AtomicU8 = AtomicU8::new(b'0');
    let fickle = Node::compute("fickle", "fickle", "1", (), |_, context| {
        context.write_bytes("n", [b'#', CALLS.fetch_add(1, Ordering::SeqCst)])
    });
    // This consumer ignores the failed read, which must not let its result through.
    let copy = |id: &'static str| {
        let node = Node::compute(id, id, "1", id, |id, context| {
            let bytes = context.bytes("n").unwrap_or_default();
            context.write_bytes(&format!("out/{id}"), [&bytes[..], b"!"].concat())
        });
        node.input("n", Port::new("fickle", "n"))
    };
    let (mut world, graph) = (World::new(), graph_from([fickle, copy("a"), copy("b")]));
    let store = world.store();
    rot(&store.blob_path(world.run(&graph).result(&store, "fickle").unwrap().outputs["n"]));
    world.options.forced = vec!["b".into()];
    assert_eq!(world.ran(&graph), "fickle a b");
    assert_eq!([world.read("out/a"), world.read("out/b")], ["#1!", "#1!"]);
}

/// Runs in a child process, where no file may grow beyond a limit.
#[test]
fn a_failed_write_stores_nothing_and_a_plain_rerun_succeeds() {
    const NAME: &str = "damage::a_failed_write_stores_nothing_and_a_plain_rerun_succeeds";
    if std::env::var_os("FILES_ARE_LIMITED").is_none() {
        let mut child = std::process::Command::new("sh");
        child
            .args(["-c", r#"trap '' XFSZ; exec "$0" --exact "$1""#])
            .arg(std::env::current_exe().unwrap());
        let output = child
            .arg(NAME)
            .env("FILES_ARE_LIMITED", "1")
            .output()
            .unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        return assert!(report.contains("ok. 1 passed"), "{report}");
    }
    use rustix::process::{Resource::Fsize, Rlimit, getrlimit, setrlimit};
    let careless = Node::compute("large", "large", "1", (), |_, context| {
        let mut writer = context.writer()?;
        let _ = std::io::Write::write_all(&mut writer, &[7; 300_000]);
        let _ = context.keep("out/large", writer);
        Ok(())
    });
    let (world, graph) = (
        World::new(),
        graph_from([writing("small", &[("a", "a")]).cost(9.0), careless]),
    );
    let unlimited = getrlimit(Fsize);
    setrlimit(
        Fsize,
        Rlimit {
            current: Some(100_000),
            ..unlimited
        },
    )
    .unwrap();
    let record = world.run(&graph);
    assert_eq!(ids(&record, Status::Failed), "large");
    assert!(
        record.failures[0]
            .hint
            .as_ref()
            .unwrap()
            .contains("free some space")
    );
    assert_eq!(world.store().size().unwrap().leftovers.files, 0);
    setrlimit(Fsize, unlimited).unwrap();
    assert_eq!(world.ran(&graph), "large");
    assert_eq!(world.read("out/large").len(), 300_000);
}

/// A pass checks a shared output only once, which must not hide its loss from the second node.
#[test]
fn an_output_that_two_nodes_share_is_missed_by_both() {
    let world = World::new();
    let twin = |id: &str| {
        Node::compute(id, id, "1", (), |(), context| {
            context.write_bytes("same", b"shared")
        })
    };
    let graph = graph_from([twin("first"), twin("second")]);
    let both = world.ran(&graph);
    assert!(both.contains("first") && both.contains("second"));
    assert_eq!(world.ran(&graph), "");
    let blob = world.store().blob_path(flow_cache::Digest::of(b"shared"));
    fs::remove_file(blob).unwrap();
    assert_eq!(world.ran(&graph), both);
}
