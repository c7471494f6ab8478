//! A run that is stopped needs no flag or clean-up afterwards.

use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;

use super::*;

#[test]
#[ignore = "is slow, so only CI runs it"]
fn a_plain_rerun_after_each_of_fifty_kills_gives_the_same_bytes() {
    let project = Project::with_files();
    let run = format!("{RUN} --until burden");
    let nodes = project.ran(&run).len();
    let expected = project.outputs("results");
    let mut killed = 0;
    for moment in 0..50 {
        std::fs::remove_dir_all(project.path(".flow")).unwrap();
        // Every other run has an earlier one's files to replace.
        if moment % 2 == 0 {
            std::fs::remove_dir_all(project.path("results")).unwrap();
        }
        // A moment is so many finished nodes and a pause, so that the kills cover the whole run on
        // any machine. Every fifth comes after the last node, when files are being published.
        let finished = match moment % 5 {
            0 => nodes,
            _ => seeded(&format!("nodes {moment}"), nodes),
        };
        let mut child = project
            .command(&run)
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
        lines.by_ref().take(finished).for_each(drop);
        std::thread::sleep(Duration::from_micros(
            seeded(&format!("pause {moment}"), 4000) as u64,
        ));
        child.kill().unwrap();
        killed += usize::from(child.wait().unwrap().signal() == Some(9));

        if project.path("results").exists() {
            let files = project.outputs("results").into_iter();
            for (name, hash) in files.filter(|(name, _)| !name.starts_with(".flow-staging/")) {
                assert_eq!(
                    expected.get(&name),
                    Some(&hash),
                    "moment {moment}: {name} is not whole"
                );
            }
        }
        let rerun = project.ok(&run);
        assert!(
            !rerun.stderr.contains("damaged"),
            "moment {moment}: {}",
            rerun.stderr
        );
        assert_eq!(project.outputs("results"), expected, "moment {moment}");
    }
    assert!(killed >= 10, "only {killed} runs were still going");
}

#[test]
fn ctrl_c_keeps_the_old_results_and_the_finished_nodes() {
    let project = Project::warm();
    project.ok(RUN);
    let before = (project.outputs("results"), project.read("results/run.json"));
    project.configure(&format!("{GATED}tables = ['burden']"));
    project.write("note.txt", "note");
    let run = format!("{RUN} --seed 2");

    let held = Held::start(&mut project.command(&run)).at_gate();
    let signal = Command::new("sh")
        .args(["-c", "kill -INT $0"])
        .arg(held.child.id().to_string())
        .status();
    assert!(signal.unwrap().success());
    held.wait().exits(130).says(&["interrupted"]);
    assert_eq!(
        (project.outputs("results"), project.read("results/run.json")),
        before
    );

    pass(&mut project.command(&run));
    let ran = project.nodes("ran");
    assert!(
        ran.contains("copy") && !ran.iter().any(|id| id.starts_with("deconvolve")),
        "{ran:?}"
    );
    pass(&mut project.command(&format!("{run} --cache fresh --out uninterrupted")));
    assert_eq!(project.outputs("results"), project.outputs("uninterrupted"));
}

/// The command, with no file allowed to grow beyond so many blocks of 512 bytes.
fn with_file_limit(project: &Project, blocks: usize, arguments: &str) -> Outcome {
    let mut shell = Command::new("sh");
    shell.args([
        "-c",
        r#"ulimit -f "$0" && exec "$@""#,
        &blocks.to_string(),
        env!("CARGO_BIN_EXE_flow"),
    ]);
    shell
        .args(arguments.split_whitespace())
        .current_dir(project.path(""));
    Outcome::of(shell.env_remove("FLOW_CACHE"))
}

#[test]
fn a_failed_write_is_told_and_leaves_nothing_broken() {
    let project = Project::with_files();
    project.ok(RUN);
    let expected = project.outputs("results");
    let sizes = files_under(&project.path(".flow"))
        .into_iter()
        .map(|file| file.metadata().unwrap().len());
    let largest = sizes.max().unwrap() as usize / 512;
    for blocks in [0, 1, 16, largest / 4, largest - 1] {
        std::fs::remove_dir_all(project.path(".flow")).unwrap();
        with_file_limit(&project, blocks, RUN)
            .exits(1)
            .says(&["cannot write", "free some space"]);
        project.ok("cache verify");
        project.ok(RUN);
        assert_eq!(project.outputs("results"), expected, "{blocks} blocks");
    }
    // With everything cached, it is the output folder that fills.
    with_file_limit(&project, 64, &format!("{RUN} --out other"))
        .exits(1)
        .says(&["other", "free some space"]);
    for (name, hash) in project.outputs("other") {
        assert_eq!(expected.get(&name), Some(&hash), "{name} is not whole");
    }
    project
        .ok(&format!("{RUN} --out other"))
        .prints(&[": 0 ran"]);
    assert_eq!(project.outputs("other"), expected);
}

/// A child holds all of flow's open files, and so its locks, until it has started its program.
#[test]
fn a_run_that_is_killed_while_it_starts_a_command_leaves_nothing_locked() {
    let project = Project::empty();
    let items = Vec::from_iter(0..300);
    project.write(
        "flow.toml",
        format!("[stages.s]\ncommand = ['true']\nfor_each = {items:?}"),
    );
    for moment in 0..12 {
        let mut run = project.command(&format!("run -j 8 --seed {moment}"));
        let mut child = run.stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
        assert_eq!(lines.by_ref().take(10 + moment).count(), 10 + moment);
        child.kill().unwrap();
        child.wait().unwrap();

        let start = Instant::now();
        for lock in [".flow/flow.lock", "results/.flow-published"] {
            let file = std::fs::File::open(project.path(lock)).unwrap();
            while file.try_lock().is_err() {
                let waited = start.elapsed().as_secs();
                assert!(waited < 30, "moment {moment}: {lock} is still locked");
                std::thread::sleep(Duration::from_millis(10));
            }
        }
    }
}
