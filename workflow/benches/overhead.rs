//! The engine's own cost per node: `cargo bench -p flow-workflow`.
//!
//! Times include building the graph and opening the cache. ninja is timed too if it is installed.

use std::collections::BTreeMap;
use std::error::Error;
use std::path::Path;
use std::time::Instant;

use flow_workflow::{Command, Graph, Node, Options, Port, Status, Store, run};

type Outcome<T> = Result<T, Box<dyn Error>>;

const REPEATS: usize = 7;
const COMMANDS: usize = 200;
const JOBS: usize = 2;

/// A binary tree of functions with 20 parameters each.
fn functions(count: usize) -> Graph {
    let mut graph = Graph::new();
    let settings: BTreeMap<String, f64> = (0..20)
        .map(|n| (format!("p{n}"), f64::from(n) / 7.0))
        .collect();
    for number in 1..=count {
        let parameters = (number, settings.clone());
        let mut node = Node::compute(
            number.to_string(),
            "step",
            "1",
            parameters,
            |(number, _), context| context.write("value", number),
        );
        if number > 1 {
            node = node.input("before", Port::new((number / 2).to_string(), "value"));
        }
        graph.add(node);
    }
    graph
}

/// A binary tree of shell commands that each write one line.
fn commands() -> Graph {
    let mut graph = Graph::new();
    for number in 1..=COMMANDS {
        let command = Command::new(["/bin/sh", "-c", &format!("echo {number} > made")]);
        let mut node = Node::command(number.to_string(), "step", command.output("made", "made"));
        if number > 1 {
            node = node.input("before", Port::new((number / 2).to_string(), "made"));
        }
        graph.add(node);
    }
    graph
}

fn flow(folder: &Path, graph: impl Fn() -> Graph, expected: Status) -> Outcome<f64> {
    let start = Instant::now();
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    let options = Options {
        jobs: JOBS,
        out: Some(folder.join("out")),
        ..Options::new(folder)
    };
    let store = Store::open(folder.join("cache"))?;
    let record = runtime.block_on(run(&graph(), &store, &options, |_| {}))?;
    assert_eq!(record.count(expected), record.nodes.len());
    Ok(start.elapsed().as_secs_f64())
}

fn ninja(folder: &Path) -> Outcome<f64> {
    let mut rules = String::from("rule step\n  command = echo $out > $out\nbuild 1: step\n");
    rules.extend((2..=COMMANDS).map(|number| format!("build {number}: step {}\n", number / 2)));
    std::fs::write(folder.join("build.ninja"), rules)?;
    let start = Instant::now();
    let mut ninja = std::process::Command::new("ninja");
    assert!(
        ninja
            .arg(format!("-j{JOBS}"))
            .current_dir(folder)
            .output()?
            .status
            .success()
    );
    Ok(start.elapsed().as_secs_f64())
}

/// The least of several times in milliseconds, each in a new folder.
fn best<const N: usize>(measure: impl Fn(&Path) -> Outcome<[f64; N]>) -> Outcome<[f64; N]> {
    let mut least = [f64::INFINITY; N];
    for _ in 0..REPEATS {
        let times = measure(tempfile::tempdir()?.path())?;
        least = std::array::from_fn(|at| least[at].min(1e3 * times[at]));
    }
    Ok(least)
}

fn main() -> Outcome<()> {
    for count in [400, 2_000, 20_000] {
        let timed = |folder: &Path, status| flow(folder, || functions(count), status);
        let [cold, idle] =
            best(|folder| Ok([timed(folder, Status::Ran)?, timed(folder, Status::Cached)?]))?;
        let [cold_each, idle_each] = [cold, idle].map(|total| 1e3 * total / count as f64);
        println!(
            "{count:6} functions: cold {cold:7.1} ms ({cold_each:.0} µs each), \
             nothing to do {idle:6.1} ms ({idle_each:.0} µs each)"
        );
    }
    let [ours, theirs] = best(|folder| {
        Ok([
            flow(folder, commands, Status::Ran)?,
            ninja(folder).unwrap_or(f64::INFINITY),
        ])
    })?;
    print!("{COMMANDS:6} commands:  cold {ours:7.1} ms");
    if theirs.is_finite() {
        print!(", ninja {theirs:.1} ms, ratio {:.2}", ours / theirs);
    }
    println!();
    Ok(())
}
