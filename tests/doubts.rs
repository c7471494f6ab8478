//! Inputs that can be read, but would give a wrong number: none may pass in silence.

mod doses;

use crate::support::{COUNTRIES, Outcome, Project, QUICK, assert_holds, find};

const CLEAN: &str = "run --until clean --country Examplia";

/// The demo as files, long enough to have a roll-out.
fn world() -> Project {
    let project = Project::empty();
    project.ok("demo world");
    let settings = format!("snapshot = \"world/snapshot.toml\"\n{QUICK}");
    project.write("flow.toml", settings);
    project
}

/// Runs the command while the file lacks the lines for which `is_lost` holds.
fn without(project: &Project, file: &str, is_lost: fn(&str) -> bool, run: &str) -> Outcome {
    let whole = project.edit(file, |text| {
        let kept = text.lines().filter(|line| !is_lost(line));
        kept.map(|line| format!("{line}\n")).collect()
    });
    let outcome = project.flow(run);
    project.write(file, whole);
    outcome
}

/// Gives Examplia a national file of new deaths, with the ages mixed alike on every day.
fn national(project: &Project) {
    let mut text = String::from("date,age,deaths\n");
    for row in project.rows("world/who-daily.csv") {
        if row.text("Country") == "Examplia" {
            for (age, share) in [("0-49", 0.1), ("50-69", 0.2), ("70-84", 0.3), ("85+", 0.4)] {
                let deaths = (share * row.number("New_deaths").max(0.0)).round();
                text += &format!("{},{age},{deaths}\n", row.text("Date_reported"));
            }
        }
    }
    project.write("own.csv", text);
    project.configure(
        "sources.own = { path = 'own.csv', reader = 'table', holds = 'deaths', country = 'Examplia', \
         date_column = 'date', age_column = 'age', value_columns = ['deaths'], cumulative = false }\n\
         countries.Synthetic-Examplia.inputs.deaths = 'own'",
    );
}

#[test]
fn sound_data_raise_no_doubt() {
    let project = world();
    let printed = project.ok("run --until burden").stderr;
    let warnings = Vec::from_iter(printed.lines().filter(|line| line.starts_with("warning")));
    assert_eq!(warnings.len(), 1, "{warnings:?}");
    assert_holds(warnings[0], &[COUNTRIES[3], "no ages"]);
    national(&project);
    assert!(!project.ok(CLEAN).stderr.contains("warning"));
}

#[test]
fn deaths_by_period_are_cleaned_like_running_totals_unless_a_period_is_missing() {
    let project = world();
    national(&project);
    project.ok(CLEAN);
    let of_totals = project.read("results/deaths.csv");
    project.edit("flow.toml", |text| {
        text.replace("holds = 'deaths'", "holds = 'death-counts'")
    });
    project.ok(CLEAN);
    assert_eq!(project.read("results/deaths.csv"), of_totals);
    without(
        &project,
        "own.csv",
        |line| line.starts_with("2021-01-1"),
        CLEAN,
    )
    .exits(1)
    .says(&["2021-01-10", "2021-01-19"]);
}

#[test]
fn lost_doses_are_noticed() {
    let project = world();
    let lose = |is_lost| without(&project, "world/ecdc-doses.csv", is_lost, CLEAN).exits(0);
    lose(|line| line.contains("Age80")).says(&["CAUTION: no doses are reported for age 80"]);
    lose(|line| line.contains(",Age") && ("2021-W16".."2022").contains(&line)).says(&[
        "CAUTION: the rows by age hold only",
        "known only to 2021-04",
    ]);
    lose(|line| line.contains(",XA,") && line < "2021-W20")
        .says(&["CAUTION: no doses are reported before 2021-05-17"]);
}

#[test]
fn lost_deaths_are_noticed() {
    let project = world();
    national(&project);
    let lose = |is_lost| without(&project, "own.csv", is_lost, CLEAN).exits(0);
    lose(|line| line < "2021-03").says(&["CAUTION: from 2020-01-03", "in the all-age series"]);
    lose(|line| ("2020-04".."2020-06").contains(&line)).says(&[
        "no row is dated from 2020-04-01 until 2020-06-01",
        "in the all-age series",
    ]);
    lose(|line| line.contains("85+") && line > "2020-09")
        .says(&["CAUTION: ages 85+ have no deaths"]);
    lose(|line| ("2020-05".."2022").contains(&line))
        .says(&["CAUTION", "after the last report by age"]);

    let both =
        format!("{CLEAN} --set countries.Synthetic-Examplia.inputs.deaths=['coverage','own']");
    project.ok(&both);
    let both = both.replace("'coverage','own'", "'own','coverage'");
    without(&project, "own.csv", |line| line < "2021-06", &both)
        .exits(1)
        .says(&[
            "`own` counts new deaths from 2021-06-01",
            "cumulative = true",
        ]);
}

#[test]
fn rows_that_are_not_used_raise_no_doubt() {
    let project = world();
    national(&project);
    let is_quiet = |outcome: Outcome| !outcome.exits(0).stderr.contains("warning");
    let late = |line: &str| line < "2020-08";
    assert!(is_quiet(without(
        &project,
        "world/who-daily.csv",
        late,
        CLEAN
    )));

    let inputs = "countries.Synthetic-Examplia.inputs.deaths";
    let both = format!("{CLEAN} --set {inputs}=['coverage','own']");
    let within = |line: &str| {
        let is_stalled = line.contains("85+") && line > "2020-11";
        line < "2020-09" || ("2021-06".."2022").contains(&line) || is_stalled
    };
    assert!(is_quiet(without(&project, "own.csv", within, &both)));
}

#[test]
fn a_correction_takes_a_mistyped_count_out_of_all_later_totals() {
    let project = world();
    national(&project);
    let total = |run: &str| {
        project.ok(run);
        project.rows("results/death_quality.csv")[0].number("deaths")
    };
    let right = total(CLEAN);
    project.edit("own.csv", |text| {
        text.replace("2020-01-10,85+,0", "2020-01-10,85+,5000")
    });
    assert!(total(CLEAN) > right + 4990.0);
    let rules = format!("{CLEAN} --set countries.Synthetic-Examplia.deaths");
    let corrected = total(&format!(
        "{rules}.correct=[{{date=2020-01-10,ages='85+',deaths=0,reason='typo'}}]"
    ));
    assert_eq!(corrected, right);
    let of_one_day = "[{date=2021-03-10,ages='85+',deaths=5,reason='typo'}]";
    let refused = project.flow(&format!("{rules}.correct={of_one_day}"));
    refused.exits(1).says(&["is below the", "running total"]);
    project
        .ok(&format!(
            "{rules}.exclude=[{{from=2020-01-10,reason='typo'}}]"
        ))
        .says(&["spreads the 5000 deaths", "does not remove them"]);
}

#[test]
fn only_the_deaths_in_a_coarse_band_count_as_coarse() {
    let project = world();
    national(&project);
    project.edit("own.csv", |text| {
        text.replace("0-49", "0-54").replace("50-69", "55-69")
    });
    project.ok(CLEAN).says(&["three or more age groups"]);
    let quality = project.rows("results/death_quality.csv");
    let share = find(&quality, &[("country", COUNTRIES[0])]).number("coarse_share");
    assert!((0.09..0.11).contains(&share), "{share}");
}

#[test]
fn a_lineage_or_a_rule_that_matches_nothing_is_noticed() {
    let project = world();
    let run = "run --until variants --country Examplia --set";
    project
        .ok(&format!(
            "{run} variants.groups.Delta.lineages=['B1.617.2']"
        ))
        .says(&["CAUTION: no sequence belongs to Delta"]);
    let rule = "[{weeks=['2021-W30'],lineage='Delta',reason='x'}]";
    project
        .ok(&format!(
            "{run} countries.Synthetic-Examplia.variants.exclude={rule}"
        ))
        .says(&["finds no row of Delta"]);
}

#[test]
fn a_scenario_s_warnings_reach_the_report_and_an_idle_one_is_named() {
    let project = Project::quick();
    project.configure(
        "scenarios.frail.immunity.care_home_frailty = 20\nscenarios.same.burden.severity = 1",
    );
    let printed = project.ok("run --country Examplia").stderr;
    assert!(printed.contains("`same` changes no result") && !printed.contains("`frail` changes"));
    let report = project.read("results/report.html");
    assert_holds(&report, &["infections in the scenario frail", "is above 1"]);
}

#[test]
fn a_history_shows_each_date_s_warnings() {
    let project = Project::quick();
    project
        .ok("history --country Notrealia --from 2021-10-01")
        .says(&["no ages"]);
    let page = project.read("results/history/history.html");
    assert_eq!(page.matches("the doses have no ages").count(), 2);
}

#[test]
fn a_capped_risk_or_too_few_agents_are_warned_of() {
    let project = Project::quick();
    project.configure("strategies.model = { agents = 5000, repetitions = 2 }");
    let run = "run --until strategies";
    assert!(!project.ok(run).stderr.contains("warning"));
    project
        .ok(&format!(
            "{run} --set strategies.model.death_factor=4 --set strategies.model.agents=200"
        ))
        .says(&["lower `strategies.model.death_factor`", "under 10 agents"]);
}

#[test]
fn a_late_surge_that_the_counts_lack_is_warned_of() {
    let project = Project::empty();
    let bell = |day: i32| 50.0 * (-(f64::from(day - 50) / 20.0).powi(2)).exp();
    for (every, is_warned) in [(1, false), (7, true)] {
        let rows = (0..120).map(|day| {
            let count = if day % every == 0 {
                f64::from(every) * bell(day)
            } else {
                0.0
            };
            let date = jiff::civil::date(2021, 1, 1) + jiff::Span::new().days(day);
            format!("{date},{count:.0}\n")
        });
        project.write(
            "counts.csv",
            format!("date,count\n{}", String::from_iter(rows)),
        );
        let printed = project.ok("deconvolve counts.csv --set period=day").stderr;
        assert_eq!(
            printed.contains("in the last 14 days"),
            is_warned,
            "{printed}"
        );
    }
    project
        .flow("deconvolve counts.csv --dof 500")
        .exits(2)
        .says(&["only 120 days"]);
}

#[test]
fn each_country_s_grade_stands_beside_its_number() {
    let project = world();
    let run = "run --country Examplia --country Notrealia --set companions=[]";
    let printed = project.ok(run).stdout;
    let line_of = |country| printed.lines().find(|line| line.starts_with(country));
    assert!(
        line_of(COUNTRIES[0]).unwrap().ends_with("   A"),
        "{printed}"
    );
    assert!(line_of(COUNTRIES[3]).unwrap().ends_with("   B (doses)"));
    let grades = project.rows("results/grades.csv");
    assert_eq!(find(&grades, &[("grade", "A")]).text("finding"), "");
    assert_holds(
        find(&grades, &[("grade", "B")]).text("finding"),
        &["no ages"],
    );
    let report = project.read("results/report.html");
    assert_holds(
        &report,
        &["Notrealia (grade B)", "Examplia (A)", "B (doses)"],
    );

    let json = "run --until burden --country Examplia --json";
    let is_lost = |line: &str| line.contains("Age80");
    let printed = without(&project, "world/ecdc-doses.csv", is_lost, json).stdout;
    let printed: serde_json::Value = serde_json::from_str(&printed).unwrap();
    let grade = &printed["results"][0]["grade"];
    assert_eq!(grade["letter"], "C");
    assert_eq!(grade["findings"][0]["about"], "doses");
}

#[test]
fn sequences_that_start_late_are_warned_of() {
    let project = world();
    let is_lost = |line: &str| {
        let week = line.split(',').nth(2);
        week.is_some_and(|week| week < "2021-30")
    };
    let run = "run --until variants --country Examplia";
    without(&project, "world/ecdc-variants.csv", is_lost, run)
        .exits(0)
        .says(&["the sequences start late, on 2021-08-01", "Delta is"]);
    let repairs = project.rows("results/repairs.csv");
    let held = find(&repairs, &[("data", "variants"), ("repair", "filled")]);
    assert_eq!(held.text("last_date"), "2021-07-31");
}

#[test]
fn what_a_reader_sets_aside_is_a_row_of_the_repairs_with_its_amount() {
    let project = world();
    let boosters = "2021-W40,XA,0,0,1234,ALL,COM,XA\n";
    project.edit("world/ecdc-doses.csv", |text| format!("{text}{boosters}"));
    project.ok(CLEAN);
    let repairs = project.rows("results/repairs.csv");
    let row = find(&repairs, &[("data", "doses"), ("amount", "1234")]);
    assert_holds(row.text("detail"), &["`ecdc-doses`", "boosters"]);
    assert_eq!(row.text("repair"), "excluded");
}

#[test]
fn deaths_of_unknown_age_are_shared_out() {
    let project = world();
    national(&project);
    project.ok(CLEAN);
    let total = || project.rows("results/death_quality.csv")[0].number("deaths");
    let known = total();
    project.edit("own.csv", |text| {
        format!("{text}2020-04-15,unknown,300\n2021-01-15,unknown,700\n2022-01-15,unknown,50\n")
    });
    project.ok(CLEAN).says(&["1000 deaths", "have no age"]);
    assert!(
        (total() - known - 1000.0).abs() < 5.0,
        "{known} {}",
        total()
    );
    let repairs = project.rows("results/repairs.csv");
    assert_eq!(
        find(&repairs, &[("repair", "ages_imputed")]).number("amount"),
        1000.0
    );
}
