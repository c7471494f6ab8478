//! What a run prints by default: all that matters, on one screen.

use serde_json::Value;

use crate::support::{Outcome, Project, assert_holds, shared};

const DEMO: &str = "run --snapshot demo-waning";
const FEW_DRAWS: &str = "--set spline.draws=20 --until burden";

/// Runs the command without the `FLOW_VERBOSE` of other tests.
fn briefly(project: &Project, arguments: &str) -> Outcome {
    Outcome::of(project.command(arguments).env_remove("FLOW_VERBOSE"))
}

/// Returns all that a successful command printed, which must fit 60 lines of 100 columns.
#[track_caller]
fn screen(project: &Project, arguments: &str) -> String {
    let outcome = briefly(project, arguments).exits(0);
    let printed = outcome.stderr + &outcome.stdout;
    let fits = |line: &str| line.chars().count() <= 100;
    assert!(printed.lines().count() <= 60, "{printed}");
    assert!(printed.lines().all(fits), "{printed}");
    printed
}

fn unwrapped(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}

/// The command that the line of counts names.
fn listing_command(printed: &str) -> &str {
    let start = printed.find("`flow log ").unwrap() + "`flow ".len();
    printed[start..].split('`').next().unwrap()
}

/// Checks that the listing has each recorded warning, and the `printed` screen each caution.
#[track_caller]
fn assert_nothing_is_lost(project: &Project, printed: &str) {
    let listed = briefly(project, listing_command(printed)).exits(0).stdout;
    let [listed, printed] = [&listed, printed].map(|it| unwrapped(it).replace(" hint: ", "; "));
    let record = project.record();
    let cautions = record["caution_positions"].as_array();
    for (position, warning) in record["warnings"].as_array().unwrap().iter().enumerate() {
        let message = warning["message"].as_str().unwrap();
        assert_holds(&listed, &[message]);
        if cautions.is_some_and(|it| it.contains(&position.into())) {
            assert_holds(&printed, &[message]);
        }
    }
    assert!(!listed.contains("clean/") && !printed.contains("simulate/"));
}

#[test]
fn the_first_command_fits_a_screen_and_ends_with_no_caution() {
    let project = Project::empty();
    assert_holds(
        &screen(&project, &format!("{DEMO} -n")),
        &["simulate 3 would run: no earlier run", "-v lists each node"],
    );
    let printed = screen(&project, DEMO);
    assert_holds(
        &printed,
        &[
            "simulate 3 ran",
            "SYNTHETIC data",
            "are invented",
            "3 no recent survey",
        ],
    );
    assert!(!printed.contains("CAUTION"), "{printed}");
    assert_eq!(project.record()["caution_positions"], Value::Null);
    let findings = project.record()["warnings"].as_array().unwrap().len();
    assert_holds(&printed, &[&format!("{findings} findings in 3 countries")]);
    assert_nothing_is_lost(&project, &printed);

    let again = screen(&project, DEMO);
    assert!(
        again.starts_with("warning: ") && again.contains(": 0 ran"),
        "{again}"
    );
    briefly(&project, &format!("{DEMO} -v -R burden"))
        .says(&["] burden/Synthetic-Mockland ran in"])
        .says(&["warning: Synthetic-Mockland: No survey fixes"])
        .says(&["too narrow\n  hint: `flow refresh` collects them"])
        .says(&["Synthetic-Examplia and Synthetic-Fictivia: No survey since"])
        .prints(&["signal", "campaigns missing, no recent survey"]);
}

#[test]
fn programs_get_every_warning_with_its_node() {
    let project = Project::empty();
    let run = "run --snapshot demo-waning --until clean";
    let said = "clean/Synthetic-Examplia/caveats and 1 more: No survey since";
    briefly(&project, &format!("{run} --json")).says(&[said, "] read/doses ran in"]);
    let mut command = project.command(run);
    Outcome::of(
        command
            .env_remove("FLOW_VERBOSE")
            .env("FLOW_MESSAGES", "json"),
    )
    .says(&[&format!(r#"{{"kind":"warning","text":"{said}"#)]);
}

#[test]
fn the_most_recent_countries_come_first_and_a_long_name_stays_whole() {
    let project = Project::empty();
    project.ok("demo world --method waning");
    let name = "A country whose name leaves no room for any number beside it";
    project.edit("world/snapshot.toml", |text| {
        text.replace("Synthetic-Mockland", name)
    });
    let run = format!("run --snapshot world/snapshot.toml {FEW_DRAWS}");
    let printed = screen(&project, &run);
    let table = &printed[printed.find("\ncountry ").unwrap()..];
    let positions = ["Examplia", "Fictivia", name, "2023-01-01"].map(|it| table.find(it).unwrap());
    assert!(positions.is_sorted(), "{table}");
}

#[test]
fn a_caution_is_given_in_full_and_names_its_setting_in_a_hint() {
    let project = Project::quick();
    let run = "run --until variants --country Examplia --set variants.covered_until=2021-06-01";
    let printed = screen(&project, run);
    let (caution, hint) = printed.split_once("\n  hint: ").unwrap();
    assert_holds(
        &unwrapped(caution),
        &[
            "warning: Synthetic-Examplia: CAUTION: the variant groups",
            "of boosters or of waning",
        ],
    );
    assert!(!caution.contains("covered_until") && hint.starts_with("`variants.covered_until`"));
}

#[test]
fn an_own_stages_warning_and_failure_are_given_in_full() {
    let project = Project::empty();
    project.write(
        "flow.toml",
        "stages.untidy = { command = ['sh', '-c', 'touch a extra.pdf'], outputs = ['a'] }\n",
    );
    assert_holds(
        &unwrapped(&screen(&project, "run")),
        &[
            "untidy 1 ran",
            "warning: untidy: ",
            "also wrote `extra.pdf`",
        ],
    );
    project.configure("stages.broken.command = ['sh', '-c', 'echo no luck >&2; exit 3']");
    briefly(&project, "run -k")
        .exits(1)
        .says(&["broken 1 failed", "error: broken", "no luck"]);
}

#[test]
fn a_refresh_names_what_it_pinned_and_what_moved() {
    let project = Project::warm();
    let refresh = "refresh --until burden";
    assert_holds(&screen(&project, refresh), &["Pinned the snapshot"]);
    assert_holds(&unwrapped(&screen(&project, refresh)), &["nothing was run"]);
    project.configure("burden.severity = 2");
    assert_holds(
        &unwrapped(&screen(&project, refresh)),
        &["Moved since", "+100.0% and 1 more"],
    );
}

#[test]
#[ignore = "needs ../shared"]
fn the_real_runs_fit_a_screen() {
    for snapshot in ["2026-08-21-r2 --until burden", "2021-11-21"] {
        let project = Project::empty();
        let run = format!(
            "run --snapshot {snapshot} --mirror {} --offline",
            shared("data")
        );
        screen(&project, &format!("{run} -n"));
        assert_nothing_is_lost(&project, &screen(&project, &run));
        assert_holds(&screen(&project, &run), &[": 0 ran", "Romania"]);
    }
}
