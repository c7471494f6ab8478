//! The stage `severity`, alone and joined to the main analysis.

use flow_models::severity::{Outcome, true_risk};

use crate::support::*;

const ONE: &str = "--country Synthetic-Examplia";
const TABLES: [&str; 5] = [
    "severity",
    "severity_counts",
    "severity_fits",
    "severity_mortality",
    "severity_ratios",
];

fn risk<'a>(rows: &'a [Row], outcome: &str, age: u8) -> &'a Row {
    find(rows, &[("outcome", outcome), ("age", &age.to_string())])
}

#[track_caller]
fn assert_has_tables(project: &Project) {
    let files = project.outputs("results");
    for name in TABLES
        .iter()
        .flat_map(|name| [format!("{name}.csv"), format!("{name}.parquet")])
    {
        assert!(files.contains_key(&name), "no {name}");
    }
}

#[test]
fn the_demo_recovers_its_true_curves_and_runs_nothing_else() {
    let project = Project::quick();
    let ran = project.ran("run --until severity --set severity.draws=200");
    assert_eq!(stages(&ran), ["fetch", "read", "severity", "tables"]);
    assert_has_tables(&project);
    assert!(
        project
            .read("results/severity.csv")
            .starts_with("outcome,age,mean,lower,upper\n")
    );
    let rows = project.rows("results/severity.csv");
    for outcome in Outcome::ALL {
        for age in (5..90).step_by(10) {
            let (row, truth) = (
                risk(&rows, &outcome.to_string(), age),
                true_risk(outcome).risk(age.into()),
            );
            assert!(
                (row.number("lower")..row.number("upper")).contains(&truth),
                "{row:?} misses {truth}"
            );
        }
    }
    let counts = project.rows("results/severity_counts.csv");
    assert!(
        counts
            .iter()
            .any(|row| row.number("corrected") > row.number("reported"))
    );
}

#[test]
fn joining_draws_both_risks_from_the_posterior_and_refits_no_deaths() {
    let project = Project::quick();
    let command = format!("run --until burden {ONE}");
    assert!(
        !project
            .ran(&command)
            .iter()
            .any(|id| id.contains("severity"))
    );
    let before = project.rows("results/burden.csv");

    let joined = format!("{command} --set rates.from=severity");
    let ran = project.ran(&joined);
    assert_eq!(
        stages(&ran),
        ["burden", "read", "severity", "simulate", "tables"]
    );
    assert_has_tables(&project);
    assert_ne!(project.rows("results/burden.csv"), before);

    let used = project.record()["nodes"].to_string();
    assert!(!used.contains("read/ifr") && !used.contains("read/ihr"));

    // Nobody in their forties lives in a care home, so each susceptible bears the plain risk.
    let (burden, curves) = (
        project.rows("results/burden.csv"),
        project.rows("results/severity.csv"),
    );
    let median =
        |measure| find(&burden, &[("age_group", "40-49"), ("measure", measure)]).number("median");
    for (measure, outcome) in [
        ("hospitalisations_susceptible", "severe"),
        ("deaths_susceptible", "fatal"),
    ] {
        let (borne, fitted) = (
            median(measure) / median("susceptible"),
            risk(&curves, outcome, 45),
        );
        assert!(
            (fitted.number("lower")..fitted.number("upper")).contains(&borne),
            "{borne} is outside {fitted:?}"
        );
    }
    project
        .flow(&format!("{joined} --set immunity.care_home_frailty=50"))
        .says(&["above 1", "care_home_frailty"]);
}

#[test]
fn a_scenario_can_join_with_fits_of_its_own() {
    let project = Project::quick();
    project.configure("[scenarios.fitted]\nrates.from = 'severity'\nseverity.draws = 50");
    let ran = project.ran(&format!("run --until burden {ONE}"));
    for id in [
        "severity/fatal",
        "severity/fatal@fitted",
        "burden/Synthetic-Examplia@fitted",
    ] {
        assert!(ran.contains(id), "{id} is not in {ran:?}");
    }
    assert!(
        !ran.iter()
            .any(|id| id.starts_with("deconvolve") && id.contains('@'))
    );
}

#[test]
fn a_plain_run_reports_it_unless_it_is_left_out() {
    let project = Project::quick();
    project.ok(&format!("run {ONE} --set companions=['severity']"));
    assert_has_tables(&project);
    assert_holds(
        &project.read("results/report.html"),
        &["Severity by age", "R-hat", "Survey A"],
    );
    project.ok(&format!("run {ONE} --set companions=[]"));
    assert!(!project.path("results/severity.csv").exists());
    assert!(
        !project
            .read("results/report.html")
            .contains("Severity by age")
    );
}

#[test]
fn short_chains_are_warned_of() {
    let project = Project::quick();
    project
        .ok("run --until severity")
        .says(&["effective sample size", "raise `draws`"]);
}

#[test]
fn mistakes_are_named() {
    let project = Project::with_files();
    let fails = |flags: &str, phrases: &[&str]| {
        let outcome = project
            .flow(&format!("run --until severity {flags}"))
            .says(phrases);
        assert_ne!(outcome.status, Some(0));
    };
    fails(
        "--set severity.chains=1",
        &["severity.chains", "from 2 to 32"],
    );
    fails("--set rates.from=posterior", &["rates.from", "severity"]);
    fails(
        "--set severity_data.serology=ifr",
        &["severity_data.serology", "severity-serology"],
    );
    fails(
        "--set severity_data.out_of_icu.names=['Nowhere']",
        &["Nowhere", "severity-serology.csv"],
    );
    project.edit("world/snapshot.toml", |old| {
        let (before, table) = old.split_once("[severity_data]").unwrap();
        format!("{before}{}", table.split_once("\n\n").unwrap().1)
    });
    fails("", &["no data for the stage", "[severity_data]"]);
    fails(
        "--set rates.from=severity",
        &["rates.from", "no data for the stage"],
    );
    project.ok(&format!("run {ONE} --set companions=['severity']"));
}

#[test]
#[ignore = "needs the real data in ../shared"]
fn the_real_snapshot_gives_the_published_table() {
    // Table 1 of Herrera-Esposito and de los Campos in percent, at ages 5, 15 … 85, and the slopes.
    let published = [
        (
            "severe",
            0.076,
            [0.094, 0.20, 0.42, 0.90, 1.9, 4.0, 8.2, 16.1, 29.1],
        ),
        (
            "critical",
            0.100,
            [0.0080, 0.021, 0.057, 0.15, 0.41, 1.1, 3.0, 7.7, 18.5],
        ),
        (
            "fatal",
            0.134,
            [0.00048, 0.0018, 0.0067, 0.025, 0.097, 0.37, 1.4, 5.2, 17.3],
        ),
    ];
    let project = Project::empty();
    let mut command =
        project.command("run --until severity --snapshot 2021-11-21 --offline --mirror");
    crate::support::Outcome::of(command.arg(shared("data"))).exits(0);
    let (rows, fits) = (
        project.rows("results/severity.csv"),
        project.rows("results/severity_fits.csv"),
    );
    for (outcome, slope, means) in published {
        let fit = find(&fits, &[("fit", outcome)]);
        assert!((fit.number("slope") - slope).abs() < 0.003, "{fit:?}");
        for (age, mean) in (5..).step_by(10).zip(means) {
            let row = risk(&rows, outcome, age);
            assert!(
                (100.0 * row.number("mean") / mean - 1.0).abs() < 0.1,
                "{row:?}"
            );
        }
    }
    let points: Vec<f64> = fits.iter().map(|fit| fit.number("points")).collect();
    assert_eq!(points, [88.0, 75.0, 102.0, 68.0, 43.0]);
    assert!(
        fits.iter().all(|fit| fit.number("r_hat") < 1.02),
        "{fits:?}"
    );
}
