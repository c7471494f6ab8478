//! A folder or pattern of many files, which has one node and keeps its small files in bundles.

use super::{commands, project, shell};
use crate::support::Project;

const FILES: usize = 150;

const SUM: &str = r#"
[stages.sum]
command = ["sh", "-c", "cat data/*.txt | awk '{ sum += $1 } END { print sum }' > sum.txt; wc -c < data/large"]
inputs = ["data"]
outputs = ["sum.txt"]
"#;

/// The folder holds the numbers from 1 to [`FILES`], and one file that is too large for a bundle.
fn numbers(toml: &str) -> Project {
    let project = project(toml);
    for number in 1..=FILES {
        project.write(&format!("data/{number}.txt"), format!("{number}\n"));
    }
    project.write("data/large", vec![b'x'; 100_000]);
    project
}

fn sum(project: &Project) -> usize {
    let text = project.read("results/sum/sum.txt");
    text.trim().parse().unwrap()
}

fn count(project: &Project, find: &str) -> usize {
    shell(project, find).stdout.lines().count()
}

#[test]
fn a_large_folder_is_one_node_that_says_which_file_changed() {
    let project = numbers(SUM);
    assert_eq!(Vec::from_iter(project.ran("run")), ["files/data", "sum"]);
    assert_eq!(sum(&project), 11_325);
    assert_eq!(project.read("results/sum/stdout.log").trim(), "100000");
    assert!(count(&project, "find .flow -type f") < 20);
    project.ok("run -n").prints(&["0 would run", "2 cached"]);
    shell(&project, "touch data/*");
    assert!(project.ran("run").is_empty());

    project.write("data/7.txt", "1007\n");
    project.write("data/new.txt", "1\n");
    shell(&project, "rm data/9.txt");
    let changes = ["7.txt changed", "9.txt changed", "new.txt changed"];
    project.ok("run -n").prints(&changes);
    assert_eq!(commands(&project, "run"), ["sum"]);
    assert_eq!(sum(&project), 12_317);
    let why = project.ok("why sum").prints(&changes);
    assert!(!why.stdout.contains("8.txt"), "{}", why.stdout);
    project.ok("diff previous latest").prints(&changes);

    project.write("data/7.txt", "7\n");
    project.write("data/9.txt", "9\n");
    shell(&project, "rm data/new.txt");
    assert!(project.ran("run").is_empty());
    assert_eq!(sum(&project), 11_325);
}

/// Earlier releases had a node for each file, as a list of them still has.
#[test]
fn a_stage_has_the_same_key_and_recorded_inputs_however_its_files_are_taken_in() {
    let each = (1..=FILES).map(|number| format!("data/{number}.txt"));
    let each = Vec::from_iter(each.chain(["data/large".to_owned()]));
    let project = numbers(&SUM.replace(r#"["data"]"#, &format!("{each:?}")));
    assert_eq!(project.ran("run").len(), FILES + 2);
    let hashes = project.record()["inputs"].clone();
    assert_eq!(hashes.as_object().unwrap().len(), FILES + 1);
    for (inputs, node) in [("data", "files/data"), ("data/*", "files/data/*")] {
        let listed = SUM.replace(r#"["data"]"#, &format!("[{inputs:?}]"));
        project.write("flow.toml", listed);
        assert_eq!(Vec::from_iter(project.ran("run")), [node]);
        assert_eq!(project.record()["inputs"], hashes);
    }
}

#[test]
fn a_damaged_or_lost_bundle_is_made_again() {
    let project = numbers(SUM);
    project.ok("run");
    let spoil = |at: &str| {
        let write = format!("printf 0 | dd of=$b bs=1 seek={at} conv=notrunc");
        format!("touch -r $b time; {write}; touch -r time $b")
    };
    let in_content = spoil("$(($(wc -c < $b) - 1))");
    let damages = [&in_content, &spoil("0"), &spoil("9"), "echo >> $b", "rm $b"];
    for damage in damages {
        let each = format!("for b in .flow/blobs-v1/bundles-v1/*; do {damage}; done");
        shell(&project, &each);
        assert!(project.ran("run -R sum").contains("files/data"), "{damage}");
        assert_eq!(sum(&project), 11_325, "{damage}");
    }
    project.ok("cache verify");
}

#[test]
fn cleaning_keeps_the_bundles_that_another_project_uses() {
    let (theirs, mine) = (numbers(SUM), Project::empty());
    theirs.ok("run");
    let clean = format!(
        "cache gc --max-size 0 --cache {}",
        theirs.path(".flow").display()
    );
    mine.ok(&clean);
    assert!(theirs.ran("run").is_empty());
    theirs.ok(&clean);
    assert_eq!(count(&theirs, "find .flow/blobs-v1/bundles-v1 -type f"), 0);
}

#[test]
fn an_empty_file_does_not_keep_its_bundle_for_another_project() {
    let mine = numbers(SUM);
    mine.write("data/empty", "");
    mine.ok("run");
    let theirs = project("[stages.silent]\ncommand = ['touch', 'made']\noutputs = ['made']");
    let run = format!("run --cache {}", mine.path(".flow").display());
    theirs.ok(&run);
    mine.ok("cache gc --max-size 0");
    assert_eq!(count(&mine, "find .flow/blobs-v1/bundles-v1 -type f"), 0);
    assert!(theirs.ran(&run).is_empty());
}

#[test]
fn a_private_file_is_in_no_open_bundle() {
    let project = numbers(SUM);
    let open_copies = |text: &str, change: &str| {
        shell(&project, &format!("umask 022; {change}"));
        project.ok("run --cache team");
        let find = format!("find team -type f -perm -040 -exec grep -l {text} {{}} + || true");
        count(&project, &find)
    };
    shell(
        &project,
        "mkdir -m 2775 team; chmod 755 data; chmod 644 data/*",
    );
    let first = "echo invented-1 > data/a; chmod 600 data/a; echo invented-2 > data/b";
    assert_eq!(open_copies("invented-1", first), 0);
    assert_eq!(open_copies("invented-2", "true"), 1);
    assert_eq!(open_copies("invented-2", "chmod 600 data/b"), 0);
    assert_eq!(open_copies("invented-3", "echo invented-3 > data/c"), 1);
    assert_eq!(open_copies("invented-3", "chmod 700 data"), 0);
}

#[test]
fn each_large_folder_of_a_fan_out_is_a_node_of_its_own() {
    let project = project(
        r#"
[stages.first]
command = ["cp", "{item}/0", "first.txt"]
for_each = { files = "parts/*" }
outputs = ["first.txt"]
"#,
    );
    for part in ["a", "b", "c"] {
        for number in 0..FILES {
            project.write(&format!("parts/{part}/{number}"), format!("{part}{number}"));
        }
    }
    assert_eq!(commands(&project, "run").len(), 3);
    assert!(project.ran("run").is_empty());
    project.write("parts/b/0", "b!");
    let ran = project.ran("run");
    let files = Vec::from_iter(ran.iter().filter(|node| node.starts_with("files/")));
    assert_eq!(files, ["files/parts/b"]);
    let firsts = shell(&project, "find results -name first.txt | sort | xargs cat");
    assert_eq!(firsts.stdout, "a0b!c0");
}
