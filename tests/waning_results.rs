//! What a user gets from the method `waning`: tables, scenarios, companions and comparisons.

use serde_json::Value;

use crate::support::{Project, Row, assert_holds, find, stages};

fn of<'a>(rows: &'a [Row], country: &'a str) -> impl Iterator<Item = &'a Row> {
    rows.iter()
        .filter(move |row| row.text("country") == country)
}

fn header(project: &Project, table: &str) -> String {
    project
        .read(&format!("results/{table}.csv"))
        .lines()
        .next()
        .unwrap()
        .to_owned()
}

#[test]
fn every_view_ends_on_the_countrys_own_last_date() {
    let project = Project::warm_waning();
    let printed = project.ok("run").stdout;
    assert_eq!(
        header(&project, "burden"),
        "country,age_group,measure,median,lower,upper"
    );
    assert_eq!(
        header(&project, "infections"),
        "country,date,age_group,median,lower,upper"
    );
    assert_eq!(
        header(&project, "immunity"),
        "country,date,age_group,measure,median,lower,upper"
    );

    let json: Value = serde_json::from_str(&project.ok("run --json").stdout).unwrap();
    let report = project.read("results/report.html");
    let daily = ["infections", "immunity", "trend"]
        .map(|table| project.rows(&format!("results/{table}.csv")));
    let last_dates = project.rows("results/last_dates.csv");
    assert!(
        last_dates
            .iter()
            .any(|row| row.text("last_date") != last_dates[0].text("last_date"))
    );
    for (row, result) in last_dates.iter().zip(json["results"].as_array().unwrap()) {
        let [country, date, signal] =
            ["country", "last_date", "signal"].map(|column| row.text(column));
        for rows in &daily {
            assert_eq!(
                of(rows, country).map(|row| row.text("date")).max(),
                Some(date)
            );
        }
        assert_holds(
            printed
                .lines()
                .find(|line| line.starts_with(country))
                .unwrap(),
            &[date, signal],
        );
        assert_eq!(
            [
                &result["standing"]["last_date"],
                &result["standing"]["signal"]
            ],
            [date, signal]
        );
        assert_holds(&report, &[&format!("{country} ({date})")]);
        let day = row.text("trend_date");
        assert!(day < date && result["standing"]["trend"]["date"] == day);
        let trend = format!("{} on {day}", row.text("infections"));
        assert!(
            printed.contains(&trend) && report.contains(&trend),
            "{trend}"
        );
    }
    for row in &daily[1] {
        let bounds = [
            0.0,
            row.number("lower"),
            row.number("median"),
            row.number("upper"),
            1.0,
        ];
        assert!(bounds.is_sorted(), "{row:?}");
    }
    assert!(project.ran("run").is_empty());
}

#[test]
fn a_campaign_averts_what_its_scenario_lacks_of_the_baseline() {
    let project = Project::warm_waning();
    project.ok("run --until burden --set spline.draws=1");
    project.configure(
        "[scenarios]\nold.campaign = { from_age = 80, uptake = 0.5 }\nworse.burden.severity = 2",
    );
    // With one draw the medians are the draw, so their differences are exact.
    let ran = project.ran("run --until burden --set spline.draws=1");
    assert_eq!(stages(&ran), ["burden", "tables"]);

    let [scenarios, campaigns] =
        ["scenarios", "campaigns"].map(|table| project.rows(&format!("results/{table}.csv")));
    assert!(campaigns.iter().all(|row| row.text("scenario") == "old"));
    for row in project.rows("results/last_dates.csv") {
        let median = |rows, scenario, ages, measure| {
            let cells = [
                ("scenario", scenario),
                ("country", row.text("country")),
                ("age_group", ages),
                ("measure", measure),
            ];
            find(rows, &cells).number("median")
        };
        let is_near = |a: f64, b: f64| (a / b - 1.0).abs() < 1e-6;
        let baseline = median(&scenarios, "baseline", "all", "deaths");
        let averted = median(&campaigns, "old", "all", "deaths_averted");
        let doses = median(&campaigns, "old", "all", "doses");
        assert!(
            averted > 0.0
                && is_near(
                    averted,
                    baseline - median(&scenarios, "old", "all", "deaths")
                )
        );
        assert!(is_near(
            doses,
            0.5 * median(&scenarios, "baseline", "80+", "population")
        ));
        assert!(is_near(
            median(&campaigns, "old", "all", "deaths_averted_per_1000_doses"),
            1000.0 * averted / doses
        ));
        assert_eq!(median(&campaigns, "old", "70-79", "deaths_averted"), 0.0);
        assert!(is_near(
            median(&scenarios, "worse", "all", "deaths"),
            2.0 * baseline
        ));
    }
}

#[test]
fn icu_and_wave_take_the_waned_state_and_strategies_says_that_it_cannot() {
    let project = Project::warm_waning();
    project.ok("run");
    let before = project.outputs("results");
    project.ok("run --set waning.omicron_half_life={median=30,low=20,high=40}");
    let after = project.outputs("results");
    for table in ["icu.csv", "wave.csv"] {
        assert_ne!(before[table], after[table], "{table}");
    }
    assert_holds(
        &project.read("results/report.html"),
        &["cannot start from the state"],
    );
    project
        .flow("run --until strategies")
        .exits(2)
        .says(&["cannot start from the state", "campaign.uptake"]);
}

#[test]
fn a_setting_or_stand_in_of_the_other_method_is_not_passed_over_in_silence() {
    let project = Project::warm_waning();
    let outcome = project.ok(
        "run --until clean --set deconvolve.dof=12 --set doses.lags.first=7 --set delay.longest=50",
    );
    outcome.says(&["the method `waning` does not use deconvolve.dof, doses.lags.first, so"]);
    let outcome =
        Project::quick().ok("run --until clean --set scenarios.autumn.campaign.uptake=0.5");
    outcome.says(&["the method `paper` does not use campaign.uptake, so"]);

    project.configure("[stages.mine]\nreplaces = \"deconvolve\"\ncommand = [\"true\"]");
    project
        .flow("run")
        .exits(1)
        .says(&["flow.toml", "works only with the paper's method"]);
}

#[test]
fn a_move_is_attributed_and_shown_with_both_last_dates() {
    let project = Project::warm_waning();
    project.ok("run --until burden --as-of 2022-10-02");
    let before = project.rows("results/last_dates.csv");
    project.ok("run --until burden --as-of 2022-12-04 --set burden.severity=2");
    let after = project.rows("results/last_dates.csv");
    let dates = [&before, &after]
        .map(|rows| format!("{}, {}", rows[0].text("last_date"), rows[0].text("signal")));
    assert_ne!(dates[0], dates[1]);
    project
        .ok("diff")
        .prints(&["old last date", &dates[0], &dates[1]]);

    let diff: Value = serde_json::from_str(&project.ok("diff --attribute --json").stdout).unwrap();
    let moves = diff["moves"].as_array().unwrap();
    assert_eq!(moves.len(), 2 * after.len());
    for moved in moves {
        let causes = moved["causes"].as_array().unwrap();
        let severity = causes
            .iter()
            .find(|cause| cause[0] == "parameter burden.severity")
            .unwrap();
        assert_eq!(severity[1], moved["old"]["median"]);
    }
}

#[test]
fn a_history_revises_only_the_dates_that_later_data_followed() {
    let project = Project::warm_waning();
    project.ok("run --until burden");
    let (burden, last_dates) = (
        project.rows("results/burden.csv"),
        project.rows("results/last_dates.csv"),
    );
    project.ok("history --every 182");
    let [history, revisions] =
        ["history", "revisions"].map(|table| project.rows(&format!("results/history/{table}.csv")));
    assert!(!revisions.is_empty());
    for row in &last_dates {
        let (country, last_date) = (row.text("country"), row.text("last_date"));
        let deaths =
            Vec::from_iter(of(&history, country).filter(|row| row.text("measure") == "deaths"));
        let alone = find(
            &burden,
            &[
                ("country", country),
                ("age_group", "all"),
                ("measure", "deaths"),
            ],
        );
        let latest = deaths.last().unwrap();
        assert_eq!(
            [latest.text("last_date"), latest.text("median")],
            [last_date, alone.text("median")]
        );

        let earlier = deaths
            .iter()
            .filter(|row| row.text("last_date") < last_date);
        assert_eq!(of(&revisions, country).count(), 2 * earlier.count());
    }
    assert_holds(
        &project.read("results/history/history.html"),
        &["Last dates and signals"],
    );
}
