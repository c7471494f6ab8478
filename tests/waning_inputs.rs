//! The method `waning` from its files to the deconvolved signals.

use std::fmt::Write;

use flow_models::calendar::{Date, add_days};
use jiff::civil::date;

use crate::support::{Project, Row, find, shared};

const RUN: &str = "run --snapshot world.toml --until deconvolve";

const WORLD: &str = r#"
version = 1
name = "two-countries"
as_of = 2022-12-31
parameters = { method = "waning", spline.draws = 50 }

[inputs]
doses = "coverage"
variants = "sequences"
population = "people"

[sources]
people = { path = "people.csv", reader = "table", holds = "population", country_column = "country", age_column = "age", value_column = "n" }
admissions = { path = "admissions.csv", reader = "table", holds = "admissions", country_column = "country", date_column = "date", period = "week-ending", value_column = "n", unit = "per-100000", cumulative = false }
deaths = { path = "deaths.csv", reader = "table", holds = "death-counts", country_column = "country", date_column = "date", period = "week-ending", value_column = "n", cumulative = false }
coverage = { path = "coverage.csv", reader = "table", holds = "vaccinations", country_column = "country", date_column = "date", age_column = "age", dose_columns = { first = ["one"], second = ["two"], booster = ["three"] }, unit = "percent", cumulative = true }
sequences = { path = "sequences.csv", reader = "table", holds = "sequences", country_column = "country", date_column = "date", period = "week-ending", lineage_column = "lineage", value_column = "n" }
ifr = { path = "rates.csv", reader = "rates" }
ihr = { path = "rates.csv", reader = "rates" }
age-weights = { path = "rates.csv", reader = "rates" }

[countries.Northland]
inputs.admissions = "admissions"
deaths.care_home_share = { value = 0.3, reason = "It is made up." }
surveys.first = { measure = "nucleocapsid", from = 2022-03-01, to = 2022-03-31, percent = 40, citation = "It is made up." }

[countries.Southland]
inputs.deaths = "deaths"
deaths.care_home_share = { value = 0.3, reason = "It is made up." }
sources.deaths = { factor = 0.5, reason = "The file counts a neighbour too." }
until = { date = 2022-03-31, reason = "Testing ended." }
doses.missing_campaigns = [{ name = "winter", from = 2022-01-01, reason = "It is made up." }]
"#;

fn sunday(week: i32) -> Date {
    add_days(date(2020, 1, 12), 7 * week)
}

/// Northland reports admissions per 100,000, and Southland deaths. Each has 2 million people.
fn two_countries() -> Project {
    let project = Project::empty();
    let file = |name: &str, header: &str, rows: &dyn Fn(&str) -> Vec<String>| {
        let mut text = format!("country,{header}\n");
        for country in ["Northland", "Southland"] {
            for row in rows(country) {
                writeln!(text, "{country},{row}").unwrap();
            }
        }
        project.write(name, text);
    };
    let fixed =
        |rows: &'static [&str]| move |_: &str| rows.iter().map(|&it| it.to_owned()).collect();
    let weekly = |_: &str| {
        Vec::from_iter((0..130).map(|week| format!("{},{}", sunday(week), 20 + week % 5)))
    };
    project.write("world.toml", WORLD);
    project.write(
        "rates.csv",
        "age_group,median_perc_mean,ci_95_lb_mean,ci_95_ub_mean\n0+,1,0.5,2\n",
    );
    file(
        "people.csv",
        "age,n",
        &fixed(&["0-79,1900000", "80+,100000"]),
    );
    file("admissions.csv", "date,n", &weekly);
    file("deaths.csv", "date,n", &weekly);
    file(
        "coverage.csv",
        "date,age,one,two,three",
        &fixed(&[
            "2021-01-03,0-79,0,0,0",
            "2021-01-03,80+,0,0,0",
            "2021-08-01,0-79,60,50,0",
            "2021-08-01,80+,90,80,0",
            "2022-01-02,0-79,70,60,30",
            "2022-01-02,80+,95,90,75",
        ]),
    );
    file(
        "sequences.csv",
        "date,lineage,n",
        &fixed(&[
            "2021-12-12,B.1.617.2,90",
            "2021-12-12,BA.1,10",
            "2021-12-26,B.1.617.2,50",
            "2021-12-26,BA.1,50",
            "2022-01-23,B.1.617.2,1",
            "2022-01-23,BA.1,81",
        ]),
    );
    project
}

fn last_signal<'a>(rows: &'a [Row], country: &str, signal: &str) -> Option<&'a Row> {
    rows.iter()
        .rfind(|row| row.text("country") == country && row.text("signal") == signal)
}

fn caveats(project: &Project, country: &str) -> Vec<String> {
    let rows = project.rows("results/caveats.csv");
    let own = rows.iter().filter(|row| row.text("country") == country);
    own.map(|row| row.text("kind").to_owned()).collect()
}

#[test]
fn each_country_runs_on_its_own_signal_to_its_own_last_date() {
    let project = two_countries();
    project.ok(RUN);
    let fits = project.rows("results/signal_fits.csv");
    let north = last_signal(&fits, "Northland", "admissions").unwrap();
    assert_eq!(
        (north.text("last_date"), north.number("count")),
        ("2022-07-03", 480.0)
    );
    assert!((north.number("expected") - 440.0).abs() < 40.0);
    let south = last_signal(&fits, "Southland", "deaths").unwrap();
    assert_eq!(
        (south.text("last_date"), south.number("count")),
        ("2022-03-27", 10.0)
    );

    project.ok("run --snapshot world.toml --until clean");
    let doses = project.rows("results/doses.csv");
    let oldest = find(
        &doses,
        &[
            ("country", "Southland"),
            ("date", "2022-03-27"),
            ("age_group", "80+"),
        ],
    );
    assert_eq!(
        ["b1", "b2", "booster"].map(|kind| oldest.number(kind)),
        [0.95, 0.9, 0.75]
    );
    assert_eq!(caveats(&project, "Northland"), ["doses_end"]);
    assert_eq!(
        caveats(&project, "Southland"),
        [
            "collapse",
            "missing_campaign",
            "doses_end",
            "no_recent_survey"
        ]
    );

    project.ok("run --snapshot world.toml --until variants");
    let shares = project.rows("results/omicron_share.csv");
    let middle = find(&shares, &[("country", "Northland"), ("date", "2021-12-23")]);
    assert!((middle.number("share") - 0.5).abs() < 0.001);
}

#[test]
fn doses_resume_only_if_their_counts_are_as_high_as_the_rule_asks() {
    let project = two_countries();
    let doses = |rule: &str| {
        let rules = format!("[countries.Northland]\n{rule}\n");
        project.write(
            "world.toml",
            WORLD.replace("[countries.Northland]\n", &rules),
        );
        project.ok("run --snapshot world.toml --until clean");
        project.read("results/doses.csv")
    };
    let limited = |more: &str| {
        doses(&format!(
            "sources.coverage = {{ credible = [{{ to = 2021-08-01 }}], reason = 'It is made up.'{more} }}"
        ))
    };
    let resumed = |least: u32| {
        limited(&format!(
            ", resumes = {{ from = 2021-08-02, least_weekly_count = {least} }}"
        ))
    };
    assert_ne!(limited(""), doses(""));
    assert_eq!(resumed(100), doses(""));
    assert_eq!(resumed(1_000_000), limited(""));
}

#[test]
fn one_more_week_and_a_later_date_fit_one_country_again() {
    let project = two_countries();
    project.ok(RUN);
    project.edit("admissions.csv", |old| {
        format!("{old}Northland,{},22\n", sunday(130))
    });
    let ran = project.ran(&format!("{RUN} --as-of 2023-01-07"));
    assert!(ran.contains("deconvolve/Northland/admissions"));
    let south = Vec::from_iter(ran.iter().filter(|id| id.contains("Southland")));
    assert_eq!(south, ["clean/Southland/signals"]);
}

#[test]
fn a_survey_can_be_left_out_by_its_name_and_a_wrong_name_is_refused() {
    let project = two_countries();
    let clean = |setting: &str| {
        project.flow(&format!(
            "run --snapshot world.toml --until clean --set {setting}"
        ))
    };
    for setting in [
        "surveys.use=false",
        r#"surveys.leave_out.northland=["first"]"#,
    ] {
        clean(setting).exits(0);
        assert_eq!(
            caveats(&project, "Northland"),
            ["doses_end", "no_recent_survey"]
        );
    }
    clean(r#"surveys.leave_out.Northland=["frist"]"#)
        .exits(1)
        .says(&["`frist`", "did you mean `first`?"]);
}

#[test]
fn mistakes_in_the_manifest_are_refused_with_their_place() {
    let project = two_countries();
    let mistakes = [
        (
            "inputs.deaths = \"deaths\"",
            "",
            "has no source of admissions or deaths",
        ),
        (
            "sources.deaths = {",
            "sources.daeths = {",
            "is not among this country's sources",
        ),
        ("factor = 0.5", "factor = -1", "must be above 0"),
        ("percent = 40", "percent = 140", "below 100"),
        (
            "method = \"waning\"",
            "method = \"paper\"",
            "set `method = \"waning\"`",
        ),
    ];
    for (right, wrong, message) in mistakes {
        project.write("world.toml", WORLD.replace(right, wrong));
        let outcome = project.flow(RUN);
        assert_ne!(outcome.status, Some(0), "{wrong}");
        outcome.says(&["world.toml", message]);
    }
}

#[test]
#[ignore = "needs the real files in ../shared/data"]
fn each_real_country_ends_where_its_credible_counts_do() {
    let project = Project::empty();
    let mirror = shared("data");
    project.ok(&format!(
        "run --snapshot 2026-08-21 --mirror {mirror} --offline --until clean"
    ));
    let signals = project.rows("results/signals.csv");
    let expected = [
        ("Austria", "deaths", "2023-06-25"),
        ("Belgium", "admissions", "2023-06-25"),
        ("Czechia", "admissions", "2026-08-16"),
        ("Denmark", "admissions", "2025-03-16"),
        ("England", "admissions", "2023-11-03"),
        ("Finland", "deaths", "2023-11-12"),
        ("France", "admissions", "2023-06-25"),
        ("Germany", "admissions", "2026-08-16"),
        ("Greece", "admissions", "2025-09-14"),
        ("Hungary", "deaths", "2024-04-07"),
        ("Italy", "admissions", "2025-04-13"),
        ("Netherlands", "admissions", "2024-06-02"),
        ("Norway", "admissions", "2023-10-01"),
        ("Portugal", "deaths", "2026-04-19"),
        ("Romania", "deaths", "2026-04-19"),
        ("Slovakia", "admissions", "2026-05-17"),
        ("Slovenia", "deaths", "2024-08-04"),
        ("Spain", "admissions", "2023-06-18"),
        ("Sweden", "deaths", "2026-04-05"),
    ];
    for (country, signal, last_date) in expected {
        // No signal runs past the country's last date, and admissions lead wherever they reach it.
        let ends = ["deaths", "admissions"].map(|kind| last_signal(&signals, country, kind));
        let end = ends
            .into_iter()
            .flatten()
            .max_by_key(|row| row.text("last_date"))
            .unwrap();
        assert_eq!(
            (end.text("signal"), end.text("last_date")),
            (signal, last_date),
            "{country}"
        );
    }
    assert!(caveats(&project, "England").contains(&"later_signal".to_owned()));
    assert!(caveats(&project, "Czechia").contains(&"missing_campaign".to_owned()));
}
