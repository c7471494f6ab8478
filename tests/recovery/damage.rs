//! Cache files of every kind, truncated or with a flipped byte.

use std::collections::{BTreeMap, BTreeSet};

use flow_workflow::{NodeResult, Store};

use super::*;
use crate::support::stages;

#[derive(Clone, Copy, Debug)]
enum Damage {
    Truncated,
    Flipped,
}

impl Damage {
    const ALL: [Self; 2] = [Self::Truncated, Self::Flipped];

    fn apply(self, file: &Path) {
        let mut bytes = std::fs::read(file).unwrap();
        let place = seeded(&file.file_name().unwrap().to_string_lossy(), bytes.len());
        match self {
            Self::Truncated => bytes.truncate(place),
            Self::Flipped => bytes[place] ^= 1,
        }
        std::fs::write(file, bytes).unwrap();
    }
}

/// Each node of the last run, with its record's file and then its outputs' files.
fn files_by_node(project: &Project) -> BTreeMap<String, Vec<PathBuf>> {
    let store = Store::open_read_only(project.path(".flow")).unwrap();
    let record = project.record();
    let files = |node: &serde_json::Value| {
        let key = node["key"].as_str().unwrap();
        let result = NodeResult::load(&store, key.parse().unwrap())
            .unwrap()
            .unwrap();
        let outputs = result
            .outputs
            .into_values()
            .map(|digest| store.blob_path(digest));
        let record = project.path(&format!(".flow/records-v1/nodes-v1/{key}"));
        (
            node["id"].as_str().unwrap().to_owned(),
            [record].into_iter().chain(outputs).collect(),
        )
    };
    record["nodes"]
        .as_array()
        .unwrap()
        .iter()
        .map(files)
        .collect()
}

fn largest(files: &[PathBuf]) -> &PathBuf {
    files
        .iter()
        .max_by_key(|file| file.metadata().unwrap().len())
        .unwrap()
}

#[test]
fn a_damaged_result_of_any_stage_is_warned_of_and_alone_made_again() {
    let project = Project::with_files();
    let nodes = project.ran(RUN);
    let (expected, files) = (project.outputs("results"), files_by_node(&project));
    assert!(stages(&nodes).len() >= 10, "{nodes:?}");
    for stage in stages(&nodes) {
        let (_, own) = files.iter().find(|(id, _)| id.starts_with(stage)).unwrap();
        for file in [&own[0], largest(&own[1..])] {
            // Nodes whose outputs are the same bytes share a file.
            let makers = files.iter().filter(|(_, files)| files.contains(file));
            let makers: BTreeSet<String> = makers.map(|(id, _)| id.clone()).collect();
            for damage in Damage::ALL {
                damage.apply(file);
                project
                    .ok(RUN)
                    .says(&[&file.file_name().unwrap().to_string_lossy(), "damaged"]);
                let ran = project.nodes("ran");
                assert!(
                    !ran.is_empty() && ran.is_subset(&makers),
                    "{damage:?} {makers:?}: {ran:?}"
                );
                assert_eq!(
                    project.outputs("results"),
                    expected,
                    "{damage:?} {makers:?}"
                );
            }
        }
    }
    project.ok("cache verify");
}

#[test]
fn damage_that_leaves_a_files_time_is_found_by_a_read_or_by_verify() {
    let project = Project::with_files();
    project.ok(RUN);
    let (expected, files) = (project.outputs("results"), files_by_node(&project));
    let node = "protection/Synthetic-Examplia";
    let file = largest(&files[node][1..]);
    let rot = || {
        let time = file.metadata().unwrap().modified().unwrap();
        Damage::Flipped.apply(file);
        std::fs::File::open(file)
            .unwrap()
            .set_modified(time)
            .unwrap();
    };
    rot();
    project.ok(&format!("{RUN} -R simulate")).says(&["damaged"]);
    assert_eq!(stages(&project.nodes("ran")), ["protection", "simulate"]);

    rot();
    let name = file.file_name().unwrap().to_string_lossy();
    project
        .flow("cache verify -n")
        .exits(1)
        .prints(&[&name, "1 damaged"]);
    project
        .flow("cache verify")
        .exits(1)
        .prints(&[&name])
        .says(&["flow run"]);
    project.ok("cache verify").prints(&["0 damaged"]);
    assert_eq!(project.ran(RUN), BTreeSet::from([node.to_owned()]));
    assert_eq!(project.outputs("results"), expected);
}

#[test]
fn damage_to_the_caches_own_records_is_found_and_costs_no_result() {
    for damage in Damage::ALL {
        let project = Project::warm();
        project.ok(RUN);
        project
            .flow(&format!("{RUN} --set stages.bad.command=['false']"))
            .exits(1);
        Store::open(project.path(".flow"))
            .unwrap()
            .pin("mine", [])
            .unwrap();
        project.ok(RUN);
        let expected = project.outputs("results");
        let mut damaged = Vec::new();
        for kind in ["attempts", "pins", "runs", "stats"] {
            let files = files_under(&project.path(&format!(".flow/records-v1/{kind}-v1")));
            assert!(!files.is_empty(), "no {kind}");
            damaged.extend(files);
        }
        damaged.iter().for_each(|file| damage.apply(file));
        damage.apply(&project.path(".flow/blobs-v1/CACHEDIR.TAG"));

        let found = project.flow("cache verify -n").exits(1);
        found.prints(&[&format!("; {} damaged", damaged.len())]);
        project.ok("log").says(&["damaged"]);
        project.ok(RUN).says(&["damaged"]);
        assert_eq!(project.nodes("ran"), BTreeSet::new());
        assert_eq!(project.outputs("results"), expected);
        project.ok("why burden");
        // Nobody can tell what a damaged pin kept.
        project
            .flow("cache gc --max-size 0")
            .exits(1)
            .says(&["pins-v1", "damaged"]);
    }
}
