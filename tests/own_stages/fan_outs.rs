//! Fan-outs over files, over a grid and over what another stage finds.

use super::{commands, project};
use crate::support::{Project, find};

const NONE: [&str; 0] = [];

#[test]
fn each_file_that_matches_is_an_item_and_the_only_input_of_its_node() {
    let project = project(
        "[stages.copy]\ncommand = ['cp', '{item}', 'out']\nfor_each.files = 'data/**/*.csv'\noutputs = ['out']",
    );
    for file in ["a.csv", "deep/b c.csv", ".hidden.csv", "notes.txt"] {
        project.write(&format!("data/{file}"), file);
    }
    assert_eq!(
        commands(&project, "run"),
        ["copy/data/a.csv", "copy/data/deep/b c.csv"]
    );
    assert_eq!(project.read("results/copy/a.csv/out"), "a.csv");
    project.write("data/a.csv", "edited");
    project.write("data/new.csv", "");
    assert_eq!(
        commands(&project, "run"),
        ["copy/data/a.csv", "copy/data/new.csv"]
    );
    std::fs::remove_file(project.path("data/a.csv")).unwrap();
    assert_eq!(commands(&project, "run"), NONE);
    assert!(!project.path("results/copy/a.csv").exists());
}

#[test]
fn a_grid_has_every_combination_and_one_of_them_can_be_run_or_forced() {
    let project = project(
        r#"[stages.fit]
        command = ["sh", "-c", 'echo "$0 $FLOW_ITEM_MODEL"', "{item.rate}"]
        for_each.grid = { rate = [0.5, 2], model = ["sir", "seir"] }"#,
    );
    let one = "fit/model=seir,rate=0.5";
    assert_eq!(commands(&project, &format!("run --until {one}")), [one]);
    assert_eq!(commands(&project, "run").len(), 3);
    let index = project.rows("results/fit/items.csv");
    let folder = find(&index, &[("model", "sir"), ("rate", "2")]).text("folder");
    assert_eq!(folder, "model-sir_rate-2");
    assert_eq!(
        project.read(&format!("results/fit/{folder}/stdout.log")),
        "2 sir\n"
    );
    assert_eq!(commands(&project, &format!("run -R {one}")), [one]);
    project
        .flow("run -R fit/model=seir,rate=0.6")
        .exits(2)
        .says(&[one]);
}

fn finding() -> Project {
    let project = project(
        r#"[stages.list]
        command = ["cp", "regions", "found"]
        outputs = ["found"]
        [stages.fit]
        command = ["sh", "-c", 'echo "$FLOW_ITEM" > name']
        for_each.from = "list/found"
        outputs = ["name"]
        [stages.all]
        command = ["sh", "-c", "find fit -name name | xargs cat /dev/null | LC_ALL=C sort > names"]
        needs = ["fit"]
        outputs = ["names"]"#,
    );
    project.write("regions", "north\nsüd\n");
    project
}

#[test]
fn the_lines_that_a_stage_writes_are_the_items_of_the_next() {
    let project = finding();
    project
        .ok("run -n")
        .prints(&["would run list", "might run fit:pending: if list changes"]);
    assert_eq!(
        commands(&project, "run"),
        ["all", "fit/north", "fit/süd", "list"]
    );
    assert_eq!(project.read("results/all/names"), "north\nsüd\n");
    project.ok("run -n").prints(&["0 would run, 0 might run"]);

    let utf16 = "\u{feff}north\r\nsüd"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for same in [b"north\r\n\r\ns\xfcd \r\nnorth".to_vec(), utf16] {
        project.write("regions", same);
        assert_eq!(commands(&project, "run"), ["list"]);
    }
    project.write("regions", "north\neast\n");
    assert_eq!(commands(&project, "run"), ["all", "fit/east", "list"]);
    assert_eq!(project.read("results/all/names"), "east\nnorth\n");
    project.write("regions", "");
    project.ok("run");
    assert_eq!(project.read("results/all/names"), "");
}

#[test]
fn found_items_can_be_named_and_their_finder_is_forced_only_once() {
    let project = finding();
    assert_eq!(
        commands(&project, "run --until fit/north"),
        ["fit/north", "list"]
    );
    project.ok("run");
    let forced = project.ok("run -R list -R fit/north").stderr;
    assert_eq!(forced.matches("] list ran").count(), 1, "{forced}");
    assert_eq!(Vec::from_iter(project.nodes("ran")), ["fit/north", "list"]);
    assert_eq!(commands(&project, "run"), NONE);
    project
        .flow("run --until fit/nort")
        .exits(2)
        .says(&["`fit/north`"]);
}

#[test]
fn a_finder_that_fails_leaves_what_follows_skipped() {
    let project = finding();
    project.edit("flow.toml", |text| text.replace("\"cp\"", "\"false\""));
    let said = project.flow("run -k").exits(1).stderr;
    assert_eq!(said.matches("] list failed").count(), 1, "{said}");
    assert_eq!(
        Vec::from_iter(project.nodes("skipped")),
        ["all:pending", "fit:pending"]
    );
}

#[test]
fn the_files_of_a_folder_that_a_stage_writes_are_items_too() {
    let project = project(
        r#"[stages.split]
        command = ["sh", "-c", "mkdir parts; split -l 1 rows parts/"]
        outputs = ["parts/"]
        [stages.each]
        command = ["cat", "{item}"]
        for_each.from = "split""#,
    );
    project.write("rows", "1\n2\n");
    project.ok("run");
    project.write("rows", "1\n3\n");
    assert_eq!(commands(&project, "run"), ["each/split/parts/ab", "split"]);
    assert_eq!(project.read("results/each/ab/stdout.log"), "3\n");
}

#[test]
fn a_stage_that_allows_failures_gathers_the_items_that_succeeded_and_is_told_the_others() {
    let project = project(
        r#"[stages.fit]
        command = ["sh", "-c", 'test "$FLOW_ITEM" != "$BAD" && echo $FLOW_ITEM > n']
        for_each = ["a", "b", "c"]
        outputs = ["n"]
        [stages.plot]
        command = ["sh", "-c", "mkdir out; cp fit/n out"]
        for_each = ["a", "b", "c"]
        needs = ["fit"]
        outputs = ["out/"]
        [stages.all]
        command = ["sh", "-c", "cat plot/*/out/n plot/items.csv plot/failed.csv fit/failed.csv"]
        needs = ["plot", "fit/n"]
        allow_failed = true"#,
    );
    // An old file of the project must not stand in for the missing one.
    project.write("plot/b/out/n", "old\n");
    let run = crate::support::Outcome::of(project.command("run -j 1").env("BAD", "b"));
    run.exits(1)
        .says(&["fit/b", "`all` is made without 1 of the 3 items of `plot`"]);
    let gathered = || {
        project
            .read("results/all/stdout.log")
            .replace("item,folder", "|")
            .replace('\n', " ")
    };
    assert_eq!(gathered(), "a c | a,a c,c | b,b | b,b ");
    assert!(!project.ok("run").stderr.contains("is made without"));
    assert_eq!(gathered(), "a b c | a,a b,b c,c | | ");
}
