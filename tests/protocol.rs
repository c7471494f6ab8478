//! Users' own stages can take hours, so an upgrade of flow must not rerun them. Their keys
//! therefore hold no digest of flow's code, and nothing but this test notices if flow starts to
//! give them something else under the same key.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

use flow_workflow::{Explanation, Store};

use crate::stored::{fixture, unpack};
use crate::support::{Outcome, Project};

/// This file holds the key of each node and all that it is given, under the present protocol.
const PINS: &str = "own-stages.json";

/// The node `installed` gets this folder as a link.
const LINKED: &str = "python-env";

#[derive(Debug, PartialEq, serde::Serialize, serde::Deserialize)]
struct Pin {
    key: String,
    /// The arguments, the variables, and each input with its checksum.
    given: Vec<String>,
}

/// Runs the project `fixtures/own-stages`, on data that no change to the demo can move.
fn observe() -> BTreeMap<String, Pin> {
    let (data, scratch) = (unpack("format-1.tar.gz"), Project::empty());
    let (project, records) = (scratch.path("project"), scratch.path("records"));
    let mut copy = Command::new("cp");
    Outcome::of(copy.arg("-R").arg(fixture("own-stages")).arg(&project)).exits(0);
    scratch.write("elsewhere.csv", "date,count\n");
    fs::create_dir(&records).unwrap();
    let flow = |arguments: &str| {
        let mut command = scratch.command(arguments);
        command.current_dir(&project).env_clear();
        command.env("PATH", std::env::var_os("PATH").unwrap());
        command.env("RECORDS", &records);
        command
    };
    Outcome::of(flow("snapshot import").arg(data.path("export.zip"))).exits(0);
    Outcome::of(&mut flow(
        "run --offline --out ../results --set companions=[]",
    ))
    .exits(0);

    let run = scratch.record();
    let store = Store::open_read_only(project.join(".flow")).unwrap();
    let mut pins = BTreeMap::new();
    for file in fs::read_dir(&records).unwrap() {
        let text = fs::read_to_string(file.unwrap().path()).unwrap();
        let mut lines = text.lines().map(str::to_owned);
        let id = lines.next().unwrap();
        let mut nodes = run["nodes"].as_array().unwrap().iter();
        let node = nodes.find(|node| node["id"] == id);
        let node = node.unwrap_or_else(|| panic!("no node is called {id} any more"));
        let key = node["key"].as_str().unwrap().to_owned();
        let explanation = Explanation::load(&store, key.parse().unwrap()).unwrap();
        // The program also sees the rest of the project, which is tracked and not keyed.
        let is_keyed = |line: &String| {
            let path = line.split(' ').nth(1).and_then(|it| it.strip_prefix("./"));
            let path = path.filter(|_| !line.starts_with("argument"));
            path.is_none_or(|path| {
                let is_input = |name: &String| Path::new(name).starts_with(path);
                !(project.join(path).exists() || path.starts_with("outside/"))
                    || (id == "installed" && path == LINKED)
                    || explanation.inputs.keys().any(is_input)
            })
        };
        let given = lines.filter(is_keyed).collect();
        pins.insert(id, Pin { key, given });
    }
    pins
}

/// The lines that only one of the two has, marked as in a patch.
fn difference(pinned: &Pin, found: &Pin) -> String {
    let mut text = String::new();
    for (sign, one, other) in [('-', pinned, found), ('+', found, pinned)] {
        for line in one.given.iter().filter(|line| !other.given.contains(line)) {
            text += &format!("{sign} {line}\n");
        }
    }
    text
}

#[test]
fn own_stages_keep_their_keys_and_all_that_they_are_given() {
    let pinned: BTreeMap<String, Pin> =
        serde_json::from_slice(&fs::read(fixture(PINS)).unwrap()).unwrap();
    let found = observe();
    for (id, now) in &found {
        if let Some(before) = pinned.get(id).filter(|before| before.key == now.key) {
            assert!(
                before.given == now.given,
                "{id} is given something else under the same key, so a cache would serve a stale \
                 result:\n{}Undo this, or change the protocol: raise the number of `PROTOCOL` in \
                 workflow/src/command.rs, which reruns every user's own stages.",
                difference(before, now)
            );
        }
    }
    if found == pinned {
        return;
    }
    let proposal = format!("{}/{PINS}", env!("CARGO_TARGET_TMPDIR"));
    fs::write(
        &proposal,
        serde_json::to_string_pretty(&found).unwrap() + "\n",
    )
    .unwrap();
    let mut changes = String::new();
    for (id, before) in &pinned {
        match found.get(id) {
            Some(now) if now == before => {}
            Some(now) => changes += &format!("{id} has another key\n{}", difference(before, now)),
            None => changes += &format!("{id} no longer runs\n"),
        }
    }
    panic!(
        "The nodes differ from those pinned, so an upgrade would rerun users' own stages:\n\
         {changes}If that is intended, as when an input is corrected or the protocol is changed, \
         copy {proposal} to tests/fixtures."
    );
}
