//! Outputs that are folders, patterns or programs, and files that are no output.

use std::os::unix::fs::PermissionsExt;

use super::{commands, scripted, shell};

#[test]
fn a_folder_and_a_pattern_are_published_and_passed_on() {
    let script =
        "mkdir -p figures/deep none; echo 1 > figures/a; echo 2 > figures/deep/b; echo 3 > t1.csv";
    let project = scripted(
        script,
        "outputs = ['figures/', 'none', '*.csv', 't*']\ninputs = ['given.csv']",
    );
    project.write("given.csv", "");
    project.configure(
        "[stages.all]\ncommand = ['sh', '-c', 'find s | LC_ALL=C sort']\nneeds = ['s']\n\
         [stages.one]\ncommand = ['sh', '-c', 'cat s/*']\nneeds = ['s/*.csv']",
    );
    project.ok("run");
    let published = || Vec::from_iter(project.outputs("results/s").into_keys());
    assert_eq!(published(), ["figures/a", "figures/deep/b", "t1.csv"]);
    assert_eq!(
        project.read("results/all/stdout.log"),
        "s\ns/figures\ns/figures/a\ns/figures/deep\ns/figures/deep/b\ns/none\ns/t1.csv\n"
    );
    assert_eq!(project.read("results/one/stdout.log"), "3\n");

    project.edit("s.sh", |text| text.replace("figures/a", "figures/c"));
    assert_eq!(commands(&project, "run"), ["all", "s"]);
    assert_eq!(published(), ["figures/c", "figures/deep/b", "t1.csv"]);
    project.edit("s.sh", |text| text.replace("t1.csv", "t1.txt"));
    project
        .flow("run")
        .exits(1)
        .says(&["did not write `*.csv`"]);
}

#[test]
fn a_folder_that_links_to_itself_is_an_error() {
    let project = scripted("mkdir f; ln -s . f/again", "outputs = ['f']");
    project.flow("run").exits(1).says(&["too deep", "no link"]);
}

#[test]
fn files_that_are_no_output_are_named_whenever_the_result_is_used() {
    let script = "mkdir page_files; touch page.html page_files/1 page_files/2 extra.pdf .history";
    let project = scripted(script, "outputs = ['page.html']");
    for _ in 0..2 {
        project
            .ok("run")
            .says(&["also wrote `extra.pdf`, `page_files/`, which"]);
    }
}

#[test]
fn the_executable_bit_is_kept_and_is_in_the_key() {
    let script = "mkdir bin; echo 'echo ran' | tee bin/a > tool; if test -x flag; then chmod +x tool bin/a; fi";
    let project = scripted(script, "inputs = ['flag']\noutputs = ['tool', 'bin']");
    project
        .configure("[stages.use]\ncommand = ['sh', '-c', 's/tool; s/bin/a; true']\nneeds = ['s']");
    project.write("flag", "");
    for (change, executable) in [("+x", true), ("-x", false), ("+x", true)] {
        shell(&project, &format!("chmod {change} flag"));
        project.ok("run");
        for file in ["results/s/tool", "results/s/bin/a"] {
            let mode = project.path(file).metadata().unwrap().permissions().mode();
            assert_eq!(mode & 0o100 != 0, executable, "{file}");
        }
        let printed = std::fs::read_to_string(project.path("results/use/stdout.log")).ok();
        assert_eq!(printed.as_deref(), executable.then_some("ran\nran\n"));
    }
}

#[test]
fn what_a_run_by_hand_left_in_a_listed_folder_is_no_input() {
    let script = "mkdir -p work/figures; echo new | tee work/total > work/figures/a.svg; echo new > work/b.png";
    let settings = "inputs = ['work']\noutputs = ['work/figures/', 'work/total', 'work/*.png']";
    let project = scripted(script, settings);
    let files = ["work/figures/a.svg", "work/total", "work/b.png"];
    files.iter().for_each(|file| project.write(file, "older\n"));
    project.ok("run");
    let published = files.map(|file| project.read(&format!("results/s/{file}")));
    assert_eq!(published, ["new\n"; 3]);
    project.write(files[0], "drawn by hand");
    assert!(commands(&project, "run").is_empty());
}
