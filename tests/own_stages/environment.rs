//! Interpreters, installed packages and variables.

use super::{commands, example, project, scripted, shell};
use crate::support::{Outcome, Project, assert_holds};

const NONE: [&str; 0] = [];

/// Makes a `.venv` whose Python only answers flow's question, and counts how often it is asked.
fn with_mock_python(project: &Project) {
    let (library, tally) = (project.path(".venv/site"), project.path("asked"));
    let python = format!(
        "#!/bin/sh\ntest \"$1\" = -c || exit 0\necho >> {}\necho flow-version 3.1\necho flow-library {}\n",
        tally.display(),
        library.display()
    );
    project.write(".venv/bin/python", python);
    project.write(".venv/pyvenv.cfg", "");
    project.write(".venv/site/rate-1.0.dist-info/METADATA", "");
    shell(project, "chmod +x .venv/bin/python");
}

#[test]
fn an_interpreter_is_asked_once_and_its_packages_are_in_the_key() {
    let project = scripted(".venv/bin/python use.py", "for_each = [1, 2]");
    project.configure("[stages.inline]\ncommand = ['sh', '-c', '.venv/bin/python use.py']");
    project.configure("[stages.other]\ncommand = ['true']");
    with_mock_python(&project);
    project.ok("run");
    assert_eq!(commands(&project, "run"), NONE);

    let users = ["inline", "s/1", "s/2"];
    shell(
        &project,
        "cd .venv/site; mv rate-1.0.dist-info rate-2.0.dist-info",
    );
    assert_eq!(commands(&project, "run"), users);
    project
        .ok("why inline")
        .prints(&["Python package rate changed: 1.0 -> 2.0"]);
    assert_eq!(project.read("asked").lines().count(), 1);

    project.edit(".venv/bin/python", |text| text.replace("3.1", "3.2"));
    project.write("uv.lock", "version = 1");
    assert_eq!(commands(&project, "run"), users);
    project
        .ok("why inline")
        .prints(&["Python changed: 3.1 -> 3.2", "input uv.lock"]);
}

#[test]
fn a_variable_that_chooses_an_interpreter_s_code_is_in_the_key_undeclared() {
    let project = scripted(".venv/bin/python use.py; echo $PYTHONPATH", "");
    with_mock_python(&project);
    let runs_with = |folder: &str| {
        Outcome::of(project.command("run").env("PYTHONPATH", folder)).exits(0);
        project.nodes("ran").contains("s")
    };
    assert_eq!(["a", "a", "b"].map(runs_with), [true, false, true]);
    assert_eq!(project.read("results/s/stdout.log"), "b\n");
    project.ok("why s").prints(&["variable PYTHONPATH changed"]);
}

#[test]
fn declared_variables_are_in_the_key_and_an_inherited_one_is_not_shown() {
    let project = scripted("echo $MODE ${#TOKEN}", "env = ['MODE=quick', 'TOKEN']");
    let run = |token: &str, other: &str| {
        Outcome::of(
            project
                .command("run")
                .env("TOKEN", token)
                .env("OTHER", other),
        )
        .exits(0);
        project.nodes("ran").contains("s")
    };
    assert!(run("abc", "1") && !run("abc", "2") && run("hunter2", "2"));
    assert_eq!(project.read("results/s/stdout.log"), "quick 7\n");
    assert!(
        !project
            .ok("why s")
            .prints(&["variable TOKEN changed"])
            .stdout
            .contains("hunter2")
    );
    project.edit("flow.toml", |text| {
        text.replace("['MODE=quick', 'TOKEN']", "{ MODE = 'full' }")
    });
    assert!(run("", ""));
    assert_eq!(project.read("results/s/stdout.log"), "full 0\n");
}

#[test]
#[ignore = "needs Python, and Linux"]
fn a_virtual_environment_works_in_a_shell_and_an_editable_module_is_tracked() {
    let project = project(
        "[stages]\ndirect.command = ['.venv/bin/python', 'use.py']\n\
         active.command = ['sh', '-c', '. .venv/bin/activate && python use.py']",
    );
    project.write("use.py", "import helper\nprint(helper.VALUE)");
    project.write("src/helper.py", "VALUE = 1");
    shell(
        &project,
        "python3 -m venv --without-pip .venv; echo $PWD/src > $(echo .venv/lib/*/site-packages)/study.pth",
    );
    // With byte code at hand, Python does not open the source.
    shell(&project, ".venv/bin/python -m compileall -q src");
    project.ok("run");
    assert_eq!(commands(&project, "run"), NONE);
    project.write("src/helper.py", "VALUE = 22");
    for stage in ["active", "direct"] {
        project.ok("run");
        assert_eq!(project.read(&format!("results/{stage}/stdout.log")), "22\n");
        project
            .ok(&format!("why {stage}"))
            .prints(&["src/helper.py changed"]);
    }
}

#[test]
#[ignore = "needs R with the package here, and Linux"]
fn the_r_project_reruns_for_a_file_or_a_package_and_for_nothing_else() {
    let project = example("r-project");
    shell(&project, "Rscript install.R");
    assert!(!project.ok("run").stderr.contains("warning"));
    let third_day = || project.rows("results/smooth/north.csv/smoothed.csv")[2].number("smoothed");
    assert_eq!(third_day(), 6.0);
    assert_holds(
        &project.read("results/page/index.html"),
        &["figures/north.svg", "figures/south.svg"],
    );
    assert_holds(&project.read("results/page/figures/south.svg"), &["<svg"]);
    assert_eq!(commands(&project, "run"), NONE);

    project.write("data/east.csv", project.read("data/south.csv"));
    assert_eq!(commands(&project, "run"), ["page", "smooth/data/east.csv"]);

    let package = "packages/incidence.tools";
    project.edit(&format!("{package}/DESCRIPTION"), |text| {
        text.replace("1.0", "1.1")
    });
    project.edit(&format!("{package}/R/trailing_mean.R"), |text| {
        text.replace("1 / days", "1")
    });
    shell(&project, "Rscript install.R");
    project.ok("run");
    assert_eq!(third_day(), 18.0);
    project.ok("why smooth").prints(&[
        "R package incidence.tools changed: 1.0 (build",
        "-> 1.1 (build",
    ]);

    project.write("notes.txt", "");
    project.edit("R/page.R", |text| {
        format!("{text}try(readLines(here::here('notes.txt')))\n")
    });
    project.ok("run");
    project.write("notes.txt", "edited");
    assert_eq!(commands(&project, "run"), ["page"]);
}

/// The project is laid out as renv does it: `.Rprofile` sources a script that finds the library.
#[test]
#[ignore = "needs R"]
fn a_library_in_the_manner_of_renv_is_used_inside_a_shell_command() {
    let project = example("r-project");
    project.write(".Rprofile", "source(\"renv/activate.R\")\n");
    project.write(
        "renv/activate.R",
        ".libPaths(file.path(getwd(), 'renv', 'library', 'R-4'))\n",
    );
    project.write("renv.lock", "{}");
    shell(
        &project,
        "mkdir -p renv/library/R-4; R CMD INSTALL -l renv/library/R-4 packages/incidence.tools",
    );
    project.write(
        "use.R",
        "cat(incidence.tools::trailing_mean(c(2, 4), 2)[2])",
    );
    project.write(
        "flow.toml",
        "[stages.s]\ncommand = ['sh', '-c', 'Rscript use.R | tail -n 1']",
    );
    project.ok("run");
    assert_eq!(project.read("results/s/stdout.log"), "3");
    assert_eq!(commands(&project, "run"), NONE);
    project.write("renv.lock", "{ }");
    assert_eq!(commands(&project, "run"), ["s"]);
}
