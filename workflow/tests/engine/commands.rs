//! Nodes that run other programs.

use std::path::Path;
use std::time::Duration;

use flow_workflow::{Command, Node, Outcome, Port, Status};

use crate::world::{World, eventually, graph_from, ids, writing};

/// Starts a child, notes its id in the file `$1`, and goes on.
const WITH_CHILD: &str = r#"sleep 60 & echo $! > "$1.new"; mv "$1.new" "$1";"#;

fn shell(script: &str, argument: impl AsRef<Path>) -> Command {
    Command::new([
        "sh",
        "-c",
        script,
        "sh",
        argument.as_ref().to_str().unwrap(),
    ])
}

fn node(command: Command) -> Node {
    Node::command("own", "own", command)
}

fn child_ends(world: &World) -> bool {
    let status = format!("/proc/{}/stat", world.read("child").trim());
    eventually(|| std::fs::read_to_string(&status).map_or(true, |status| status.contains(") Z ")))
}

#[test]
fn a_script_gets_its_inputs_values_and_seed_and_is_cached() {
    let world = World::new();
    let graph = |script, value: &str| {
        let command = Command::new(["./run.sh", "$(id); *"])
            .env("VALUE", value)
            .output("out/t", "sub/t");
        let own = node(command)
            .input("run.sh", Port::new("files", "script"))
            .seeded();
        let own = own.input("data/a", Port::new("files", "a"));
        graph_from([writing("files", &[("script", script), ("a", "one ")]), own])
    };
    let script = "#!/bin/sh\n{ cat data/a; echo \"$1 $VALUE\"; } > sub/t; echo spoilt > data/a; echo $FLOW_SEED";
    assert_eq!(world.ran(&graph(script, "`x`")), "files own");
    assert_eq!(world.read("out/t"), "one $(id); * `x`\n");
    let record = world.run(&graph(script, "`x`"));
    assert_eq!(record.count(Status::Ran), 0);
    let seed = String::from_utf8(record.bytes(&world.store(), "own", "stdout").unwrap()).unwrap();
    assert!(seed.trim().parse::<i32>().unwrap() > 0);
    assert_eq!(world.ran(&graph(script, "y")), "own");
    assert_eq!(world.ran(&graph("#!/bin/sh\n: > sub/t", "y")), "files own");
    assert_eq!(world.store().size().unwrap().leftovers.files, 0);
}

#[test]
fn each_way_of_failing_is_named_and_publishes_nothing() {
    for (script, message) in [
        (
            "echo 1 > t; echo oh dear >&2; exit 3",
            "`sh` exited with status 3\nstderr",
        ),
        ("echo 1 > t; kill -9 $$", "`sh` was killed by signal 9"),
        ("echo 1 > other", "`sh` did not write `t`"),
    ] {
        let world = World::new();
        let record = world.run(&graph_from([node(shell(script, "").output("out/t", "t"))]));
        let found = &record.failures[0].message;
        assert!(found.starts_with(message), "{found}");
        assert_eq!(found.ends_with("\n  oh dear"), script.contains("dear"));
        assert!(!world.path("out/t").exists());
    }
    let record = World::new().run(&graph_from([node(Command::new(["./absent"]))]));
    assert!(
        record.failures[0]
            .message
            .starts_with("`absent` cannot be started")
    );
}

#[test]
fn a_file_outside_the_scratch_folder_is_refused_before_anything_runs() {
    let graph = graph_from([node(shell("", "").output("t", "../t"))]);
    assert!(
        graph
            .check()
            .unwrap_err()
            .message
            .starts_with("own: \"../t\" is not a plain path")
    );
}

#[test]
fn retries_are_counted_and_start_afresh() {
    let script = r#"echo >> "$1"; test ! -e mark && : > mark && test $(wc -l < "$1") -ge 3"#;
    for (retries, outcome) in [(1, Outcome::Failed), (5, Outcome::Succeeded)] {
        let world = World::new();
        let command = shell(script, world.path("attempts")).retries(retries);
        assert_eq!(world.run(&graph_from([node(command)])).outcome, outcome);
        assert_eq!(world.read("attempts").len() as u32, (retries + 1).min(3));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn no_child_is_left_after_success_failure_or_time_out() {
    for (ending, failure) in [
        ("true", ""),
        ("false", "status 1"),
        ("trap '' TERM; sleep 60", "timed out"),
    ] {
        let world = World::new();
        let limit = Duration::from_secs(if failure == "timed out" { 1 } else { 60 });
        let command = shell(&format!("{WITH_CHILD} {ending}"), world.path("child")).timeout(limit);
        let record = world.run(&graph_from([node(command)]));
        assert_eq!(record.succeeded(), failure.is_empty());
        assert!(
            record
                .failures
                .iter()
                .all(|found| found.message.contains(failure))
        );
        assert!(child_ends(&world), "{ending}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn no_child_is_left_after_cancelling() {
    let world = World::new();
    let graph = graph_from([node(
        shell(&format!("{WITH_CHILD} wait"), world.path("child")).retries(3),
    )]);
    let record = std::thread::scope(|scope| {
        let running = scope.spawn(|| world.run(&graph));
        assert!(eventually(|| world.path("child").exists()));
        world.options.cancel.cancel();
        running.join().unwrap()
    });
    assert_eq!(
        (record.outcome, &*ids(&record, Status::Skipped)),
        (Outcome::Cancelled, "own")
    );
    assert!(child_ends(&world));
}

/// Runs a copy of this test as the process to be killed.
#[test]
#[cfg(target_os = "linux")]
fn no_child_is_left_when_flow_is_killed() {
    if let Some(folder) = std::env::var_os("FOLDER_OF_THE_KILLED") {
        let folder = Path::new(&folder);
        // The pause lets the watchdog hear of the command.
        let graph = graph_from([node(shell(
            &format!("sleep 0.3; {WITH_CHILD} wait"),
            folder.join("child"),
        ))]);
        let store = flow_workflow::Store::open(folder.join("cache")).unwrap();
        let options = flow_workflow::Options::new(folder);
        return drop(crate::world::block_on(flow_workflow::run(
            &graph,
            &store,
            &options,
            |_| {},
        )));
    }
    let world = World::new();
    let mut flow = std::process::Command::new(std::env::current_exe().unwrap());
    flow.args(["--exact", "commands::no_child_is_left_when_flow_is_killed"]);
    let mut flow = flow
        .env("FOLDER_OF_THE_KILLED", world.path(""))
        .stdout(std::process::Stdio::null())
        .spawn()
        .unwrap();
    let started = eventually(|| world.path("child").exists());
    flow.kill().unwrap();
    flow.wait().unwrap();
    assert!(started && child_ends(&world));
}

#[test]
fn more_output_than_a_pipe_holds_is_kept_whole() {
    let world = World::new();
    let script = "head -c 300000 /dev/zero >&2; head -c 200000 /dev/zero";
    let record = world.run(&graph_from([node(shell(script, ""))]));
    let length = |stream| record.bytes(&world.store(), "own", stream).unwrap().len();
    assert_eq!([length("stdout"), length("stderr")], [200_000, 300_000]);
}
