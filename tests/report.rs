//! The report, as a file and in a browser.

mod dashboard;

use std::process::Command;

use serde_json::Value;

use crate::support::{Outcome, Project, assert_holds, find, shared};

const NAMES: [&str; 2] = ["<script>alert(1)<\\script>", "=cmd()"];

/// A run with two awkward names, the ICU and wave models, and a scenario.
fn awkward() -> Project {
    let project = Project::with_files();
    project.edit("world/snapshot.toml", |text| {
        text.replace("\"Synthetic-Examplia\"", &format!("{:?}", NAMES[0]))
            .replace("Synthetic-Fictivia", NAMES[1])
    });
    project.edit("flow.toml", |text| {
        text.replace("companions = []", "companions = [\"icu\", \"wave\"]")
    });
    project.ok("run --set scenarios.escape.burden.immune_escape=0.5");
    project
}

/// What `browser.py` saw on this `visit` to the report, which must have caused no error or request.
fn browse(project: &Project, visit: &str) -> Value {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/browser.py");
    let python = std::env::var("FLOW_TEST_PYTHON").unwrap_or("python3".into());
    let page = project.path("results/report.html");
    let seen = Outcome::of(Command::new(python).args([script, visit]).arg(page)).exits(0);
    let seen: Value = serde_json::from_str(&seen.stdout).unwrap();
    assert_eq!(seen["problems"], Value::Array(Vec::new()));
    seen
}

#[test]
fn names_stay_text_and_every_chart_says_synthetic() {
    let project = awkward();
    let page = project.read("results/report.html");
    assert_eq!(page.matches("<script").count(), 1);
    assert_holds(
        &page,
        &[
            "&lt;script&gt;alert(1)",
            "id=\"scenarios\"",
            "id=\"icu\"",
            "--set scenarios.escape.burden.immune_escape=0.5",
        ],
    );
    assert!(!page.contains("id=\"strategies\"") && !page.contains("NaN") && !page.contains("://"));
    assert_eq!(
        page.matches("role=\"img\"").count(),
        page.matches(">SYNTHETIC</text>").count()
    );
    assert!(project.read("results/burden.csv").contains("\n'=cmd(),"));

    let figures = project.outputs("results/figures");
    for number in ["s1a", "s1b", "s2", "s4a", "s4b", "s5", "s6", "s7", "s8"] {
        assert!(
            figures.keys().any(|name| name.starts_with(number)),
            "{number}"
        );
    }
    for name in figures.keys() {
        assert!(
            name.chars()
                .all(|c| c.is_ascii_alphanumeric() || "-.".contains(c)),
            "{name}"
        );
        let svg = project.read(&format!("results/figures/{name}"));
        assert!(svg.contains("SYNTHETIC") && !svg.contains("<script"));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_real_report_has_its_checks_and_is_under_5_mb() {
    let project = Project::empty();
    let mut run = project.command(
        "run --snapshot 2021-11-21 --offline --set strategies.model.repetitions=5 --mirror",
    );
    Outcome::of(run.arg(shared("data"))).exits(0);
    let page = project.read("results/report.html");
    assert!(page.len() < 5_000_000 && !page.contains("SYNTHETIC") && !page.contains("NaN"));
    assert_holds(
        &page,
        &[
            "s3-antibodies.svg",
            "serosurveys.svg",
            "s8-cases.svg",
            "published.svg",
            "followed.svg",
            "of the 18 countries whose data go on",
            "strategies-1-totals.svg",
            "wave.svg",
        ],
    );
}

#[test]
#[ignore = "needs Chromium, and Playwright for Python"]
fn the_page_works_in_a_browser_and_its_calculators_agree_with_the_models() {
    let project = awkward();
    let seen = browse(&project, "chapters");
    assert_eq!(seen["overflow"], 0);
    assert_eq!(seen["folded"], true);
    assert_eq!(seen["shown"], serde_json::json!(["Synthetic-Mockland"]));
    assert_holds(seen["tip"].as_str().unwrap(), &["2020-", "80+: "]);
    assert_holds(
        seen["refusal"].as_str().unwrap(),
        &["enter a number from 0 to 100"],
    );
    assert_holds(seen["impossible"].as_str().unwrap(), &["at least 100%"]);

    // The same edits as the script made, with the infections fixed as it fixed them.
    let icu =
        "--set icu.incidence=[100,100,100,100,100,100,100,100,750] --set icu.breakthrough=0.4";
    let past = "--set wave.past_infections.Mockland.date=2020-10-28 --set wave.past_infections.Mockland.shares=[0.3,0.3,0.3,0.3,0.3,0.3]";
    project.ok(&format!(
        "run --country Mockland {icu} {past} --set wave.coverage.70-79=0.55"
    ));
    let agree = |page: &Value, model: f64| {
        assert!(
            (page.as_f64().unwrap() / model - 1.0).abs() < 1e-9,
            "{page} {model}"
        )
    };
    let (icu, wave) = (
        project.rows("results/icu.csv"),
        project.rows("results/wave.csv"),
    );
    for (row, measure) in [
        "admissions_at_set_incidence",
        "factor_to_capacity",
        "incidence_at_capacity",
    ]
    .into_iter()
    .enumerate()
    {
        agree(
            &seen["icu"][row][0],
            find(
                &icu,
                &[("population", "paper-immunised"), ("measure", measure)],
            )
            .number("median"),
        );
    }
    for (row, ages) in ["0-39", "40-49", "50-59", "60-69", "70-79", "80+", "all"]
        .into_iter()
        .enumerate()
    {
        let measures = [
            ("unprotected_equivalent", 1.0),
            ("hospitalisations", 1.0),
            ("icu_admissions", 1.0),
            ("deaths", 1.0),
            ("icu_admissions_share", 100.0),
            ("deaths_share", 100.0),
        ];
        for (column, (measure, scale)) in measures.into_iter().enumerate() {
            agree(
                &seen["wave"][row][column],
                scale * find(&wave, &[("age_group", ages), ("measure", measure)]).number("median"),
            );
        }
    }
}
