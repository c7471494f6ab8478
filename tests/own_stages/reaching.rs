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
        script.command = ["true", "code/fit.py"]
        module.command = ["true", "-m", "tool"]
        inline.command = ["true", "import os; import inline"]"#,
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
    let inputs = project.nodes("ran").into_iter();
    assert_eq!(
        Vec::from_iter(inputs.filter_map(|id| Some(id.strip_prefix("files/")?.to_owned()))),
        [
            "code/fast.py",
            "code/fit.py",
            "code/model/__init__.py",
            "code/model/rates.py",
            "code/model/units.py",
            "inline.py",
            "tool/__main__.py"
        ]
    );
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
            "data/n",
            "./data/../data/n",
            "ELSEWHERE/link/n",
            "/proc/self/cwd/data/n",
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
            "cat latest/n",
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
        let project = scripted("cat .cache/n", "");
        for text in ["1", "2"] {
            project.write(".cache/n", text);
            project.ok("run");
            assert_eq!(project.read("results/s/stdout.log"), text);
        }
    }

    #[test]
    fn a_file_that_is_opened_for_writing_but_only_read_gives_no_warning() {
        let project = scripted("cat <> n", "");
        project.write("n", "1");
        assert!(!project.ok("run").stderr.contains("warning"));
        assert_eq!(project.read("results/s/stdout.log"), "1");
    }

    #[test]
    fn a_listing_a_size_or_an_absence_outside_the_project_counts_too() {
        for (question, change, answer) in [
            ("ls $D", "touch b", "a\nb\n"),
            ("LC_ALL=C ls -A $D", "touch .b", ".b\na\n"),
            ("LC_ALL=C ls -A $D", "touch .gitkeep", ".gitkeep\na\n"),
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
    fn a_program_s_own_files_are_no_inputs() {
        let script = "test -e made || echo 1 > made\n\
                      t=$(mktemp -d); echo 2 > $t/x; cat $t/x >> made";
        let (project, temporary) = (scripted(script, "outputs = ['made']"), Project::empty());
        project.write("made", "from a run by hand");
        let run = Outcome::of(project.command("run").env("TMPDIR", temporary.path("")));
        assert!(!run.exits(0).stderr.contains("warning"));
        assert_eq!(project.read("results/s/made"), "1\n2\n");
        assert_eq!(commands(&project, "run"), NONE);
    }

    #[test]
    fn an_old_output_that_would_have_mattered_by_hand_is_named() {
        for script in [
            "cat old.csv > all.txt; echo 1 > old.csv",
            "echo 1 >> old.csv",
            "touch new.csv; cat *.csv",
        ] {
            let project = scripted(script, "outputs = ['*.csv']");
            project.write("old.csv", "0\n");
            project.ok("run").says(&["by hand", "`old.csv`"]);
        }
    }

    #[test]
    fn a_program_changes_only_copies_of_the_project_s_files() {
        let script = "echo 2 >> a; mv d e; cat e/b a; rm -r e c; test ! -e c && test ! -e d";
        let project = scripted(script, "");
        for file in ["a", "d/b", "c"] {
            project.write(file, "1\n");
        }
        project.ok("run").says(&["also wrote `a`"]);
        assert_eq!(project.read("results/s/stdout.log"), "1\n1\n2\n");
        assert_eq!(["a", "d/b", "c"].map(|it| project.read(it)), ["1\n"; 3]);
    }

    #[test]
    fn a_file_that_was_only_listed_is_never_read_as_zeros() {
        let meeting = Project::empty();
        let script = format!(
            "ls -l >/dev/null; pwd > {0}.new; mv {0}.new {0}; while test -e {0}; do sleep 0.05; done",
            meeting.path("folder").display()
        );
        let project = scripted(&script, "timeout = 60");
        project.write("n", "12");
        let (run, read) = std::thread::scope(|scope| {
            let run = scope.spawn(|| project.flow("run"));
            // This shell is not watched, as a container's daemon is not.
            let daemon =
                "until test -e folder; do sleep 0.05; done; cat $(cat folder)/n; rm folder";
            let read = shell(&meeting, &format!("timeout 60 sh -c '{daemon}'")).stdout;
            (run.join().unwrap(), read)
        });
        // A file system that keeps no times of access gets the content at once.
        if read != "12" {
            run.exits(1).says(&["cannot watch", "`n`", "`inputs`"]);
        }
    }

    #[test]
    fn a_file_that_one_stage_leaves_elsewhere_for_the_next_follows_its_input() {
        let disk = Project::empty();
        let big = disk.path("big").display().to_string();
        let project = scripted(
            &format!("cp in {big}; touch done"),
            "outputs = ['done']\ninputs = ['in']",
        );
        project.configure(
            "[stages.next]\ncommand = ['sh', 'next.sh']\nneeds = ['s']\noutputs = ['link']",
        );
        project.write("next.sh", format!("ln -s {big} link"));
        for text in ["1", "2", "1"] {
            project.write("in", text);
            project.ok("run").says(&["big` outside the project"]);
            assert_eq!(project.read("results/next/link"), text);
        }
    }

    #[test]
    fn a_file_of_the_project_among_another_stage_s_outputs_is_named() {
        let project = scripted("echo 1 > new", "outputs = ['new']");
        project.configure("[stages.all]\ncommand = ['sh', '-c', 'cat s/*']\nneeds = ['s']");
        assert!(!project.ok("run").stderr.contains("warning"));
        project.write("s/old", "2\n");
        project.ok("run").says(&["the project's own `s/old`"]);
    }

    #[test]
    fn an_output_that_names_the_scratch_folder_is_told() {
        let project = scripted("realpath s.sh > list", "outputs = ['list']");
        project
            .ok("run")
            .says(&["temporary folder is written in `list`"]);
    }

    #[test]
    #[ignore = "needs user namespaces"]
    fn a_program_in_a_container_is_served_but_said_to_be_out_of_sight() {
        let project = scripted("unshare -rm sh -c 'mount --bind /usr /mnt; cat $0' n", "");
        project.write("n", "1");
        project.ok("run").says(&["could not see", "in a container"]);
        assert_eq!(project.read("results/s/stdout.log"), "1");
    }

    #[test]
    fn an_earlier_run_s_result_is_refused_wherever_it_is_named() {
        let project = scripted("echo 1", "");
        project.ok("run");
        project.write("s.sh", "cat results/s/stdout.log");
        project
            .flow("run")
            .exits(1)
            .says(&["`results/s/stdout.log`", "an earlier run's"]);
    }

    #[test]
    fn a_write_into_the_project_is_told_and_one_into_the_cache_is_stopped() {
        let project = scripted("", "");
        let here = project.path("").display().to_string();
        project.write(
            "s.sh",
            format!("echo 1 > {here}/stray.txt; echo 1 > ../beside.txt"),
        );
        project.ok("run").says(&[
            "wrote `stray.txt` straight into the project",
            "beside.txt` by a path that leaves",
        ]);
        project.write(
            "s.sh",
            format!("for b in {here}/.flow/blobs-v1/*/*; do echo spoilt > $b; rm $b; done; true"),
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
        let project = scripted("", "");
        project.write(
            "s.sh",
            format!("cat n; echo more >> {}", project.path("n").display()),
        );
        project.write("n", "1\n");
        project
            .ok("run")
            .says(&["`n` changed while the program used it"]);
        project.ok("run");
        assert_eq!(project.read("results/s/stdout.log"), "1\nmore\n");
    }

    #[test]
    fn a_file_that_a_child_s_end_made_seem_missing_is_told_and_leaves_no_result_to_reuse() {
        let script = format!(
            "for i in $(seq 200); do true & {} done",
            "test -e s.sh || echo missing;".repeat(20)
        );
        let project = scripted(&script, "");
        let run = project.ok("run");
        // Only some shells let a signal fail a call.
        if project.path("results/s/stdout.log").exists() {
            run.says(&["seem missing", "`bash`"]);
            project.ok("run -n").prints(&["would run s: a signal"]);
        }
        project.edit("flow.toml", |text| text.replace("'sh'", "'bash'"));
        assert!(!project.ok("run").stderr.contains("warning"));
        assert!(!project.path("results/s/stdout.log").exists());
    }

    #[test]
    fn pipelines_give_no_false_alarm_of_a_signal() {
        let project = scripted("for i in $(seq 300); do echo | cat; done", "");
        assert!(!project.ok("run").stderr.contains("warning"));
    }

    #[test]
    fn a_copy_of_the_project_is_judged_by_its_own_files() {
        let (original, copy) = (scripted("cat n", ""), Project::empty());
        original.write("n", "1");
        original.ok("run");
        shell(&copy, &format!("cp -R {}/. .", original.path("").display()));
        assert_eq!(commands(&copy, "run"), NONE);
        copy.write("n", "2");
        copy.ok("run");
        assert_eq!(copy.read("results/s/stdout.log"), "2");
    }
}
