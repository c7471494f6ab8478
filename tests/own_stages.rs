//! Stages that `flow.toml` declares: what they get, when they rerun, and how they fail.

#[cfg(target_os = "linux")]
mod corpus;
mod environment;
mod fan_outs;
mod keeping;
mod large_folders;
mod outputs;
mod reaching;
mod running;

use std::collections::BTreeSet;

use crate::caching::change_deaths;
use crate::support::{COUNTRIES, Outcome, Project, assert_holds, find, stages};

pub fn project(toml: &str) -> Project {
    let project = Project::empty();
    project.write("flow.toml", toml);
    project
}

/// The commands among the nodes that ran.
#[track_caller]
pub fn commands(project: &Project, arguments: &str) -> Vec<String> {
    let ran = project.ran(arguments).into_iter();
    ran.filter(|id| !id.starts_with("files/") && !id.ends_with(":items"))
        .collect()
}

/// A project with the one stage `s`, which runs `script` and has the further `settings`.
fn scripted(script: &str, settings: &str) -> Project {
    let project = project(&format!(
        "[stages.s]\ncommand = ['sh', 's.sh']\n{settings}\n"
    ));
    project.write("s.sh", script);
    project
}

/// Runs a shell command in the project's folder, as its user would.
#[track_caller]
fn shell(project: &Project, script: &str) -> Outcome {
    let mut shell = std::process::Command::new("sh");
    Outcome::of(shell.args(["-ec", script]).current_dir(project.path(""))).exits(0)
}

const CHAIN: &str = r#"
[stages.clean]
command = ["sh", "clean.sh"]
inputs = ["data"]
outputs = ["sorted.txt"]

[stages.top]
command = ["sh", "-c", 'echo working; head -n "$FLOW_PARAM_LINES" clean/sorted.txt > top.txt']
needs = ["clean"]
params = { lines = 1 }
outputs = ["top.txt"]
"#;

fn chain() -> Project {
    let project = project(CHAIN);
    project.write("clean.sh", "sort data/* > sorted.txt\n");
    project.write("data/a.txt", "pear\nfig\n");
    project
}

#[test]
fn a_workflow_without_epidemiology_runs_only_its_own_stages() {
    let project = chain();
    let printed = project.ok("run").stdout;
    assert!(!printed.contains("invented"), "{printed}");
    assert_eq!(stages(&project.nodes("ran")), ["clean", "files", "top"]);
    assert_eq!(project.read("results/top/top.txt"), "fig\n");
    assert_eq!(project.read("results/top/stdout.log"), "working\n");
    assert!(project.ran("run").is_empty());
    project.ok("run --until clean");
    assert!(!project.path("results/top/top.txt").exists());

    project.write("flow.toml", "stages.s.command = ['true']");
    let printed = project.ok("run -n --set burden.immune_escape=0.3").stdout;
    assert_holds(&printed, &["burden"]);
}

#[test]
fn a_script_a_file_a_parameter_or_the_seed_reruns_what_it_must() {
    let project = chain();
    project.ok("run");
    project.edit("clean.sh", |text| format!("# the same result\n{text}"));
    assert_eq!(commands(&project, "run"), ["clean"]);
    project.ok("why clean").prints(&["clean.sh"]);
    project.write("data/b.txt", "apple\n");
    assert_eq!(commands(&project, "run"), ["clean", "top"]);
    assert_eq!(project.read("results/top/top.txt"), "apple\n");
    assert_eq!(
        commands(&project, "run --set stages.top.params.lines=2"),
        ["top"]
    );
    project.ok("why top").prints(&["FLOW_PARAM_LINES"]);
    assert_eq!(commands(&project, "run --seed 2"), ["clean", "top"]);
    assert!(commands(&project, "run --set stages.top.timeout=9").is_empty());
}

#[test]
fn an_unlisted_script_is_in_the_key_however_the_command_names_it() {
    let elsewhere = Project::empty();
    let outside = elsewhere.path("my script.sh").display().to_string();
    let project = project(&format!(
        r#"
        [stages]
        program = {{ command = ["./tools/s.sh"] }}
        in_code = {{ command = ["sh", "-c", "sh tools/s.sh|cat"] }}
        by_flag = {{ command = ["sh", "-c", 'sh "${{0#*=}}"', "--file=tools/s.sh"] }}
        by_param = {{ command = ["sh", "{{params.s}}"], params = {{ s = "tools/s.sh" }} }}
        outside_argument = {{ command = ["sh", "{outside}"] }}
        outside_param = {{ command = ["sh", "-c", 'sh "$FLOW_PARAM_S"'], params.s = "{outside}" }}
        outside_in_code = {{ command = ["sh", "-c", "sh '{outside}'"] }}
        outside_program = {{ command = ["{outside}"] }}
        "#
    ));
    for word in ["one", "two"] {
        let script = format!("#!/bin/sh\necho {word}\n");
        project.write("tools/s.sh", &script);
        elsewhere.write("my script.sh", &script);
        let mode = std::os::unix::fs::PermissionsExt::from_mode(0o755);
        std::fs::set_permissions(&outside, mode).unwrap();
        let ran = commands(&project, "run");
        assert_eq!(ran.len(), 8, "{ran:?}");
        for stage in ran {
            let printed = project.read(&format!("results/{stage}/stdout.log"));
            assert_eq!(printed.trim(), word, "{stage}");
        }
    }
}

#[test]
fn an_earlier_run_s_result_is_refused_as_an_input() {
    let project = chain();
    project.ok("run");
    project.configure("[stages.late]\ncommand = [\"cat\", \"results/top/top.txt\"]");
    (project.flow("run").exits(1)).says(&["flow.toml:13", "an earlier run's", "`needs`"]);
}

#[test]
fn items_stay_text_and_are_gathered_by_their_folders() {
    let items = [
        "plain",
        "two words",
        "../up",
        "$(touch x); *",
        "{item}",
        "items.csv",
        "",
    ];
    let project = project(&format!(
        r#"
        [stages.say]
        command = ["sh", "-c", 'printf "%s|%s|%s" "$#" "$1" "$FLOW_ITEM" > said', "sh", "{{item}}"]
        for_each = {items:?}
        outputs = ["said"]
        [stages.again]
        command = ["cp", "say/said", "copy"]
        for_each = {items:?}
        needs = ["say/said"]
        outputs = ["copy"]
        [stages.all]
        command = ["sh", "-c", "cat again/items.csv > index; ls again/*/copy | wc -l"]
        needs = ["again"]
        outputs = ["index"]
        "#
    ));
    project.ok("run");
    let index = project.rows("results/all/index");
    for item in items {
        let folder = find(&index, &[("item", item)]).text("folder");
        assert!(!folder.contains(['/', ' ', '$', '*']), "{folder}");
        let said = project.read(&format!("results/again/{folder}/copy"));
        assert_eq!(said, format!("1|{item}|{item}"));
    }
    assert_eq!(project.read("results/all/stdout.log").trim(), "7");
    project.edit("flow.toml", |text| {
        text.replace("\"plain\"", "\"plain\", 8")
    });
    assert_eq!(commands(&project, "run"), ["again/8", "all", "say/8"]);
}

#[test]
fn one_country_s_change_reruns_one_node_of_a_fan_out() {
    let project = Project::warm();
    project.configure(
        r#"
        [stages.each]
        command = ["cp", "tables/deaths.csv", "rows.csv"]
        for_each = "country"
        tables = ["deaths"]
        outputs = ["rows.csv"]
        [stages.whole]
        command = ["cp", "tables/deaths.csv", "rows.csv"]
        tables = ["deaths"]
        outputs = ["rows.csv"]
        "#,
    );
    project.ok("run --until whole");
    assert!(project.read("results/whole/rows.csv") == project.read("results/deaths.csv"));
    project.ok("run --until each");
    for country in COUNTRIES {
        let rows = project.rows(&format!("results/each/{country}/rows.csv"));
        let countries: BTreeSet<_> = rows.iter().map(|row| row.text("country")).collect();
        assert_eq!(Vec::from_iter(countries), [country]);
    }
    change_deaths(&project);
    let mut ran = commands(&project, "run --until each");
    ran.retain(|id| id.starts_with("each"));
    assert_eq!(ran, ["each/Synthetic-Fictivia"]);
}

#[test]
fn without_a_snapshot_a_stage_may_have_the_name_of_a_built_in_one() {
    let project = project("[stages]\nfetch.command = ['true']\nwave.command = ['true']");
    assert_eq!(commands(&project, "run"), ["fetch", "wave"]);
}

#[test]
fn a_companion_s_table_is_an_input() {
    let project = Project::quick();
    project.configure(
        "stages.copy = { command = ['cp', 'tables/icu.csv', 'a'], tables = ['icu'], outputs = ['a'] }",
    );
    project.ok("run --until copy --country Synthetic-Mockland");
    assert_eq!(
        project.rows("results/copy/a"),
        project.rows("results/icu.csv")
    );
}

#[test]
fn many_outputs_are_published_each_to_its_own_folder() {
    let items = Vec::from_iter(0..100);
    let project = project(&format!(
        "stages.say = {{ command = ['echo', '{{item}}'], for_each = {items:?} }}"
    ));
    project.ok("run -j 3");
    for item in items {
        assert_eq!(
            project.read(&format!("results/say/{item}/stdout.log")),
            format!("{item}\n")
        );
    }
}

#[test]
fn a_failed_stage_shows_its_log_and_publishes_nothing() {
    let cases = [
        ("echo x > a; echo no luck >&2; exit 3", "", "no luck"),
        ("echo x > a; exit 3", "retries = 2", "3 attempts"),
        ("echo forgot", "", "did not write `a`"),
        (
            "echo x > a; echo waiting; sleep 60",
            "timeout = 0.5",
            "waiting",
        ),
    ];
    for (script, setting, phrase) in cases {
        let project = project(&format!(
            "[stages.s]\ncommand = ['sh', '-c', '{script}']\noutputs = ['a']\n{setting}"
        ));
        project.flow("run").exits(1).says(&[phrase]);
        assert!(project.outputs("results").is_empty(), "{script}");
    }
}

#[test]
fn a_mistake_comes_with_its_line_and_a_next_step() {
    let cases = [
        ("ouputs = []", "did you mean `outputs`?"),
        ("needs = ['frist']", "did you mean `first`?"),
        ("needs = ['first/a.cvs']", "did you mean `a.csv`?"),
        ("needs = ['second']", "second needs second"),
        ("tables = ['burdn']", "did you mean `burden`?"),
        ("inputs = ['absent.csv']", "absent.csv"),
        ("for_each = 'countries'", "\"country\""),
        ("for_each = ['a', 'A']", "twice"),
        ("timeout = -1", "seconds"),
        ("timeout = nan", "seconds"),
        ("params = { 'a b' = 1 }", "letters"),
        ("replaces = 'deconvolv'", "did you mean `deconvolve`?"),
        ("command = []", "name a program"),
        ("command = ['echo', '{item}']", "`for_each`"),
        ("command = ['echo', '{params.dys}']", "`params.days`?"),
        ("command = ['bash', '-ec', 'echo {params.days}']", "pasted"),
        ("outputs = ['../up']", "plain file name"),
        ("outputs = ['a***']", "no pattern"),
        ("for_each = { files = '*.absent' }", "nothing matches"),
        ("for_each = { from = 'frist' }", "did you mean `first`?"),
        ("for_each = { from = 'second' }", "second needs second"),
        ("for_each = { grid = { a = [] } }", "at least one value"),
        ("env = ['A B']", "letters"),
        ("rerun = 'daily'", "\"12h\""),
        ("rerun = '-1h'", "\"12h\""),
        ("allow_failed = true", "gathers no fan-out"),
        ("threads = 0", "at least 1"),
        ("memory = 'much'", "\"4G\""),
    ];
    for (line, phrase) in cases {
        let rest = [
            "command = ['true']",
            "params = { days = 1 }",
            "outputs = ['b']",
        ];
        let rest = rest.into_iter().filter(|other| other[..6] != line[..6]);
        let project = project(&format!(
            "[stages.first]\ncommand = ['true']\noutputs = ['a.csv']\n[stages.second]\n{line}\n{}",
            Vec::from_iter(rest).join("\n")
        ));
        project.flow("run").exits(1).says(&["flow.toml:5", phrase]);
    }
    let ring = chain();
    ring.edit("flow.toml", |text| {
        text.replace("inputs = [\"data", "needs = [\"top")
    });
    (ring.flow("run").exits(1)).says(&["flow.toml:9", "clean needs top needs clean"]);
    let clash = project("snapshot = 'demo'\n[stages.clean]\ncommand = ['true']");
    (clash.flow("run").exits(1)).says(&["flow.toml:2", "built-in", "rename"]);
}

#[test]
fn in_a_subfolder_flow_points_to_the_project_and_does_not_take_the_demo() {
    let project = chain();
    let below =
        |arguments| Outcome::of(project.command(arguments).current_dir(project.path("data")));
    below("run")
        .exits(2)
        .says(&["has no flow.toml", "run flow there"]);
    assert!(!project.path("data/.flow").exists());
    (below("run -n --snapshot demo").exits(0)).says(&["does not use the one in"]);
}

#[test]
fn braces_that_are_no_placeholder_reach_the_program() {
    let project = project(
        r#"stages.s.command = ["echo", "{print $1}", "{{item}}", "a{2}", "-n={params.n}"]
        stages.s.params.n = [1, "x"]"#,
    );
    project.ok("run");
    let printed = project.read("results/s/stdout.log");
    assert_eq!(printed, "{print $1} {item} a{2} -n=[1,\"x\"]\n");
}

#[test]
fn init_writes_a_file_whose_comments_work_and_overwrites_nothing() {
    let project = Project::empty();
    project.ok("init");
    project.ok("run -n");
    project.edit("flow.toml", |text| {
        text.replace("\n# ", "\n## ").replace("\n#", "\n")
    });
    let edited = project.read("flow.toml");
    project.flow("init").exits(1).says(&["exists already"]);
    assert_eq!(project.read("flow.toml"), edited);
    project.ok("run --until preview --country Synthetic-Mockland --as-of 2020-08-01");
    assert_eq!(
        project
            .rows("results/preview/Synthetic-Mockland/top.csv")
            .len(),
        4
    );
}

/// A copy of a folder under `examples/`.
pub fn example(name: &str) -> Project {
    let project = Project::empty();
    let folder = format!("{}/examples/{name}", env!("CARGO_MANIFEST_DIR"));
    let mut copy = std::process::Command::new("cp");
    Outcome::of(copy.arg("-R").arg(folder + "/.").arg(project.path(""))).exits(0);
    // Someone may have tried the example where it is.
    for made in [".flow", "results", "library"] {
        let _ = std::fs::remove_dir_all(project.path(made));
    }
    project
}

#[test]
#[ignore = "needs R"]
fn the_r_example_ranks_the_countries_by_their_peaks() {
    let project = example("r-peaks");
    project.ok("run --until ranking");
    let ranking = project.rows("results/ranking/ranking.csv");
    assert_eq!(ranking.len(), COUNTRIES.len());
    assert!(ranking.is_sorted_by(|a, b| a.number("deaths") >= b.number("deaths")));
    let deaths = project.rows("results/deaths.csv");
    for peak in ranking {
        let days = peak.text("first_day")..=peak.text("last_day");
        let within = deaths.iter().filter(|row| {
            row.text("country") == peak.text("country") && days.contains(&row.text("date"))
        });
        let total: f64 = within.map(|row| row.number("deaths")).sum();
        assert!(total > 0.0 && total == peak.number("deaths"), "{peak:?}");
    }
}

#[test]
fn a_file_that_is_read_in_place_and_edited_meanwhile_leaves_no_result() {
    let project = project(
        r#"[stages.s]
command = ["sh", "-c", 'test -z "$EDIT" || echo two > "$FLOW_PARAM_F"; cat "$FLOW_PARAM_F" > o.txt']
outputs = ["o.txt"]
"#,
    );
    project.configure(&format!("params.f = '{}'", project.path("x.txt").display()));
    project.write("x.txt", "one\n");
    let edited = Outcome::of(project.command("run").env("EDIT", "yes"));
    edited.exits(1).says(&["x.txt changed during the run"]);
    project.write("x.txt", "one\n");
    project.ok("run");
    assert_eq!(project.read("results/s/o.txt"), "one\n");
}
