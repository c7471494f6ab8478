//! Which nodes run after each kind of change, and that the bytes depend on nothing else.

use crate::support::{COUNTRIES, Project, find, stages};

const RUN: &str = "run --until burden";

/// Raises the deaths of Fictivia's oldest from the middle of its series on.
pub fn change_deaths(project: &Project) -> String {
    project.edit("world/coverage.csv", |text| {
        let is_oldest =
            |line: &&str| line.starts_with("Fictivia") && line.split(',').nth(5) == Some("85");
        let later: Vec<_> = text.lines().filter(is_oldest).skip(15).collect();
        let raise = |line: &str| {
            let mut cells: Vec<_> = line.split(',').map(str::to_owned).collect();
            if later.contains(&line) {
                cells[8] = (cells[8].parse::<f64>().unwrap() + 300.0).to_string();
            }
            cells.join(",") + "\n"
        };
        text.lines().map(raise).collect()
    })
}

#[test]
fn a_second_run_runs_nothing_and_neither_do_comments_or_file_times() {
    let project = Project::with_files();
    assert_eq!(
        stages(&project.ran(RUN)),
        [
            "burden",
            "clean",
            "deconvolve",
            "fetch",
            "protection",
            "read",
            "simulate",
            "tables",
            "variants"
        ]
    );
    assert!(project.ran(RUN).is_empty());
    project.edit("world/snapshot.toml", |text| format!("# a comment\n{text}"));
    project.write("world/coverage.csv", project.read("world/coverage.csv"));
    assert!(project.ran(RUN).is_empty());
}

#[test]
fn one_country_s_deaths_rerun_that_country_and_undoing_it_runs_nothing() {
    let project = Project::warm();
    project.ok(RUN);
    let before = project.outputs("results");
    let old = change_deaths(&project);
    let ran = project.ran(RUN);
    let others = ran
        .iter()
        .filter(|id| !id.contains("Fictivia") && !id.starts_with("tables/"));
    assert_eq!(
        others.collect::<Vec<_>>(),
        ["fetch/coverage", "read/coverage"]
    );
    assert!(ran.contains("burden/Synthetic-Fictivia") && ran.contains("tables/burden"));
    assert!(!ran.contains("deconvolve/Synthetic-Fictivia/0-39/community"));
    assert_ne!(
        project.outputs("results")["burden.csv"],
        before["burden.csv"]
    );

    project.write("world/coverage.csv", old);
    assert!(project.ran(RUN).is_empty());
    assert_eq!(project.outputs("results"), before);
}

#[test]
fn new_rates_or_doses_deconvolve_nothing() {
    let project = Project::warm();
    project.ok(RUN);
    project.write("world/ifr.csv", project.read("world/ihr.csv"));
    assert_eq!(
        stages(&project.ran(RUN)),
        ["burden", "fetch", "read", "simulate", "tables"]
    );
    project.edit("world/ecdc-doses.csv", |text| text.replace("COM", "AZ"));
    assert_eq!(
        stages(&project.ran(RUN)),
        [
            "burden",
            "clean",
            "fetch",
            "protection",
            "read",
            "simulate",
            "tables"
        ]
    );
}

#[test]
fn reordered_rows_stop_at_the_reader() {
    let project = Project::warm();
    project.ok(RUN);
    project.edit("world/ecdc-doses.csv", |text| {
        let mut lines: Vec<_> = text.lines().collect();
        lines[1..].reverse();
        lines.join("\n")
    });
    assert_eq!(stages(&project.ran(RUN)), ["fetch", "read"]);
}

#[test]
fn a_parameter_reruns_from_the_stage_that_reads_it_and_why_says_so() {
    let project = Project::warm();
    project.ok(RUN);
    assert_eq!(
        stages(&project.ran(&format!("{RUN} --set burden.severity=2"))),
        ["burden", "tables"]
    );
    project
        .ok("why burden/Synthetic-Mockland")
        .prints(&["burden.severity", "1.0", "2.0"]);
    change_deaths(&project);
    project.ok(RUN);
    project
        .ok("why burden/Synthetic-Fictivia")
        .prints(&["clean/Synthetic-Fictivia/deaths", "fetch/coverage"]);
    assert_eq!(project.ok("log").stdout.lines().count(), 3);
}

#[test]
fn the_bytes_are_the_same_for_any_jobs_and_any_other_countries() {
    let project = Project::quick();
    project.ok(&format!("{RUN} -j 1 --cache one --out serial"));
    project.ok(&format!("{RUN} -j 2 --cache two --out parallel"));
    assert_eq!(project.outputs("serial"), project.outputs("parallel"));
    // This country borrows the ages of its doses from the others.
    project.ok(&format!(
        "{RUN} --country notrealia --cache three --out alone"
    ));
    for table in ["burden", "infections", "immune_states", "coverage"] {
        let among_all = project.read(&format!("serial/{table}.csv"));
        let own: Vec<_> = among_all
            .lines()
            .filter(|line| line.starts_with(COUNTRIES[3]))
            .collect();
        assert!(
            !own.is_empty()
                && project
                    .read(&format!("alone/{table}.csv"))
                    .lines()
                    .skip(1)
                    .eq(own)
        );
    }
}

#[test]
fn another_seed_redraws_and_cleans_nothing() {
    let project = Project::warm();
    project.ok(RUN);
    let before = project.read("results/burden.csv");
    assert_eq!(
        stages(&project.ran(&format!("{RUN} --seed 7"))),
        ["burden", "deconvolve", "simulate", "tables"]
    );
    assert_ne!(project.read("results/burden.csv"), before);
}

#[test]
fn a_forced_stage_reruns_alone_and_a_dry_run_changes_nothing() {
    let project = Project::with_files();
    project.ok(&format!("{RUN} -n")).prints(&["fetch/coverage"]);
    assert!(!project.path(".flow").exists() && !project.path("results").exists());
    project.ok(RUN);
    let before = (
        project.outputs(".flow"),
        project.outputs("results"),
        project.record(),
    );
    project
        .ok(&format!("{RUN} -n --set doses.lags.first=21"))
        .prints(&["protection/Synthetic-Mockland", "lags.first"]);
    assert!(
        before
            == (
                project.outputs(".flow"),
                project.outputs("results"),
                project.record()
            )
    );
    assert_eq!(
        stages(&project.ran(&format!("{RUN} -R variants"))),
        ["variants"]
    );
}

#[test]
fn an_earlier_stage_leaves_no_later_table_of_another_run_behind() {
    let project = Project::warm();
    project.ok(RUN);
    project.write("results/notes.txt", "mine");
    project.ok("run --until variants");
    assert_eq!(
        stages(&project.nodes("cached")),
        ["fetch", "read", "tables", "variants"]
    );
    let files = project.outputs("results");
    assert!(
        files.contains_key("variants.parquet")
            && files.contains_key("notes.txt")
            && !files.contains_key("burden.csv")
    );
}

#[test]
fn scenarios_share_everything_upstream() {
    let project = Project::warm();
    project.ok(RUN);
    project.configure(
        "[scenarios]\nworse.burden.severity = 2\nsame = {}\nsooner.doses.lags.first = 7",
    );
    let ran = project.ran(RUN);
    assert_eq!(stages(&ran), ["burden", "protection", "simulate", "tables"]);
    assert!(
        !ran.iter()
            .any(|id| id.ends_with("@same") || id == "simulate/Synthetic-Examplia@worse")
    );
    let rows = project.rows("results/scenarios.csv");
    let deaths = |scenario| {
        find(
            &rows,
            &[
                ("scenario", scenario),
                ("country", COUNTRIES[0]),
                ("age_group", "all"),
                ("measure", "deaths"),
            ],
        )
        .number("upper")
    };
    assert_eq!(
        [deaths("worse"), deaths("same")],
        [2.0 * deaths("baseline"), deaths("baseline")]
    );
    assert_ne!(deaths("sooner"), deaths("baseline"));
}
