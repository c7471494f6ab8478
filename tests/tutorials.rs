//! The manual's tutorials, followed as they are written.
//!
//! A page's `sh` blocks run in one shell. A block with `title="FILE"` is written to that file, and
//! one with `title="FILE, continued"` is added to it. The lines of a `text` block must be printed,
//! in that order, by the `sh` block before it; spaces may differ, and `…` stands for any text.

use std::net::TcpListener;
use std::path::Path;
use std::process::Command;

use crate::own_stages::example;
use crate::support::{Outcome, Project, find};

/// The port of a page's server, which a test replaces by a free one.
const PORT: &str = "8765";
/// Is printed before each `sh` block, to tell their outputs apart.
const NEXT_BLOCK: &str = "-- next block --";

/// A page as a script, and the lines that each of its `sh` blocks should print.
struct Tutorial {
    script: String,
    expected: Vec<Vec<String>>,
}

impl Tutorial {
    fn parse(page: &str) -> Self {
        let mut script = "exec 2>&1\ntrap 'kill $(jobs -p) 2>/dev/null || true' EXIT\n".to_owned();
        let mut expected: Vec<Vec<String>> = Vec::new();
        for block in page.split("```").skip(1).step_by(2) {
            let (opening, body) = block.split_once('\n').unwrap();
            if let Some((_, title)) = opening.split_once(" title=") {
                let title = title.trim_matches('"');
                script += &match title.strip_suffix(", continued") {
                    Some(file) => format!("cat >>{file} <<'END'\n{body}END\n"),
                    None => format!("cat >{title} <<'END'\n{body}END\n"),
                };
            } else if opening == "sh" {
                script += &format!("echo '{NEXT_BLOCK}'\n{body}");
                expected.push(Vec::new());
            } else {
                assert_eq!(opening, "text", "this block would go unchecked:\n{body}");
                let lines = expected.last_mut().expect("a command comes first");
                lines.extend(body.lines().map(squeeze));
            }
        }
        Self { script, expected }
    }

    /// Runs the script with `flow` on the `PATH`, and gives all that it printed.
    fn run(&self, project: &Project) -> String {
        let programs = Path::new(env!("CARGO_BIN_EXE_flow")).parent().unwrap();
        let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
        let mut shell = Command::new("bash");
        shell.args(["-e", "-o", "pipefail", "-c", &self.script]);
        shell.current_dir(project.path("")).env("PATH", path);
        for (name, _) in std::env::vars().filter(|(name, _)| name.starts_with("FLOW_")) {
            shell.env_remove(name);
        }
        Outcome::of(&mut shell).exits(0).stdout
    }
}

fn read_page(name: &str) -> String {
    std::fs::read_to_string(format!("{}/docs/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn squeeze(line: &str) -> String {
    Vec::from_iter(line.split_whitespace()).join(" ")
}

fn fits(line: &str, pattern: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('…') else {
        return line == pattern;
    };
    line.strip_prefix(start).is_some_and(|line| {
        (0..=line.len()).any(|at| line.get(at..).is_some_and(|end| fits(end, rest)))
    })
}

fn follow(page: &str, project: &Project) {
    let free = TcpListener::bind("127.0.0.1:0").and_then(|listener| listener.local_addr());
    let tutorial = Tutorial::parse(&page.replace(PORT, &free.unwrap().port().to_string()));
    let printed = tutorial.run(project);
    let outputs = Vec::from_iter(printed.split(NEXT_BLOCK).skip(1));
    assert_eq!(outputs.len(), tutorial.expected.len(), "{printed}");
    for (output, patterns) in outputs.iter().zip(&tutorial.expected) {
        let mut lines = output.lines().map(squeeze);
        for pattern in patterns {
            let found = lines.any(|line| fits(&line, pattern));
            assert!(found, "no line `{pattern}` in:\n{output}");
        }
    }
}

#[test]
#[should_panic(expected = "no line `… 3`")]
fn a_page_that_misquotes_its_output_fails() {
    let page = "```sh\necho 1 2; echo 3 4\n```\n```text\n1   …\n… 3\n```";
    follow(page, &Project::empty());
}

#[test]
fn a_first_analysis() {
    let project = Project::empty();
    let page = read_page("getting-started/first-analysis.md");
    follow(&page, &project);
    assert!(project.path("results/report.html").exists());
}

#[test]
fn a_weekly_forecast() {
    let project = example("weekly");
    let page = read_page("getting-started/weekly-forecast.md");
    follow(&page, &project);
    let plot = project.read("forecast.svg");
    assert!(plot.contains("North") && plot.contains("South"));
}

#[test]
#[ignore = "needs R and Python"]
fn a_nightly_refresh() {
    let page = read_page("getting-started/nightly-refresh.md");
    follow(&page, &Project::empty());
}

#[test]
fn a_ministrys_files_give_the_finished_settings_and_recover_the_truth() {
    let project = example("ministry");
    let settings =
        || (project.read("snapshot.toml") + &project.read("flow.toml")).replace("\n\n", "\n");
    let finished = settings();
    follow(&read_page("guides/new-country.md"), &project);
    assert_eq!(settings(), finished);

    let last_dates = project.rows("results/last_dates.csv");
    let last = find(&last_dates, &[("country", "Pacifica")]);
    assert_eq!(last.text("signal"), "wastewater");

    let truths = project.rows("truth.csv");
    let burden = project.rows("results/burden.csv");
    for measure in ["hospitalisations", "deaths"] {
        let truth = find(&truths, &[("measure", measure)]).number("value");
        let found = find(&burden, &[("age_group", "all"), ("measure", measure)]);
        let interval = found.number("lower")..=found.number("upper");
        assert!(
            interval.contains(&truth),
            "{measure}: {truth} is outside {interval:?}"
        );
    }
}
