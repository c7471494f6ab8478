//! Downloads and local files.

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use flow_workflow::{Digest, Node, Port, Store};

use crate::world::{World, graph_from};

fn download(expected: Option<Digest>, calls: &Arc<AtomicUsize>) -> Node {
    let calls = calls.clone();
    Node::source("get", "get", expected, move |store: Store| {
        calls.fetch_add(1, SeqCst);
        async move { Ok(store.put(b"data")?) }
    })
}

#[test]
fn a_pinned_download_is_fetched_once_and_an_unpinned_one_every_time() {
    let cases = [
        (Some(Digest::of(b"data")), None, 1),
        (None, Some("git:ab"), 1),
        (None, None, 2),
    ];
    for (expected, pin, fetches) in cases {
        let (world, calls) = (World::new(), Arc::default());
        let graph = graph_from([pin
            .into_iter()
            .fold(download(expected, &calls), Node::pinned_by)]);
        assert_eq!([world.ran(&graph), world.ran(&graph)], ["get", ""]);
        assert_eq!(calls.load(SeqCst), fetches);
    }
}

#[test]
fn content_already_in_the_store_needs_neither_download_nor_file() {
    let (world, calls) = (World::new(), Arc::default());
    let expected = Some(world.store().put(b"data").unwrap());
    let graph = graph_from([
        download(expected, &calls),
        Node::file("f", "f", world.path("gone"), expected),
    ]);
    assert_eq!((&*world.ran(&graph), calls.load(SeqCst)), ("", 0));
}

#[test]
fn content_other_than_the_pinned_fails_even_if_the_pinned_is_cached() {
    let mut world = World::new();
    world.options.keep_going = true;
    let cached = Some(world.store().put(b"older").unwrap());
    let file = Node::file("f", "f", world.path("counts.csv"), cached);
    let record = world.run(&graph_from([
        download(Some(Digest::of(b"x")), &Arc::default()),
        file,
    ]));
    assert_eq!(record.failures.len(), 2);
    assert!(
        record
            .failures
            .iter()
            .all(|failure| failure.message.ends_with("is pinned"))
    );
}

#[test]
fn a_missing_file_is_named() {
    let world = World::new();
    fs::remove_file(world.path("counts.csv")).unwrap();
    assert!(
        world.run(&world.graph()).failures[0]
            .message
            .contains("counts.csv: cannot read")
    );
}

#[test]
fn an_input_edited_while_its_stage_runs_lands_under_no_old_key() {
    let world = World::new();
    let meddler = Node::compute(
        "copy",
        "copy",
        "1",
        world.path("input"),
        |path: &PathBuf, context| {
            fs::write(path, "new")?;
            context.write_bytes("out/copy", context.bytes("input")?)
        },
    );
    let file = Node::file("file", "file", world.path("input"), None);
    let graph = graph_from([file, meddler.input("input", Port::new("file", "file"))]);
    for (text, ran) in [("old", "file copy"), ("new", "file copy"), ("old", "")] {
        world.write("input", text);
        assert_eq!((&*world.ran(&graph), &*world.read("out/copy")), (ran, text));
    }
}
