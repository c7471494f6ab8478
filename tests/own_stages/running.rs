//! Threads, memory, live output, failed folders and large inputs.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

use super::{scripted, shell};
use crate::support::{Outcome, Project};

/// Runs four nodes with `-j 4` and 10 GB, and gives the most that ran at once. Each node waits
/// until `expected` have started.
fn most_at_once(setting: &str, expected: usize) -> i32 {
    let elsewhere = Project::empty();
    let script = format!(
        "echo 1 >> {0}; until test $(wc -l < {0}) -ge {expected}; do sleep 0.05; done; sleep 0.2; echo -1 >> {0}",
        elsewhere.path("tally").display()
    );
    let project = scripted(
        &script,
        &format!("for_each = [1, 2, 3, 4]\ntimeout = 60\n{setting}"),
    );
    Outcome::of(project.command("run -j 4").env("FLOW_MEMORY", "10G")).exits(0);
    let (mut running, mut most) = (0, 0);
    for step in elsewhere.read("tally").lines() {
        running += step.parse::<i32>().unwrap();
        most = most.max(running);
    }
    most
}

#[test]
fn no_more_nodes_run_at_once_than_the_threads_and_memory_allow() {
    for (setting, expected) in [
        ("", 4),
        ("threads = 2", 2),
        ("threads = 9", 1),
        ("memory = '3G'", 3),
        ("memory = '1T'", 1),
    ] {
        assert_eq!(
            most_at_once(setting, expected),
            expected as i32,
            "{setting}"
        );
    }
}

#[test]
fn a_program_is_told_its_threads() {
    let project = scripted("echo $1 $FLOW_THREADS $OMP_NUM_THREADS", "threads = 3");
    project.edit("flow.toml", |text| {
        text.replace("'s.sh'", "'s.sh', '{threads}'")
    });
    project.ok("run -j 1");
    assert_eq!(project.read("results/s/stdout.log"), "3 3 3\n");
}

#[test]
fn a_running_stage_s_output_can_be_followed() {
    let elsewhere = Project::empty();
    let script = format!(
        "echo halfway; until test -e {}; do sleep 0.05; done; printf done",
        elsewhere.path("go").display()
    );
    let project = scripted(&script, "timeout = 60");
    let mut flow = project
        .command("run --follow")
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(flow.stderr.take().unwrap())
        .lines()
        .map(Result::unwrap);
    assert!(lines.any(|line| line == "s | halfway"));
    assert_eq!(
        shell(&project, "cat .flow/tmp-v1/running-s-*.log").stdout,
        "halfway\n"
    );
    elsewhere.write("go", "");
    let rest = Vec::from_iter(lines);
    assert!(flow.wait().unwrap().success());
    assert_eq!(rest[0], "s | done");
    assert_eq!(shell(&project, "ls -A .flow/tmp-v1").stdout, "");
}

#[test]
fn the_folder_of_a_node_s_last_failure_is_kept_until_the_cache_is_cleaned() {
    let project = scripted("", "");
    for draft in ["first", "second"] {
        project.write("s.sh", format!("echo {draft} > draft; exit 1"));
        let said = project.flow("run").exits(1).stderr;
        let kept = said
            .lines()
            .find_map(|line| line.strip_prefix("its folder is kept as "));
        assert_eq!(
            project.read(&format!("{}/draft", kept.unwrap())).trim(),
            draft
        );
    }
    assert_eq!(
        shell(&project, "ls -A .flow/tmp-v1").stdout.lines().count(),
        1
    );
    project.ok("cache gc");
    assert_eq!(shell(&project, "find .flow -name draft").stdout, "");
}

fn with_large_input(script: &str) -> Project {
    let project = scripted(script, "inputs = ['big']\nfor_each = [1, 2, 3, 4]");
    project.write("big", "a".repeat(2 << 20));
    project
}

fn printed(project: &Project) -> Vec<String> {
    (1..=4)
        .map(|item| project.read(&format!("results/s/{item}/stdout.log")))
        .collect()
}

#[test]
#[cfg(target_os = "linux")]
fn the_nodes_share_one_copy_of_a_large_input_which_is_not_the_cache_s() {
    let project = with_large_input("stat -L -c '%i %y' big");
    project.ok("run -j 2");
    let copies = BTreeSet::from_iter(printed(&project));
    assert_eq!(copies.len(), 1);
    let blobs = shell(&project, "stat -c '%i %y' .flow/blobs-v1/*/*").stdout;
    assert!(!blobs.contains(copies.first().unwrap()));
    assert_eq!(shell(&project, "ls -A .flow/tmp-v1").stdout, "");
}

#[test]
fn a_node_that_changes_a_large_input_spoils_nothing() {
    for change in [
        "echo b > big",
        "touch -r big .time; printf b 1<> big; touch -r .time big",
        "gzip big; rm big.gz",
    ] {
        let project = with_large_input(&format!("set -e; head -c 1 big; {change}"));
        project.ok("run -j 2");
        assert_eq!(printed(&project), ["a"; 4], "{change}");
        project.ok("cache verify");
    }
}

#[test]
fn a_failure_is_not_tried_again_for_what_it_prints() {
    let tally = Project::empty();
    let starts = tally.path("starts");
    let script = format!(
        "echo >> {}; cat big >/dev/null; echo bad link >&2; false",
        starts.display()
    );
    let project = scripted(&script, "inputs = ['big']");
    project.write("big", "a".repeat(2 << 20));
    project.flow("run").exits(1);
    assert_eq!(tally.read("starts"), "\n");
}

#[test]
#[cfg(target_os = "linux")]
fn a_process_that_is_left_running_is_named_and_no_other_stage_is_blamed_for_it() {
    let elsewhere = Project::empty();
    let [go, stray] = ["go", "stray"].map(|name| elsewhere.path(name).display().to_string());
    let wait_for = |file| format!("until test -e {file}; do sleep 0.05; done");
    let script = format!(
        "setsid timeout 60 bash -c '{}; touch {stray}' >/dev/null 2>&1 & : > done",
        wait_for(&go)
    );
    let project = scripted(&script, "outputs = ['done']");
    project.write(
        "next.sh",
        format!("touch {go}; {}; rm {go}", wait_for(&stray)),
    );
    project.configure("[stages.next]\ncommand = ['bash', 'next.sh']\nneeds = ['s']\ntimeout = 60");
    let said = project
        .ok("run -j 1")
        .says(&["s: the program left", "`timeout` running"]);
    assert!(!said.stderr.contains("next: the program wrote"), "{said:?}");
}

#[test]
#[cfg(target_os = "linux")]
fn an_orphan_still_descends_from_flow_and_vanishes_when_it_ends() {
    let script = "(sleep 0.3 & echo $! > .id); id=$(cat .id)\n\
                  test $(cut -d ' ' -f 4 /proc/$id/stat) = $PPID || exit 1\n\
                  while kill -0 $id; do sleep 0.05; done";
    scripted(script, "timeout = 60").ok("run");
}
