//! `flow inspect`, and whether the entries that it prints work.

use serde_json::Value;

use crate::support::Project;

fn inspected(name: &str, content: &str, flags: &str) -> Value {
    let project = Project::empty();
    project.write(name, content);
    let outcome = project.ok(&format!("inspect {name} --json {flags}"));
    serde_json::from_str(&outcome.stdout).unwrap()
}

fn totals(inspection: &Value) -> Vec<String> {
    assert_eq!(inspection["problem"], Value::Null);
    let line = |row: &Value| {
        let text = |key: &str| row[key].as_str().unwrap();
        format!(
            "{} {} {}",
            text("measure"),
            text("group"),
            row["total"].as_f64().unwrap()
        )
    };
    inspection["totals"]
        .as_array()
        .unwrap()
        .iter()
        .map(line)
        .collect()
}

/// Each of these files has 3 deaths under 60 and 30 from 60 on.
#[test]
fn ordinary_layouts_of_deaths_need_no_setting() {
    let line_list = format!(
        "date,age\n{}{}",
        "2021-03-01,0-59\n".repeat(3),
        "2021-03-02,60+\n".repeat(30)
    );
    for text in [
        "date,age,deaths\n2021-03-01,0-59,2\n2021-03-01,60+,20\n2021-03-02,0-59,1\n2021-03-02,60+,10\n",
        "Title\nDatum;Alter;Tote\n01.03.2021;0-59;2\n01.03.2021;60+;20\n02.03.2021;0-59;3\n02.03.2021;60+;30\n",
        "week,age,sex,n\n2021-W09,0-59,f,1\n2021-W09,0-59,m,2\n2021-W09,60+,f,10\n2021-W09,60+,m,20\n",
        "date,age,sex,n\n2021-03-01,0-59,f,1\n2021-03-01,0-59,both,3\n2021-03-01,60+,f,10\n2021-03-01,60+,both,30\n",
        "date,indicator,age,value\n2021-03-01,cases,0-59,90\n2021-03-01,deaths,0-59,3\n2021-03-01,deaths,60+,30\n",
        "date,cases_0_59,cases_60_plus,deaths_0_59_f,deaths_0_59_m,deaths_60_plus_f,deaths_60_plus_m\n2021-03-01,70,80,1,2,10,20\n",
        "age,2021-03-07,2021-03-14\n0-59,2,1\n60+,20,10\n",
        r#"{"0-59": {"day": ["2021-03-01"], "n": [3]}, "60+": {"day": ["2021-03-01"], "n": [30]}}"#,
        "date,age,deaths_male,deaths_female\n2021-03-01,0-59,1,2\n2021-03-01,60+,10,20\n",
        &line_list,
    ] {
        let inspection = inspected("data", text, "--country Arland");
        assert_eq!(
            totals(&inspection),
            ["deaths 0-59 3", "deaths 60+ 30", "deaths all 33"],
            "{text}"
        );
    }
}

#[test]
fn codes_of_places_are_no_ages_and_joined_headings_name_weeks() {
    let text = "MMWRyear,MMWRweek,area,admissions\n2025,52,A1,9\n2025,52,A2,7\n2025,53,A1,2\n2025,53,A2,4\n";
    let inspection = inspected("a.csv", text, "--country Arland");
    assert_eq!(totals(&inspection), ["count all 22"]);
    assert_eq!(inspection["totals"][0]["to"], "2026-01-03");
}

#[test]
fn a_setting_replaces_a_guess_and_a_wrong_one_is_an_error() {
    let text = "date,age,dose,n\n2021-03-01,60+,first,5\n2021-03-02,60+,first,6\n2021-03-02,60+,second,1\n";
    let guessed = inspected("a.csv", text, "--country Arland");
    assert_eq!(guessed["settings"]["cumulative"], true);
    let told = inspected("a.csv", text, "--country Arland --set cumulative=false");
    assert_eq!(totals(&told), ["first doses 60+ 11", "second doses 60+ 1"]);

    let project = Project::empty();
    project.write("a.csv", text);
    (project
        .flow("inspect a.csv --set value_column=count")
        .exits(1))
    .says(&["no column \"count\""])
    .prints(&["UTF-8", "dates", "does not work yet"]);
    project
        .flow("inspect a.csv --set seperator=;")
        .exits(2)
        .says(&["seperator"]);
    project
        .flow("inspect b.csv")
        .exits(1)
        .says(&["b.csv", "cannot be opened"]);
}

#[test]
fn the_choices_in_a_file_are_listed() {
    let text = r#"{"notes": [{"text": "x"}], "rows": [{"date": "2021-03-01", "deaths": 4}]}"#;
    let undecided = inspected("a.json", text, "");
    assert_eq!(
        undecided["problem"]["choice"]["options"],
        serde_json::json!(["notes", "rows"])
    );
    assert_eq!(
        totals(&inspected("a.json", text, "--set records=rows")),
        ["deaths all 4"]
    );
}

#[test]
fn each_of_the_demos_files_is_known_by_its_reader() {
    let project = Project::with_files();
    let manifest = project.read("world/snapshot.toml");
    let sources = Vec::from_iter(manifest.split("[sources.").skip(1));
    assert!(sources.len() > 5);
    for source in sources {
        let value = |key: &str| {
            source
                .split_once(&format!("{key} = \""))
                .unwrap()
                .1
                .split('"')
                .next()
                .unwrap()
        };
        let outcome = project.ok(&format!(
            "inspect world/{} --json --country Examplia",
            value("path")
        ));
        let inspection: Value = serde_json::from_str(&outcome.stdout).unwrap();
        if value("reader") != "table" {
            assert_eq!(inspection["reader"], value("reader"), "{source}");
        }
    }
}

#[test]
fn the_printed_entry_runs_when_it_is_pasted() {
    let project = Project::with_files();
    for (month, scale) in [(3, 10), (4, 40), (5, 20), (6, 5)] {
        let rows = [("0-59", 1), ("60-79", 4), ("80+", 9)]
            .map(|(age, n)| format!("{age},{}\n", n * scale));
        project.write(
            &format!("monthly/2020-0{month}-01.csv"),
            format!("age,deaths\n{}", rows.concat()),
        );
    }
    let outcome = project
        .ok("inspect monthly --json --country Synthetic-Examplia --set file_name={date}.csv");
    let inspection: Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert_eq!(totals(&inspection).last().unwrap(), "deaths all 1050");
    let entry = inspection["entry"].as_str().unwrap();
    project.edit("flow.toml", |text| format!("{text}\n{entry}"));
    let ran = project.ran("run --country Examplia --until clean");
    assert!(
        ran.contains("fetch/my-monthly/2020-06-01.csv")
            && ran.contains("clean/Synthetic-Examplia/deaths")
    );
}

#[test]
fn no_guess_loses_or_doubles_counts() {
    for (text, problem) in [
        ("date,age,deaths\n2021-03-01,60+,\n", "missing"),
        (
            "date,0-59,60-89,90 og derover\n2021-03-01,1,2,3\n",
            "not an age band",
        ),
        (
            "date,published,deaths\n2021-03-01,2021-03-05,1\n2021-03-01,2021-03-06,2\n2021-03-02,2021-03-06,1\n",
            "the same thing",
        ),
    ] {
        let inspection = inspected("a.csv", text, "--country Arland");
        let message = inspection["problem"]["message"]
            .as_str()
            .unwrap_or_default();
        assert!(message.contains(problem), "{inspection}");
    }
}

#[test]
fn a_kind_of_dose_is_taken_from_the_file_or_asked_for() {
    let file = |heading: &str| format!("date,age,{heading}\n2021-03-01,60+,5\n2021-03-02,60+,3\n");
    let unnamed = inspected("a.csv", &file("doses"), "--country Arland");
    let hint = unnamed["problem"]["hint"].as_str().unwrap();
    assert!(hint.starts_with("set `dose` to"), "{hint}");
    for (name, heading, flags, measure) in [
        ("a.csv", "doses", "--set dose=first", "first doses"),
        ("a.csv", "second_doses", "", "second doses"),
        ("a.csv", "second_booster", "", "later boosters"),
        ("autumn.csv", "doses", "", "later boosters"),
    ] {
        let inspection = inspected(name, &file(heading), &format!("--country Arland {flags}"));
        assert_eq!(totals(&inspection), [format!("{measure} 60+ 8")]);
    }
    let text = "date,age,second_booster,first,second\n2021-03-01,60+,1,5,3\n";
    let mut found = totals(&inspected("a.csv", text, "--country Arland"));
    found.sort();
    assert_eq!(
        found,
        [
            "first doses 60+ 5",
            "later boosters 60+ 1",
            "second doses 60+ 3"
        ]
    );
}

#[test]
fn the_entry_names_a_country_as_the_snapshots_do() {
    for (typed, name) in [
        ("DE", "Germany"),
        ("czechia", "Czechia"),
        ("Examplia", "Synthetic-Examplia"),
        ("Arland", "Arland"),
    ] {
        let text = "date,age,deaths\n2021-03-01,0+,5\n";
        let inspection = inspected("a.csv", text, &format!("--country {typed}"));
        let entry = inspection["entry"].as_str().unwrap();
        assert!(
            entry.contains(&format!("[countries.\"{name}\"]")),
            "{entry}"
        );
    }
}

#[test]
fn boosters_are_told_from_third_primary_doses_and_unused_columns_are_named() {
    let text = "date,First doses,Second doses,Third primary doses,First Boosters,Second Boosters,Third Boosters\n\
                2021-03-01,900,800,7,600,50,4\n";
    let inspection = inspected("a.csv", text, "--country Arland");
    let found = totals(&inspection);
    for total in [
        "third doses (first boosters) all 600",
        "later boosters all 54",
    ] {
        assert!(found.iter().any(|it| it == total), "{found:?}");
    }
    assert_eq!(
        inspection["left_out"],
        serde_json::json!(["Third primary doses"])
    );
    let entry = inspection["entry"].as_str().unwrap();
    assert!(
        entry.contains("left out: \"Third primary doses\""),
        "{entry}"
    );
}

#[test]
fn deaths_of_other_causes_are_passed_over_or_doubted() {
    let long = |labels: [&str; 2]| {
        format!(
            "date,cause,deaths\n2021-03-01,{},90\n2021-03-01,{},7\n",
            labels[0], labels[1]
        )
    };
    let wide = |headings: &str| format!("date,{headings}\n2021-03-01,90,7\n");
    for text in [
        wide("Total Deaths,COVID-19 Deaths"),
        wide("deaths_all_causes,deaths"),
        wide("Pneumonia and COVID-19 Deaths,COVID-19 Deaths"),
        wide("nonCovidDeaths,covidDeaths"),
        wide("All deaths,COVID-19"),
        long(["All deaths", "Deaths involving COVID-19"]),
        long(["Non-COVID-19", "COVID-19"]),
        long(["All causes", "COVID-19"]),
    ] {
        let inspection = inspected("a.csv", &text, "--country Arland");
        assert_eq!(totals(&inspection), ["deaths all 7"], "{text}");
        assert!(
            !inspection["entry"]
                .as_str()
                .unwrap()
                .contains("COVID-19 alone")
        );
    }
    for (name, heading) in [("a.csv", "all_cause_deaths"), ("excess.csv", "deaths")] {
        let inspection = inspected(name, &format!("date,{heading}\n2021-03-01,90\n"), "");
        assert!(
            inspection["entry"]
                .as_str()
                .unwrap()
                .contains("not of COVID-19 alone")
        );
    }
}

#[test]
fn a_population_is_drafted_for_one_year_and_projection() {
    let long = |headings: &str, row: &dyn Fn(&str, i32, &str, i32) -> String| {
        let mut text = format!("{headings}\n");
        for (variant, extra) in [("High", 500), ("Medium", 0)] {
            for year in [2019, 2020, 2021] {
                for (age, people) in [("0-59", 3000), ("60+", 1000)] {
                    text += &row(variant, year, age, people + extra + 100 * (year - 2020));
                }
            }
        }
        text
    };
    for text in [
        long(
            "VarID,Variant,Time,Age,PopMale,PopFemale,PopTotal",
            &|variant, year, age, n| {
                format!(
                    "{},{variant},{year},{age},{},{},{n}\n",
                    variant.len(),
                    n / 2,
                    n / 2
                )
            },
        ),
        long(
            "Variant,date,Age,PopMale,PopFemale",
            &|variant, year, age, n| {
                format!("{variant},{year}-07-01,{age},{},{}\n", n / 4, 3 * n / 4)
            },
        ),
        "age,2019,2020\n0-59,2900,3000\n60+,900,1000\n".to_owned(),
    ] {
        let inspection = inspected("population.csv", &text, "--country Arland");
        assert_eq!(
            totals(&inspection),
            ["people 0-59 3000", "people 60+ 1000", "people all 4000"],
            "{text}"
        );
    }
}

#[test]
fn a_population_by_single_years_ends_with_an_open_band() {
    let rows = String::from_iter((0..=100).map(|age| format!("{age},1.5\n")));
    let inspection = inspected(
        "a.csv",
        &format!("Age,PopTotal\n{rows}"),
        "--country Arland",
    );
    assert_eq!(
        totals(&inspection)[100..],
        ["people 100+ 1500", "people all 151500"]
    );
}

#[test]
fn rows_that_are_a_fortnight_apart_need_no_setting() {
    let text = "date,variant,sequences\n2021-09-06,Delta,4\n2021-09-20,Delta,3\n2021-10-04,Delta,2\n2021-10-13,Delta,1\n";
    assert_eq!(
        totals(&inspected("a.csv", text, "--country Arland")),
        ["sequences Delta 10"]
    );
    let text = "date,admissions\n2021-09-05,40\n2021-09-19,30\n2021-10-03,20\n";
    let inspection = inspected("a.csv", text, "--country Arland");
    assert_eq!(totals(&inspection), ["count all 90"]);
    assert_eq!(inspection["totals"][0]["from"], "2021-08-23");
}

#[test]
fn local_midnights_in_milliseconds_are_drafted_as_weeks_from_monday() {
    let text = r#"{"date": [1609714800000, 1610319600000, 1610924400000], "deaths": [3, 2, 1]}"#;
    let inspection = inspected("a.json", text, "--country Arland");
    assert_eq!(inspection["settings"]["period"], "week-starting");
    assert_eq!(totals(&inspection), ["deaths all 6"]);
}

#[test]
fn a_total_among_the_regions_is_read_alone_whatever_its_name() {
    let mut text = String::from("area,sex,date,admissions\n");
    for day in 1..=20 {
        let (north, south) = (40 + 7 * day % 11, 90 - 5 * day % 13);
        for (area, n) in [("N", north), ("ZZ", north + south), ("S", south)] {
            let men = if area == "ZZ" { 60 } else { 30 };
            for (sex, n) in [("All Sex", n), ("Men", men), ("Women", n - men)] {
                text += &format!("{area},{sex},2021-03-{day:02},{n}\n");
            }
        }
    }
    let expected: i32 = (1..=20).map(|day| 130 + 7 * day % 11 - 5 * day % 13).sum();
    let inspection = inspected("a.csv", &text, "--country Arland");
    assert_eq!(totals(&inspection), [format!("count all {expected}")]);
    let kept = serde_json::json!({"area": ["ZZ"], "sex": ["All Sex"]});
    assert_eq!(inspection["settings"]["keep"], kept);
    assert_eq!(inspection["settings"]["sum_over"], Value::Null);
}

#[test]
fn of_several_releases_the_latest_is_drafted() {
    let text = "as_of,date,deaths\n2021-03-05,2021-03-01,10\n2021-03-05,2021-03-02,11\n\
                2021-03-06,2021-03-01,10\n2021-03-06,2021-03-02,12\n2021-03-06,2021-03-03,15\n";
    let inspection = inspected("a.csv", text, "--country Arland");
    assert_eq!(inspection["settings"]["release_column"], "as_of");
    assert_eq!(totals(&inspection), ["deaths all 15"]);
}

#[test]
fn a_subtotal_among_the_regions_is_left_out() {
    let (mut text, mut expected) = (String::from("region,date,admissions\n"), 0);
    for day in 1..=28 {
        let [a, b, c, d] = [7, 11, 17, 23].map(|step| 40 + step * day * day % 31);
        expected += a + b + c + d;
        for (region, n) in [("A", a), ("B", b), ("C", c), ("D", d), ("North", a + b)] {
            text += &format!("{region},2021-03-{day:02},{n}\n");
        }
    }
    let inspection = inspected("a.csv", &text, "--country Arland");
    assert_eq!(totals(&inspection), [format!("count all {expected}")]);
}

#[test]
fn wastewater_and_an_index_are_drafted_as_such_and_described_by_their_range() {
    let mut plants = "date,site,pathogen,flow,copies_per_litre\n".to_owned();
    let mut index = "week,age,share_of_admissions\n".to_owned();
    for (week, (cell, value)) in [("<4", 2), ("8", 8), ("32", 32)].into_iter().enumerate() {
        for site in ["north", "south"] {
            let start = format!("2024-01-{:02},{site}", 1 + 7 * week);
            plants += &format!("{start},Influenza A,900,5\n{start},SARS-CoV-2,900,{cell}\n");
        }
        index += &format!("2024-W0{0},0-64,1\n2024-W0{0},total,{value}\n", week + 1);
    }
    for (text, holds, role) in [
        (plants, "wastewater", "wastewater"),
        (index, "admission-index", "admission_index"),
    ] {
        let inspection = inspected("a.csv", &text, "--country Arland");
        assert_eq!(inspection["settings"]["holds"], holds);
        assert!(
            inspection["entry"]
                .as_str()
                .unwrap()
                .contains(&format!("inputs.{role} ="))
        );
        let figures = inspection["totals"].as_array().unwrap().iter();
        let figures =
            figures.map(|it| format!("{} {:.3}", it["measure"], it["total"].as_f64().unwrap()));
        let right = [
            r#""weeks with a value" 3.000"#,
            r#""lowest" 2.000"#,
            r#""median" 8.000"#,
            r#""highest" 32.000"#,
        ];
        assert_eq!(Vec::from_iter(figures), right);
    }
}
