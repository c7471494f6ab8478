//! Signals without a unit, which carry a country on where its counts end.

use flow_models::calendar::{Date, add_days};
use jiff::civil::date;

use crate::support::{Outcome, Project, assert_holds, find, shared};
use crate::waning_validation::{correlation, median_infections, week_to};

const RUN: &str = "run --country Synthetic-Examplia --set spline.draws=200";

/// The demo's first country with counts to September 2022, and two plants that go on after that.
fn with_wastewater(from: Date) -> Project {
    let project = Project::empty();
    project.ok("demo world --method waning");
    let mut samples = String::from("day,plant,load\n");
    let truth = project.rows("world/true-infections.csv");
    for row in truth
        .iter()
        .filter(|row| row.text("country") == "Examplia")
        .step_by(7)
    {
        let day = add_days(row.text("date").parse().unwrap(), 8);
        for (plant, unit) in [("North", 1e9), ("South", 3e11)]
            .into_iter()
            .filter(|_| day >= from)
        {
            samples += &format!("{day},{plant},{:e}\n", unit * row.number("infections"));
        }
    }
    project.write("sewage.csv", samples);
    project.write(
        "flow.toml",
        r#"snapshot = "world/snapshot.toml"
        [sources.sewage]
        path = "sewage.csv"
        reader = "table"
        holds = "wastewater"
        country = "Examplia"
        date_column = "day"
        plant_column = "plant"
        value_column = "load"
        [countries.Synthetic-Examplia]
        inputs.wastewater = "sewage"
        until = { date = 2022-09-04, reason = "Counting stopped." }
        "#,
    );
    project
}

#[test]
fn wastewater_carries_a_country_on_and_every_view_says_so() {
    let project = with_wastewater(date(2022, 1, 1));
    let printed = project.ok(RUN).stdout;
    let last = &project.rows("results/last_dates.csv")[0];
    assert!(last.text("last_date") > "2023-06" && last.text("signal") == "wastewater");
    assert_holds(&printed, &["wastewater   ", "partly from wastewater"]);
    assert_holds(
        &project.read("results/report.html"),
        &["rest on wastewater"],
    );
    let day = [("date", "2023-03-01"), ("measure", "growth_rate")];
    assert_eq!(
        find(&project.rows("results/trend.csv"), &day).text("signal"),
        "wastewater"
    );

    let infections = median_infections(&project);
    let truth = project.rows("world/true-infections.csv");
    let carried = truth.iter().filter(|row| {
        row.text("country") == "Examplia" && ("2022-09".."2023-06").contains(&row.text("date"))
    });
    let pairs = Vec::from_iter(carried.map(|row| {
        let found = infections[&row.text("date").parse().unwrap()];
        (found.ln(), row.number("infections").ln())
    }));
    assert!(correlation(&pairs) > 0.98);
}

#[test]
fn wastewater_that_begins_after_the_counts_is_not_used() {
    let project = with_wastewater(date(2022, 8, 15));
    let outcome = project.ok(&format!("{RUN} --until simulate"));
    outcome.says(&["the wastewater is not used: it has no unit"]);
    let last = &project.rows("results/last_dates.csv")[0];
    assert!(last.text("last_date") <= "2022-09-04" && last.text("signal") == "admissions");
}

fn run_real(project: &Project, until: &str, options: &[&str]) {
    let run = format!("run --snapshot 2026-08-21-r2 --offline --until {until} --mirror");
    Outcome::of(project.command(&run).arg(shared("data")).args(options)).exits(0);
}

#[test]
#[ignore = "needs ../shared"]
fn eleven_real_countries_reach_2026() {
    let project = Project::empty();
    run_real(&project, "simulate", &["--set=spline.draws=8"]);
    let last_dates = project.rows("results/last_dates.csv");
    let current = last_dates
        .iter()
        .filter(|row| row.text("last_date") > "2026");
    assert!(current.count() >= 11);
    let surveys = project.rows("results/surveys.csv");
    assert!(
        surveys
            .iter()
            .all(|row| !row.text("survey").contains("LowVaccineCoverage"))
    );
    let children = "201002_England_PHE_SeroepiUnitPaedsSurvey_6_Final_week25to33_Abbott";
    assert_eq!(find(&surveys, &[("survey", children)]).text("ages"), "0-19");
}

/// Compares a country whose counts are cut on `cut` with the whole run, up to `end`. Returns the
/// correlation of log weekly infections, and the ratio of the totals in each year after the cut.
fn carried_against_counted(
    project: &Project,
    country: &str,
    cut: Date,
    end: Date,
) -> (f64, Vec<f64>) {
    let only = format!("--country={country}");
    run_real(project, "simulate", &[&only]);
    let whole = median_infections(project);
    let until = format!("--set=countries.{country}.until={{date={cut},reason='A test.'}}");
    run_real(project, "simulate", &[&only, &until]);
    let carried = median_infections(project);
    let weeks = carried.range(add_days(cut, 7)..=end).step_by(7);
    let weeks =
        Vec::from_iter(weeks.map(|(&day, _)| (day, week_to(&carried, day), week_to(&whole, day))));
    let logs = Vec::from_iter(
        weeks
            .iter()
            .map(|(_, carried, whole)| (carried.ln(), whole.ln())),
    );
    let ratio = |year: &[(Date, f64, f64)]| {
        year.iter().map(|it| it.1).sum::<f64>() / year.iter().map(|it| it.2).sum::<f64>()
    };
    let ratios = Vec::from_iter(weeks.chunks(52).map(ratio));
    println!(
        "{country}: correlation {:.3} over {} weeks; by year {ratios:.2?}",
        correlation(&logs),
        logs.len()
    );
    (correlation(&logs), ratios)
}

#[test]
#[ignore = "needs ../shared"]
fn real_wastewater_and_an_index_follow_the_counts_that_were_cut() {
    let project = Project::empty();
    // Germany's wastewater is in no snapshot, so that it stays a check.
    let file = shared("data/recent/truth/germany-wastewater-amelag.tsv");
    project.write(
        "flow.toml",
        format!(
            r#"countries.Germany.inputs.wastewater = "amelag"
            [sources.amelag]
            path = {file:?}
            reader = "table"
            holds = "wastewater"
            country = "Germany"
            date_column = "datum"
            value_column = "vorhersage"
            keep.typ = ["SARS-CoV-2"]
            "#
        ),
    );
    for (country, cut, end) in [
        ("Germany", date(2024, 6, 30), date(2026, 6, 14)),
        ("Netherlands", date(2023, 6, 25), date(2024, 5, 19)),
        ("France", date(2022, 6, 26), date(2023, 6, 11)),
    ] {
        let (correlation, ratios) = carried_against_counted(&project, country, cut, end);
        assert!(correlation >= 0.9, "{country}");
        assert!(
            ratios.iter().all(|it| (1.0 / 1.6..=1.6).contains(it)),
            "{country}"
        );
    }
}
