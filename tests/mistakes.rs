//! Each mistake gets a message with its place, its cause and the next step.

use std::process::Stdio;

use flow_stages::project::config::{Request, Snapshots};
use serde_json::Value;

use crate::support::{COUNTRIES, Project};

const RUN: &str = "run --until burden";

#[test]
fn wrong_flags_are_named_with_a_suggestion() {
    let project = Project::empty();
    let mistakes = [
        ("run --until burdn", "did you mean `burden`"),
        ("run -R deconvolv", "did you mean `deconvolve`"),
        (
            "run --country Synthetic-Exampla",
            "did you mean `Synthetic-Examplia`",
        ),
        (
            "run --country Ireland",
            "docs/guides/countries.md says how to add",
        ),
        ("run --snapshot 2021-11-22", "did you mean `2021-11-21`"),
        ("run --set burden.severty=2", "did you mean `severity`"),
        ("run --set burdn.severity=2", "did you mean `burden`"),
        (
            "run --set burden.immune_escape=2",
            "`burden.immune_escape`: is 2.0, but must be from 0 to 1",
        ),
        ("run --set burden.severity=high", "expected f64"),
        ("run --set burden.severity=nan", "burden.severity"),
        ("run --set seed", "KEY=VALUE"),
        (
            "run --set rates.ifr=wpp",
            "choose from age-weights, ifr, ihr",
        ),
        (
            "run --set strategies.model.agents=0",
            "strategies.model.agents",
        ),
        ("run --set icu.breakthrough=0", "icu.breakthrough"),
        (
            "run --set icu.effectiveness=0.5",
            "at least 1 − `breakthrough`",
        ),
        ("run --set wave.coverage.60-70=0.5", "60-69"),
        ("run --set companions=[\"waev\"]", "did you mean `wave`"),
        ("run --as-of 2019-01-01", "before it starts"),
        ("run --as-of 2921-01-01", "more than 9132 days"),
        ("run -j 0", "--jobs"),
    ];
    for (arguments, phrase) in mistakes {
        project.flow(arguments).exits(2).says(&[phrase]);
    }
    assert!(project.outputs(".").is_empty() && !project.path(".flow").exists());
}

#[test]
fn a_mistake_in_a_file_is_given_with_its_line() {
    let project = Project::empty();
    let mistakes = [
        (
            "seed = 1\n\n[delay]\nlongset = 3",
            ["flow.toml:4", "did you mean `longest`"],
        ),
        ("seed = 1\nseed = ", ["flow.toml:2", "hint:"]),
        (
            "[scenarios.a]\n\nburden.severity = -1",
            ["flow.toml:3", "scenarios.a.burden.severity"],
        ),
        (
            "[sources.ifr]\nreader = \"rate\"",
            ["flow.toml:", "did you mean `rates`"],
        ),
        (
            "[countries.New]\ninputs.deaths = \"nowhere\"",
            ["flow.toml:2", "no source of deaths called `nowhere`"],
        ),
    ];
    for (text, phrases) in mistakes {
        project.write("flow.toml", text);
        project.flow(RUN).exits(1).says(&phrases);
    }
    project.write("flow.toml", "");
    project.write("new.toml", "version = 99\nname = \"new\"");
    project
        .flow("run --snapshot new.toml")
        .exits(1)
        .says(&["new.toml:1", "newer flow"]);
    project.write(
        "loop.toml",
        "version = 1\nname = \"loop\"\nextends = \"loop.toml\"",
    );
    project
        .flow("run --snapshot loop.toml")
        .exits(1)
        .says(&["loop.toml:3", "lead back"]);
    project
        .flow("run --snapshot absent.toml")
        .exits(1)
        .says(&["absent.toml"]);
}

#[test]
fn a_missing_file_a_wrong_hash_and_a_missing_column_are_named() {
    let project = Project::with_files();
    let wrong_hash = format!("{RUN} --set sources.ifr.blake3={}", "ab".repeat(32));
    project
        .flow(&wrong_hash)
        .exits(1)
        .says(&["ifr.csv", "abababab", "hint:"]);
    let good = project.edit("world/ecdc-doses.csv", |text| {
        text.replacen("FirstDose", "Dose", 1)
    });
    project
        .flow(RUN)
        .exits(1)
        .says(&["ecdc-doses.csv", "FirstDose", "hint:"]);
    project.write("world/ecdc-doses.csv", good);
    std::fs::remove_file(project.path("world/wpp.csv")).unwrap();
    project.flow(RUN).exits(1).says(&["wpp.csv", "hint:"]);
    project
        .flow("run --snapshot 2021-11-21 --offline")
        .exits(1)
        .says(&["offline", "--mirror"]);
}

#[test]
fn with_keep_going_the_other_countries_finish_and_all_is_marked_incomplete() {
    let project = Project::warm();
    project.edit("world/coverage.csv", |text| {
        text.replace("Fictivia", "Elsewhere").replace("XB", "XZ")
    });
    project.flow("run -k").exits(1).says(&[
        "clean/Synthetic-Fictivia/deaths",
        "`coverage` has no deaths",
        "aliases",
        "INCOMPLETE",
    ]);
    assert_eq!(
        Vec::from_iter(project.nodes("failed")),
        ["clean/Synthetic-Fictivia/deaths"]
    );
    assert!(
        project
            .nodes("skipped")
            .iter()
            .all(|id| id.contains("Fictivia"))
    );
    let rows = project.rows("results/burden.csv");
    assert!(rows.iter().all(|row| row.text("incomplete") == "true"));
    assert_eq!(
        COUNTRIES.map(|country| rows.iter().any(|row| row.text("country") == country)),
        [true, false, true, true]
    );
    assert!(
        project
            .read("results/INCOMPLETE.txt")
            .contains(COUNTRIES[1])
    );
    assert!(
        project
            .read("results/report.html")
            .contains("INCOMPLETE: this report lacks Synthetic-Fictivia")
    );

    project.ok("run --country Examplia");
    assert!(!project.path("results/INCOMPLETE.txt").exists());
}

#[test]
fn a_date_beyond_the_deaths_is_refused_and_not_read_as_no_deaths() {
    Project::with_files()
        .flow("run --until clean --as-of 2021-06-01")
        .exits(1)
        .says(&["deaths are known only to 2020-10-28", "--as-of"]);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let project = Project::quick();
    for arguments in [
        "graph",
        "config --json",
        "completions bash",
        "run --until variants",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = project.command(arguments);
        let status = command
            .stdout(writer.try_clone().unwrap())
            .stderr(writer)
            .stdin(Stdio::null())
            .status();
        assert_eq!(status.unwrap().code(), Some(0), "{arguments}");
    }
}

#[test]
fn settings_that_would_overflow_or_never_finish_are_refused() {
    let project = Project::empty();
    for setting in [
        "immunity.latent.scale=1e-308",
        "immunity.clinical.shape=1e-308",
        "immunity.care_home_frailty=1e308",
        "delay.to_death.scale=1e-308",
        "burden.severity=1e308",
        "icu.capacity=1e308",
        "severity.mean_prior_sd=1e-308",
        "severity.spread_prior_shape=1e308",
    ] {
        let (key, _) = setting.split_once('=').unwrap();
        project
            .flow(&format!("run --set {setting}"))
            .exits(2)
            .says(&[key, "must be from"]);
    }
}

#[test]
fn more_degrees_of_freedom_than_days_are_refused() {
    let project = Project::quick();
    for setting in ["dof=1000", "dof_grid=[6,1000]"] {
        let outcome = project.flow(&format!(
            "{RUN} --country Examplia --as-of 2020-04-01 --set deconvolve.{setting}"
        ));
        assert!(matches!(outcome.status, Some(1 | 2)), "{outcome:?}");
        outcome.says(&["is 1000", "at most 90", "only 90 days"]);
    }
}

/// Lists the dotted key of every number in a configuration.
fn numeric_keys(value: &Value, key: &str) -> Vec<String> {
    match value {
        Value::Number(_) => vec![key.trim_start_matches('.').to_owned()],
        Value::Object(table) => table
            .iter()
            .flat_map(|(name, inner)| numeric_keys(inner, &format!("{key}.{name}")))
            .collect(),
        _ => Vec::new(),
    }
}

#[test]
fn no_extreme_number_makes_the_check_of_a_setting_panic() {
    let project = Project::empty();
    let config = serde_json::from_str(&project.ok("config --json").stdout).unwrap();
    let keys = numeric_keys(&config, "");
    assert!(
        keys.iter().any(|key| key == "immunity.latent.scale"),
        "{keys:?}"
    );
    for key in keys {
        for value in [
            "0",
            "1e-308",
            "1e308",
            "9223372036854775807",
            "-1",
            "inf",
            "nan",
        ] {
            // The library is asked, since starting the program a thousand times is slow.
            let mut request = Request::new(Snapshots {
                project: project.path(""),
                built_in: &[],
            });
            request.sets.push(format!("{key}={value}"));
            let refusal = request.load().map(|config| config.settings()).err();
            let is_refused =
                (refusal.as_ref()).is_some_and(|it| it.usage && it.message.contains(&key));
            // The settings of a cluster are not checked by `flow config`.
            let may_be_accepted =
                key.starts_with("slurm.") || !["-1", "inf", "nan"].contains(&value);
            assert!(
                is_refused || (may_be_accepted && refusal.is_none()),
                "{key}={value}: {refusal:?}"
            );
        }
    }
}
