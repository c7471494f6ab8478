//! Results that are made again though nothing changed, and those that are kept though something did.

use super::{commands, project, scripted};
use crate::support::{Outcome, Project};

const NONE: [&str; 0] = [];

#[test]
fn a_stage_that_always_runs_reruns_the_next_only_for_new_output() {
    let project = scripted(
        "echo $ANSWER > rows",
        "outputs = ['rows']\nrerun = 'always'",
    );
    project.configure("[stages.next]\ncommand = ['cat', 's/rows']\nneeds = ['s']");
    let ran = |answer: &str| {
        Outcome::of(project.command("run").env("ANSWER", answer)).exits(0);
        ["s", "next"].map(|node| project.nodes("ran").contains(node))
    };
    assert_eq!(
        ["1", "1", "2"].map(ran),
        [[true, true], [true, false], [true, true]]
    );
    assert_eq!(project.read("results/next/stdout.log"), "2\n");
    project.ok("why s").prints(&["as `rerun` asks"]);
    project
        .ok("run -n")
        .prints(&["would run s", "might run next"]);
}

#[test]
fn a_result_is_served_until_it_reaches_its_age() {
    let project = scripted("true", "rerun = '1d 12h'");
    project.ok("run");
    assert_eq!(commands(&project, "run"), NONE);
    assert_eq!(commands(&project, "run --set stages.s.rerun=1ms"), ["s"]);
    assert_eq!(commands(&project, "run"), NONE);
}

/// Each run of `fit` gives other bytes, so a kept result can be told from a new one.
fn with_fit() -> Project {
    let project = project(
        "[stages.fit]\ncommand = ['sh', 'fit.sh']\nfor_each = ['a', 'b']\noutputs = ['n', 'more/']\n\
         [stages.sum]\ncommand = ['sh', '-c', 'cat fit/*/n']\nneeds = ['fit']\n",
    );
    project.write("fit.sh", "cat notes; echo $$ > n; mkdir more; cp n more\n");
    project.write("notes", "1");
    project.ok("run");
    project
}

#[test]
#[cfg(target_os = "linux")]
fn an_accepted_result_is_kept_and_says_so_until_the_next_change() {
    let project = with_fit();
    let (first, made) = (project.record()["id"].clone(), project.outputs("results"));
    project.edit("fit.sh", |text| format!("# A comment.\n{text}"));
    project.write("notes", "2");
    project.ok("run -n --accept fit").prints(&["cached"]);
    project.ok("run -n").prints(&["would run fit/a"]);
    for arguments in ["run --accept fit", "run"] {
        assert_eq!(commands(&project, arguments), NONE);
        assert_eq!(project.outputs("results"), made);
        assert_eq!(project.record()["accepted"]["fit/a"]["run"], first);
        (project.ok("why fit/a")).prints(&["was accepted, although", "fit.sh", "notes changed"]);
    }
    project.write("notes", "3");
    assert_eq!(commands(&project, "run --accept fit/a"), ["fit/b", "sum"]);
    project.ok("why fit/a").prints(&["fit.sh"]);
    project.ok("run -R fit");
    assert!(project.record().get("accepted").is_none());
}

#[test]
#[cfg(target_os = "linux")]
fn a_renamed_stage_takes_the_results_of_its_old_name() {
    let project = with_fit();
    let made = project.outputs("results/fit");
    project.edit("flow.toml", |text| {
        text.replace("fit.sh", "@")
            .replace("fit", "model")
            .replace('@', "fit.sh")
    });
    (project.flow("run --accept model").exits(1)).says(&["no result to accept", "NEW=OLD"]);
    (project.flow("run --accept model -R model").exits(1)).says(&["both accepted and run again"]);
    assert_eq!(
        commands(&project, "run --accept model=fit --accept sum"),
        NONE
    );
    assert_eq!(project.outputs("results/model"), made);
    (project.ok("why model/b")).prints(&["the result of fit/b", "its name changed"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_result_is_accepted_neither_without_its_outputs_nor_for_another_project() {
    let (project, other) = (with_fit(), Project::empty());
    project.edit("fit.sh", |text| format!("{text}touch extra\n"));
    (project
        .flow("run --accept fit --set stages.fit.outputs=[\"n\",\"extra\"]")
        .exits(1))
    .says(&["cannot be accepted", "no output `extra`"]);
    project.flow("run --accept files").exits(2);
    assert_eq!(commands(&project, "run --accept fit"), NONE);
    for file in ["flow.toml", "fit.sh", "notes"] {
        other.write(file, project.read(file));
    }
    let shared = format!("run --cache {}", project.path(".flow").display());
    assert_eq!(commands(&other, &shared), ["fit/a", "fit/b", "sum"]);
}
