//! A project's runs stay its own, and in order, whatever happens to its folder or the clock.

use std::fs;
use std::path::Path;

use flow_cache::Bucket;
use flow_workflow::{Graph, History, Options, Store, run};

use crate::world::{World, block_on};

fn run_in(project: &Path, cache: &Path) -> String {
    fs::create_dir_all(project).unwrap();
    let store = Store::open(cache).unwrap();
    block_on(run(&Graph::new(), &store, &Options::new(project), |_| {}))
        .unwrap()
        .id
}

fn runs_of(project: &Path, cache: &Path) -> Vec<String> {
    let history = History::new(&Store::open_read_only(cache).unwrap(), project);
    history.runs().unwrap().map(|run| run.id).collect()
}

#[test]
fn a_project_that_holds_its_cache_keeps_its_runs_wherever_it_goes() {
    let world = World::new();
    let [old, new] = ["old", "new"].map(|name| world.path(name));
    let first = run_in(&old, &old.join(".flow"));
    // A move to another disk gives the folder another inode.
    fs::create_dir(&new).unwrap();
    fs::rename(old.join(".flow"), new.join(".flow")).unwrap();
    let second = run_in(&new, &new.join(".flow"));
    assert_eq!(runs_of(&new, &new.join(".flow")), [second, first]);
}

#[test]
fn a_renamed_project_keeps_its_runs_in_a_shared_cache_and_its_successor_has_its_own() {
    let world = World::new();
    let [old, new, cache] = ["old", "new", "cache"].map(|name| world.path(name));
    let first = run_in(&old, &cache);
    fs::rename(&old, &new).unwrap();
    let second = run_in(&new, &cache);
    let other = run_in(&old, &cache);
    assert_eq!(runs_of(&new, &cache), [second, first]);
    assert_eq!(runs_of(&old, &cache), [other]);
}

#[test]
fn the_latest_run_is_the_last_one_made_after_the_clock_was_ahead() {
    const RUNS: Bucket = Bucket("runs-v1");
    let world = World::new();
    let (project, cache) = (world.path("project"), world.path("cache"));
    let early = run_in(&project, &cache);
    let store = Store::open(&cache).unwrap();
    let folder = store.record_names(RUNS, "").unwrap().remove(0);
    let name = format!("{folder}/{}", store.record_names(RUNS, &folder).unwrap()[0]);
    let record = store.record_bytes(RUNS, &name).unwrap().unwrap();
    store.remove_record(RUNS, &name).unwrap();
    let centuries_ahead = format!("{folder}/09000000000000000000-{early}");
    store
        .put_record_bytes(RUNS, &centuries_ahead, &record)
        .unwrap();

    let [second, third] = [(); 2].map(|()| run_in(&project, &cache));
    assert_eq!(runs_of(&project, &cache), [third, second, early]);
}
