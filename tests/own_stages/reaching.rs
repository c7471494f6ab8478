//! Files that a stage reaches without having listed them.

use super::{commands, project, scripted};

#[test]
fn a_folder_or_a_pattern_that_the_stage_names_is_an_input() {
    let project = project(
        r#"[stages]
        argument = { command = ["sh", "-c", 'cat "$0"/*', "data"] }
        flag = { command = ["sh", "-c", 'cat "${0#*=}"/*', "--from=./data/"] }
        param = { command = ["sh", "-c", 'cat "$FLOW_PARAM_D"/*'], params.d = "data" }
        pattern = { command = ["sh", "-c", "cat data/*"], inputs = ["data/*.csv"] }"#,
    );
    project.write("data/a.csv", "3\n");
    project.ok("run");
    project.write("data/b.csv", "4\n");
    let ran = commands(&project, "run");
    assert_eq!(ran, ["argument", "flag", "param", "pattern"]);
    for stage in ran {
        assert_eq!(
            project.read(&format!("results/{stage}/stdout.log")),
            "3\n4\n"
        );
    }
}

#[test]
fn the_modules_that_python_code_imports_are_inputs() {
    let project = project(
        r#"[stages]
        script.command = ["sh", "-c", "find . -name '*.py' | LC_ALL=C sort", "code/fit.py"]
        module.command = ["sh", "-c", "find . -name '*.py' | LC_ALL=C sort", "-m", "tool"]
        inline.command = ["sh", "-c", "find . -name '*.py'", "import os; import inline"]"#,
    );
    project.write(
        "code/fit.py",
        "try: import os, fast as f\r\nexcept ImportError: pass\r\n# import unused\r\n\
         from model import (\r\n  rates,  # daily\r\n  later,\r\n)\r\n",
    );
    project.write("code/model/rates.py", "from . import units\nimport fit");
    for file in [
        "code/fast",
        "code/unused",
        "code/model/__init__",
        "code/model/units",
        "tool/__main__",
        "inline",
    ] {
        project.write(&format!("{file}.py"), "");
    }
    project.ok("run");
    let given = |stage: &str| {
        project
            .read(&format!("results/{stage}/stdout.log"))
            .replace("./", "")
    };
    assert_eq!(
        given("script"),
        "code/fast.py\ncode/fit.py\ncode/model/__init__.py\ncode/model/rates.py\ncode/model/units.py\n"
    );
    assert_eq!(given("module"), "tool/__main__.py\n");
    assert_eq!(given("inline"), "inline.py\n");
    project.write("code/model/later.py", "");
    assert_eq!(commands(&project, "run"), ["script"]);
}

#[test]
fn a_stage_that_is_not_watched_says_so_whenever_it_is_used() {
    let project = scripted("test -e extra.csv || true", "track = false");
    project.write("extra.csv", "");
    for _ in 0..2 {
        project
            .ok("run")
            .says(&["could not see which files", "`track` is off"]);
    }
}

#[cfg(target_os = "linux")]
mod watched {
    use super::super::{commands, scripted, shell};
    use crate::support::{Outcome, Project};

    const NONE: [&str; 0] = [];

    #[test]
    fn an_edit_reruns_the_stage_however_it_spelt_the_path() {
        let elsewhere = Project::empty();
        for spelling in [
            "PROJECT/data/n",
            "../../../data/n",
            "ELSEWHERE/link/n",
            "/proc/self/cwd/../../../data/n",
        ] {
            let project = scripted("", "");
            let [here, there] = [&project, &elsewhere].map(|it| it.path("").display().to_string());
            shell(&elsewhere, &format!("rm -f link; ln -s {here}/data link"));
            let path = spelling
                .replace("PROJECT", &here)
                .replace("ELSEWHERE", &there);
            project.write("s.sh", format!("cat {path}"));
            project.write("data/n", "10");
            project.ok("run");
            shell(&project, "touch data/n; echo 1 > data/other");
            assert_eq!(commands(&project, "run"), NONE, "{spelling}");

            project.write("data/n", "99");
            project.ok("run -n").prints(&["would run s", "/n changed"]);
            assert_eq!(commands(&project, "run"), ["s"], "{spelling}");
            assert_eq!(project.read("results/s/stdout.log"), "99");
            project
                .ok("why s")
                .prints(&["/n changed, which the program uses"]);
        }
    }

    #[test]
    fn a_link_that_is_pointed_elsewhere_reruns_the_stage() {
        for script in [
            "cat ../../../latest/n",
            "cat $(realpath PROJECT/latest)/n",
            "cat $(realpath PROJECT/alias)",
            "cat PROJECT/$(readlink PROJECT/latest)/n",
        ] {
            let project = scripted("", "");
            let here = project.path("").display().to_string();
            project.write("s.sh", script.replace("PROJECT", &here));
            project.write("v1/n", "1");
            project.write("v2/n", "2");
            shell(&project, "ln -s v1 latest; ln -s latest/n alias");
            project.ok("run");
            assert_eq!(commands(&project, "run"), NONE, "{script}");
            shell(&project, "ln -sfn v2 latest");
            project.ok("run");
            assert_eq!(project.read("results/s/stdout.log"), "2", "{script}");
            project.ok("why s").prints(&["latest"]);
        }
    }

    #[test]
    fn another_program_of_the_same_name_on_the_path_reruns_the_stage() {
        let (project, tools) = (scripted("tool", ""), Project::empty());
        tools.write("a/tool", "#!/bin/sh\necho a");
        tools.write("b/tool", "#!/bin/sh\necho b");
        shell(&tools, "chmod +x */tool");
        let runs_with = |first: &str| {
            let [first, second] = [first, "a"].map(|it| tools.path(it).display().to_string());
            let path = format!("{first}:{second}:/usr/bin:/bin");
            Outcome::of(project.command("run").env("PATH", path)).exits(0);
            project.nodes("ran").contains("s")
        };
        assert_eq!(["a", "none", "b"].map(runs_with), [true, false, true]);
        assert_eq!(project.read("results/s/stdout.log"), "b\n");
    }

    #[test]
    fn a_file_in_the_project_s_own_cache_folder_counts() {
        let project = scripted("cat ../../../.cache/n", "");
        for text in ["1", "2"] {
            project.write(".cache/n", text);
            project.ok("run");
            assert_eq!(project.read("results/s/stdout.log"), text);
        }
    }

    #[test]
    fn a_file_that_is_opened_for_writing_but_only_read_gives_no_warning() {
        let project = scripted("cat <> ../../../n", "");
        project.write("n", "1");
        assert!(!project.ok("run").stderr.contains("warning"));
        assert_eq!(project.read("results/s/stdout.log"), "1");
    }

    #[test]
    fn a_listing_a_size_or_an_absence_outside_the_project_counts_too() {
        for (question, change, answer) in [
            ("ls $D", "touch b", "a\nb\n"),
            ("LC_ALL=C ls -A $D", "touch .b", ".b\na\n"),
            (
                "test -s $D/a && echo full || echo empty",
                "echo 1 > a",
                "full\n",
            ),
            (
                "cat $D/b 2>/dev/null || echo none",
                "echo some > b",
                "some\n",
            ),
        ] {
            let elsewhere = Project::empty();
            elsewhere.write("a", "");
            let project = scripted(
                &format!("D={}\n{question}", elsewhere.path("").display()),
                "",
            );
            project.ok("run");
            assert_eq!(commands(&project, "run"), NONE, "{question}");
            shell(&elsewhere, change);
            project.ok("run");
            assert_eq!(project.read("results/s/stdout.log"), answer);
        }
    }

    #[test]
    fn a_program_that_carries_on_without_a_file_of_the_project_fails() {
        for (script, name) in [
            ("if test -e data/n; then cat data/n; fi", "`data/n`"),
            ("cat data/n 2>/dev/null || true", "`data/n`"),
            ("for file in data/*; do :; done", "`data`"),
        ] {
            let project = scripted(script, "");
            project.ok("run");
            project.write("data/n", "1");
            project
                .flow("run")
                .exits(1)
                .says(&[name, "was not given", "`inputs`"]);
            project.configure("inputs = ['data']");
            project.ok("run");
        }
    }

    #[test]
    fn a_program_s_own_files_are_no_inputs() {
        let script = "test -e made || echo 1 > made; test -d work || mkdir work\n\
                      t=$(mktemp -d); echo 2 > $t/x; cat $t/x >> made; rm -r $t";
        let project = scripted(script, "outputs = ['made']");
        project.write("made", "from a run by hand");
        project.write("work/old", "");
        assert!(!project.ok("run").stderr.contains("warning"));
        assert_eq!(project.read("results/s/made"), "1\n2\n");
        assert_eq!(commands(&project, "run"), NONE);
    }

    #[test]
    fn an_earlier_run_s_result_is_refused_wherever_it_is_named() {
        let project = scripted("echo 1", "");
        project.ok("run");
        project.write("s.sh", "cat ../../../results/s/stdout.log");
        project
            .flow("run")
            .exits(1)
            .says(&["`results/s/stdout.log`", "an earlier run's"]);
    }

    #[test]
    fn a_write_into_the_project_is_told_and_one_into_the_cache_is_stopped() {
        let project = scripted("echo 1 > ../../../stray.txt", "");
        project
            .ok("run")
            .says(&["wrote `stray.txt` straight into the project"]);
        project.write(
            "s.sh",
            "for b in ../../blobs-v1/*/*; do echo spoilt > $b; rm $b; done; true",
        );
        project
            .flow("run")
            .exits(1)
            .says(&["tried to change", "in the cache"]);
        project.ok("cache verify");
        let blobs = shell(&project, "cat .flow/blobs-v1/*/*").stdout;
        assert!(blobs.contains("stray.txt"), "{blobs}");
    }

    #[test]
    fn a_file_that_changes_under_the_program_leaves_no_result_to_reuse() {
        let project = scripted("cat ../../../n; echo more >> ../../../n", "");
        project.write("n", "1\n");
        project
            .ok("run")
            .says(&["`n` changed while the program used it"]);
        project.ok("run");
        assert_eq!(project.read("results/s/stdout.log"), "1\nmore\n");
    }

    #[test]
    fn a_child_that_ends_does_not_make_a_file_seem_missing() {
        let script = format!(
            "for i in $(seq 500); do true & {} done",
            "test -e s.sh || echo missing;".repeat(20)
        );
        let project = scripted(&script, "");
        let is_warned = project.ok("run").stderr.contains("a signal reached");
        // Before Linux 5.19, flow can only warn of it.
        assert!(is_warned || !project.path("results/s/stdout.log").exists());
    }

    #[test]
    fn a_copy_of_the_project_is_judged_by_its_own_files() {
        let (original, copy) = (scripted("cat ../../../n", ""), Project::empty());
        original.write("n", "1");
        original.ok("run");
        shell(&copy, &format!("cp -R {}/. .", original.path("").display()));
        assert_eq!(commands(&copy, "run"), NONE);
        copy.write("n", "2");
        copy.ok("run");
        assert_eq!(copy.read("results/s/stdout.log"), "2");
    }
}
