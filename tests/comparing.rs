//! `flow diff` and `flow history`.

use serde_json::Value;

use crate::caching::change_deaths;
use crate::support::{Project, find};

#[test]
fn a_move_is_shared_out_among_its_causes() {
    let project = Project::warm();
    project.ok("run --until burden");
    change_deaths(&project);
    project.ok("run --until burden --set burden.severity=2");
    project.ok("diff previous latest").prints(&[
        "source coverage",
        "parameter burden.severity: 1.0 -> 2.0",
        "OUTSIDE",
    ]);

    // The old file is gone from the folder by now, so the trials take it from the cache.
    let diff: Value = serde_json::from_str(
        &project
            .ok("diff previous results --attribute --json")
            .stdout,
    )
    .unwrap();
    for moved in diff["moves"].as_array().unwrap() {
        let number = |value: &Value| value.as_f64().unwrap();
        let causes = moved["causes"].as_array().unwrap();
        let part = |name: &str| {
            causes
                .iter()
                .find(|cause| cause[0].as_str().unwrap().starts_with(name))
                .map_or(0.0, |cause| number(&cause[1]))
        };
        assert_eq!(
            part("parameter burden.severity"),
            number(&moved["old"]["median"])
        );
        assert_eq!(
            (part("source coverage") != 0.0, part("code")),
            (moved["country"] == "Synthetic-Fictivia", 0.0)
        );
        // Doubling the severity doubles the source's part too, and that is the whole remainder.
        assert!((part("remainder") - part("source coverage")).abs() < 1e-9);
    }
    assert_eq!(
        (
            diff["moves"].as_array().unwrap().len(),
            project.ok("log").stdout.lines().count()
        ),
        (8, 2)
    );
    project
        .ok("diff latest latest")
        .prints(&["8 of 8 results are unchanged"]);
}

#[test]
fn a_record_with_a_number_too_large_for_the_settings_is_refused_by_its_key() {
    let project = Project::with_files();
    project.ok("run --until clean --country Examplia");
    for key in ["seed", "deconvolve.dof"] {
        let write_record_with = |number: u64| {
            let mut record = project.record();
            let place =
                (key.split('.')).fold(&mut record["parameters"], |value, part| &mut value[part]);
            *place = number.into();
            project.write("edited.json", record.to_string());
        };
        for number in [u64::MAX, 1 << 63] {
            write_record_with(number);
            let complaint = format!("`parameters.{key}` is {number}");
            for runs in ["edited.json latest", "latest edited.json --attribute"] {
                project
                    .flow(&format!("diff {runs}"))
                    .exits(1)
                    .says(&[&complaint, "run.json"]);
            }
        }
        write_record_with(i64::MAX as u64);
        project
            .ok("diff latest edited.json")
            .prints(&[&format!("parameter {key}"), "-> 9223372036854775807"]);
    }
}

#[test]
fn a_history_is_the_runs_as_of_its_dates() {
    let project = Project::with_files();
    project
        .ok("history --country Examplia --from 2020-08-01 --every 40")
        .prints(&["cumulative_infections", "one vintage"]);
    let history = project.rows("results/history/history.csv");
    let revisions = project.rows("results/history/revisions.csv");
    assert_eq!(revisions.len(), 2 * 2);
    assert!(
        project
            .read("results/history/history.html")
            .contains("SYNTHETIC")
    );

    let ran = project.ran("run --until burden --country Examplia --as-of 2020-09-18");
    assert!(ran.iter().all(|id| id.starts_with("tables/")), "{ran:?}");
    let alone = project.rows("results/burden.csv");
    let then = find(&history, &[("as_of", "2020-09-18"), ("measure", "deaths")]);
    assert_eq!(
        then.text("median"),
        find(&alone, &[("age_group", "all"), ("measure", "deaths")]).text("median")
    );

    project.ok("run --until burden --country Examplia");
    let later = find(
        &project.rows("results/infections.csv"),
        &[("date", "2020-09-18"), ("age_group", "all")],
    )
    .number("median");
    assert_eq!(
        find(
            &revisions,
            &[("as_of", "2020-09-18"), ("measure", "daily_infections")]
        )
        .number("later"),
        later
    );
}
