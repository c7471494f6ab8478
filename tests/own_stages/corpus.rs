//! Ordinary commands with the real tools, each run by hand and in flow, before and after a change.

use std::process::Command;

use crate::support::{Outcome, Project, assert_holds};

/// A script that writes `out`, and whose answer the `change` alters.
struct Case<'a> {
    setup: &'a str,
    script: &'a str,
    change: &'a str,
    /// The case is tried with these `inputs`, and with none.
    inputs: &'a str,
}

/// A home folder with the project `study` in it.
struct Home(Project);

impl Home {
    fn with(case: &Case<'_>, inputs: &str) -> Self {
        let home = Self(Project::empty());
        let stage = format!("command = ['bash', 's.sh']\noutputs = ['out']\ninputs = [{inputs}]");
        (home.0).write(
            "study/flow.toml",
            format!("[stages.s]\n{stage}\ntimeout = 300\n"),
        );
        home.0.write("study/s.sh", case.script);
        home.shell(case.setup);
        home
    }

    fn run(&self, command: &mut Command) -> Outcome {
        command.current_dir(self.0.path("study"));
        command
            .env("HOME", self.0.path(""))
            .env("LC_ALL", "C.UTF-8");
        command.env("UV_OFFLINE", "1").env_remove("VIRTUAL_ENV");
        Outcome::of(command.env_remove("XDG_CACHE_HOME")).exits(0)
    }

    fn shell(&self, script: &str) {
        self.run(Command::new("bash").args(["-ec", script]));
    }

    /// Gives flow's warnings.
    fn flow(&self) -> Vec<String> {
        let said = self.run(&mut self.0.command("run --out ../results")).stderr;
        let warnings = said.lines().filter(|line| line.starts_with("warning"));
        warnings.map(str::to_owned).collect()
    }
}

impl Case<'_> {
    fn by_hand(&self, change: &str) -> String {
        let home = Home::with(self, "");
        home.shell(&format!("{change}\nbash s.sh"));
        home.0.read("study/out")
    }

    #[track_caller]
    fn agrees(&self) {
        self.agrees_with_warnings_of(&[]);
    }

    /// Every warning must name one of the `files`. Without any, the result must also be reused.
    #[track_caller]
    fn agrees_with_warnings_of(&self, files: &[&str]) {
        let steps = ["", self.change].map(|change| (change, self.by_hand(change)));
        assert_ne!(steps[0].1, steps[1].1, "{}", self.script);
        for inputs in std::collections::BTreeSet::from([self.inputs, ""]) {
            let home = Home::with(self, inputs);
            for (change, expected) in &steps {
                let place = format!("`{}` with [{inputs}] after `{change}`", self.script);
                home.shell(change);
                let warnings = home.flow();
                assert_eq!(&home.0.read("results/s/out"), expected, "{place}");
                let is_due = |text: &String| files.iter().any(|file| text.contains(file));
                assert!(warnings.iter().all(is_due), "{place}: {warnings:?}");
                if warnings.is_empty() {
                    home.flow();
                    assert!(home.0.nodes("cached").contains("s"), "{place}");
                }
            }
        }
    }
}

const DATA: &str =
    "mkdir -p data/empty; echo 1 > data/a.csv; echo 2 > data/b.csv; echo 7 > data/.meta
    touch -d 2020-01-02 data/a.csv; touch -d 2020-01-01 data/b.csv";

/// A case on the folder `data`.
fn on_data<'a>(script: &'a str, change: &'a str) -> Case<'a> {
    Case {
        setup: DATA,
        script,
        change,
        inputs: "'data'",
    }
}

#[test]
fn the_shell_s_tools_see_the_project() {
    let (add, edit) = ("echo 3 > data/c.csv", "echo 5 > data/a.csv");
    for (script, change) in [
        ("cat data/*.csv > out", add),
        ("find data | sort > out", "mkdir data/another"),
        ("ls -A data > out", "rm data/.meta"),
        ("cat data/.meta > out", "echo 8 > data/.meta"),
        ("ls > .list; cp .list out", "touch notes.txt"),
        ("ls -t data | grep csv > out", "touch data/b.csv"),
        (
            "stat -c '%s %Y' data/b.csv > out",
            "echo 22 > data/b.csv; touch -d 2021-01-01 data/b.csv",
        ),
        ("(cat data/c.csv || echo none) > out", add),
        (
            "cd data; cat ../../study/data/a.csv > ../out; basename $(dirname $PWD) >> ../out",
            edit,
        ),
        (
            "cp -a data copy; cat copy/*.csv copy/.meta > out; rm -r copy",
            edit,
        ),
        ("mv data old; cat old/a.csv > out; rm -r old", edit),
        ("tar -c data | tar -xO data/a.csv > out", edit),
        ("grep -r . data | sort > out", add),
        ("ln -s data/a.csv out", edit),
        (
            "mkdir -p .more; ls .more > out",
            "mkdir .more; touch .more/x",
        ),
        ("echo 1 >> .tally; cat .tally > out", "echo 5 > .tally"),
        ("(rm flag || echo none) > out", "touch flag"),
        (
            "date -r data/a.csv +%F > out",
            "touch -d 2021-01-01 data/a.csv",
        ),
        (
            "([ data/b.csv -nt s.sh ] || echo old) > out",
            "touch -d tomorrow data/b.csv",
        ),
        (
            "([ -x data/a.csv ] || echo no) > out",
            "chmod +x data/a.csv",
        ),
        ("ls -tr data/*.csv | xargs cat > out", "touch data/b.csv"),
        ("cat data/*.csv > >(sleep 0.3; sort -r > out)", add),
        ("setsid -f sh -c 'sleep 0.3; cat data/a.csv > out'", edit),
        (
            "printf '%s\\n' data/*.csv | xargs -P 2 -n 1 cat | sort > out",
            add,
        ),
    ] {
        on_data(script, change).agrees();
    }
}

#[test]
fn a_touch_reruns_no_program_that_read_the_file() {
    let home = Home::with(
        &on_data("[ -f data/a.csv ] && cat data/a.csv > out", ""),
        "",
    );
    home.flow();
    home.shell("touch data/a.csv s.sh");
    home.flow();
    assert!(home.0.nodes("cached").contains("s"));
}

#[test]
fn what_cannot_be_as_it_is_by_hand_is_named() {
    let warnings = |script: &str, inputs: &str| {
        let home = Home::with(&on_data(script, ""), inputs);
        home.shell("echo old > .sum; ln -s $PWD/.sum latest");
        home.flow().concat()
    };
    for (script, phrases) in [
        (
            "echo new > .sum; cat ~/study/.sum > out",
            ["`.sum`", "absolute path"],
        ),
        (
            "echo new >> .sum; cat latest > out",
            ["`.sum`", "absolute path"],
        ),
        ("du data > out", ["`data/a.csv`", "`du`"]),
        ("umask 077; echo token > out", ["`out`", "owner alone"]),
    ] {
        assert_holds(&warnings(script, ""), &phrases);
    }
    assert_eq!(warnings("du data/a.csv > out", "'data'"), "");
    assert_eq!(warnings("cat ~/study/.sum > out", ""), "");
}

#[test]
fn a_leftover_that_is_read_in_place_of_another_stage_s_output_is_named() {
    for (script, inputs, is_named) in [
        ("cat data/a.csv > out", "", true),
        ("cat data/a.csv > out", "'data/a.csv'", true),
        ("cat ~/study/data/a.csv > out", "", true),
        ("cat clean/data/a.csv data/b.csv > out", "'data'", false),
    ] {
        let home = Home::with(&on_data(script, ""), inputs);
        let clean = "command = ['sh', '-c', 'echo new > data/a.csv']\noutputs = ['data/a.csv']";
        home.0.edit("study/flow.toml", |text| {
            format!("{text}needs = ['clean']\n[stages.clean]\n{clean}")
        });
        let said = home.flow().concat();
        let names_both = said.contains("`data/a.csv`") && said.contains("`clean`");
        assert_eq!(names_both, is_named, "{script}: {said}");
    }
}

#[test]
fn links_and_folders_beside_the_project_lead_where_they_do_by_hand() {
    let setup = "mkdir -p ../shared/v{1,2}; echo 1 > ../shared/v1/x; echo 2 > ../shared/v2/x
        ln -s ../shared/v1 latest";
    for (script, change) in [
        ("cat ../shared/v1/x > out", "echo 3 > ../shared/v1/x"),
        ("(cat ../*.csv || echo none) > out", "echo 3 > ../new.csv"),
        ("cat latest/x > out", "ln -sfn ../shared/v2 latest"),
        ("cat latest/* > out", "echo 3 > ../shared/v1/y"),
        ("readlink latest > out", "ln -sfn ../shared/v2 latest"),
    ] {
        let inputs = "'../shared/v1/x', 'latest'";
        Case {
            setup,
            script,
            change,
            inputs,
        }
        .agrees();
    }
}

#[test]
fn a_link_in_a_listed_folder_stays_a_link() {
    Case {
        setup: &format!("{DATA}; cp data/a.csv data/same.csv; ln -s a.csv data/latest"),
        ..on_data(
            "basename $(realpath data/latest) > out",
            "ln -sfn same.csv data/latest",
        )
    }
    .agrees();
}

#[test]
fn a_large_input_can_be_compressed_in_place() {
    Case {
        setup: "seq 300000 > big",
        script: "gzip big; zcat big.gz | tail -n 1 > out; rm big.gz",
        change: "seq 300001 > big",
        inputs: "'big'",
    }
    .agrees();
}

#[test]
#[ignore = "needs git"]
fn git_knows_the_files_history_and_state() {
    let commit = "git add data s.sh; git -c user.name=a -c user.email=a@example.org commit -qm";
    for repository in [".", ".."] {
        let setup = &format!("{DATA}; git init -q {repository}; {commit} first");
        for (script, change) in [
            (
                "git log --format=%s -- data/a.csv > out",
                &*format!("echo 5 > data/a.csv; {commit} second"),
            ),
            ("git status --short data > out", "echo 5 > data/b.csv"),
        ] {
            Case {
                setup,
                ..on_data(script, change)
            }
            .agrees();
        }
    }
}

#[test]
#[ignore = "needs make"]
fn make_rebuilds_what_is_out_of_date_and_nothing_else() {
    let setup = &format!(
        "{DATA}; echo kept > data/clean; touch -d 2020-02-01 data/clean
        printf 'out: data/clean\\n\\tcp $< $@\\ndata/clean: data/a.csv\\n\\tcp $< $@\\n' > Makefile"
    );
    for change in ["echo 5 > data/a.csv", "touch data/a.csv"] {
        Case {
            setup,
            ..on_data("make -j 2", change)
        }
        .agrees_with_warnings_of(&["`data/clean`"]);
    }
}

#[test]
#[ignore = "needs Python"]
fn sqlite_finds_the_rows_in_its_log() {
    let add = |end: &str| {
        format!(
            "python3 -c \"import os, sqlite3; base = sqlite3.connect('cases.db', isolation_level=None)
base.executescript('pragma journal_mode = wal; create table if not exists t (n); insert into t values (1)'); {end}\""
        )
    };
    Case {
        setup: &add("base.close()"),
        script: "python3 -c \"import sqlite3; print(*sqlite3.connect('cases.db').execute('select count(*) from t'))\" > out",
        change: &add("os._exit(0)"),
        inputs: "'cases.db'",
    }
    .agrees_with_warnings_of(&["`cases.db`"]);
}

#[test]
#[ignore = "needs Python"]
fn python_finds_its_files_and_modules_and_gets_its_signals() {
    let (add, edit) = (
        "echo 3 | tee c.csv > data/c.csv",
        "echo 'N = 22' > helper.py",
    );
    for (code, change) in [
        ("import glob; print(sorted(glob.glob('*.csv')))", add),
        (
            "from pathlib import Path; print(sorted(it.name for it in (Path(__file__).parent / 'data').glob('*.csv')))",
            add,
        ),
        ("import os; print(sorted(os.listdir(os.getcwd())))", add),
        (
            "import importlib; print(importlib.import_module('hel' + 'per').N)",
            edit,
        ),
        (
            "import importlib.util as u; print(u.find_spec('lo' + 'cal') is None)",
            "touch local.py",
        ),
        (
            "import helper, multiprocessing as m; print(m.Pool(2).map(abs, [helper.N]))",
            edit,
        ),
        (
            "import helper, os, signal, threading; ended = threading.Event(); \
             signal.signal(signal.SIGCHLD, lambda *_: ended.set()); \
             os.spawnlp(os.P_NOWAIT, 'sleep', 'sleep', '0.5'); ended.wait(); print(helper.N)",
            edit,
        ),
    ] {
        let setup = &format!("{DATA}; echo 'N = 1' > helper.py; echo \"{code}\" > use.py");
        Case {
            setup,
            ..on_data("python3 use.py > out", change)
        }
        .agrees();
    }
}

#[test]
#[ignore = "needs Python"]
fn a_new_file_beside_a_python_script_reruns_nothing() {
    let script = "echo 'import json; open(\"out\", \"w\"); import csv' > .use.py; python3 .use.py";
    let home = Home::with(&on_data(script, ""), "");
    home.flow();
    home.shell("touch notes.txt another.py");
    home.flow();
    assert!(home.0.nodes("cached").contains("s"));
}

#[test]
#[ignore = "needs Python"]
fn a_notebook_finds_a_module_that_was_missing_before() {
    Case {
        setup: r#"echo '"try: from local import N\nexcept ImportError: N = 1"' > cell.ipynb
            echo 'import json; exec(json.load(open("cell.ipynb"))); print(N)' > use.py"#,
        script: "python3 use.py > out",
        change: "echo 'N = 22' > local.py",
        inputs: "",
    }
    .agrees();
}

#[test]
#[ignore = "needs uv"]
fn uv_runs_the_version_that_is_locked() {
    let pin = |version: u8| {
        format!(
            "mkdir -p ../wheels ../build/rate-{version}.dist-info; (cd ../build; echo 'N = {version}' > rate.py
            printf 'Metadata-Version: 2.1\\nName: rate\\nVersion: {version}\\n' > rate-{version}.dist-info/METADATA
            printf 'Wheel-Version: 1.0\\nRoot-Is-Purelib: true\\n' > rate-{version}.dist-info/WHEEL
            touch rate-{version}.dist-info/RECORD
            python3 -m zipfile -c ../wheels/rate-{version}-py3-none-any.whl rate.py rate-{version}.dist-info)
            printf '[project]\\nname = \"study\"\\nversion = \"0\"\\ndependencies = [\"rate=={version}\"]
            [tool.uv]\\nno-index = true\\nfind-links = [\"../wheels\"]\\n' > pyproject.toml; uv lock -q"
        )
    };
    Case {
        setup: &format!("{}; uv sync -q", pin(1)),
        script: "uv run --locked python -c 'import rate; print(rate.N)' > out",
        change: &pin(2),
        inputs: "",
    }
    .agrees_with_warnings_of(&[".venv"]);
}

#[test]
#[ignore = "needs papermill and ipykernel"]
fn a_notebook_imports_the_module_beside_it() {
    Case {
        setup: r#"echo 'N = 1' > helper.py; echo '{"nbformat": 4, "nbformat_minor": 4, "metadata":
            {"kernelspec": {"name": "python3", "display_name": "Python", "language": "python"}},
            "cells": [{"cell_type": "code", "metadata": {}, "outputs": [], "execution_count": null,
            "source": "import helper, pathlib; pathlib.Path(\"out\").write_text(str(helper.N))"}]}' > a.ipynb"#,
        script: "papermill a.ipynb - > /dev/null",
        change: "echo 'N = 22' > helper.py",
        inputs: "",
    }
    .agrees();
}

#[test]
#[ignore = "needs R with the package here, and make"]
fn r_finds_its_files_and_its_start_up_script_however_it_is_started() {
    let newest =
        "f <- list.files('data', 'csv', full.names = TRUE); cat(f[which.max(file.mtime(f))])";
    let in_worker = "c <- parallel::makeCluster(1); cat(parallel::clusterEvalQ(c, readLines('data/a.csv'))[[1]]); parallel::stopCluster(c)";
    for (code, script, change) in [
        (newest, "Rscript use.R > out", "touch data/b.csv"),
        (in_worker, "Rscript use.R > out", "echo 5 > data/a.csv"),
        (
            "cat(readLines(here::here('top')))",
            "Rscript use.R > out",
            "echo 2 > ../top",
        ),
        ("cat(rate)", "make -s > out", "echo 'rate <- 2' > setup.R"),
    ] {
        let setup = &format!(
            "{DATA}; touch ../.here; echo 1 > ../top; echo \"{code}\" > use.R; echo 'rate <- 1' > setup.R
            echo 'source(\"setup.R\")' > .Rprofile; printf 'all:\\n\\tRscript use.R\\n' > Makefile"
        );
        Case {
            setup,
            script,
            change,
            inputs: "",
        }
        .agrees();
    }
}

/// Debian has no package of renv, so this script finds the project as renv's own does.
#[test]
#[ignore = "needs R"]
fn a_library_that_is_named_after_the_project_s_path_is_found() {
    let put = |n: u8| format!("mkdir -p ~/libraries$PWD; echo {n} > ~/libraries$PWD/version");
    Case {
        setup: &format!(
            r#"mkdir renv; echo 'source("renv/activate.R")' > .Rprofile; {}
            echo 'own <- paste0("~/libraries", Sys.getenv("RENV_PROJECT", getwd()))' > renv/activate.R"#,
            put(1)
        ),
        script: "Rscript -e 'cat(readLines(file.path(own, \"version\")))' > out",
        change: &put(2),
        inputs: "",
    }
    .agrees();
}
