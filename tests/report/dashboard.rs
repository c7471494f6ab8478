//! The cards that the report opens with under the method `waning`.

use std::fmt::Write;

use flow_models::calendar::{Date, add_days, days_between};
use flow_report::chart::{count, number};
use flow_workflow::Digest;
use serde_json::{Value, json};

use super::browse;
use crate::support::{Project, Row, assert_holds, find};

const RUN: &str = "run --mirror mirror --offline";
const CURRENT: &str = "Synthetic-Fictivia";
const ENDED: &str = "Synthetic-Examplia";

/// A name for the country that has only deaths, and the same as the page must have it.
const AWKWARD: [&str; 2] = [
    "<img src=x onerror=alert(1)>",
    "&lt;img src=x onerror=alert(1)&gt;",
];

/// A world in which only [`CURRENT`] still reports. Its admissions have a release for each of the
/// last `releases` weeks, whose newest count is half of what it becomes.
fn world(releases: i32) -> Project {
    let project = Project::empty();
    project.ok("demo world --method waning --days 700");
    project.edit("world/snapshot.toml", |text| {
        text.replace("Synthetic-Mockland", AWKWARD[0])
    });
    let week = |row: &Row| row.text("week_ending").parse::<Date>().unwrap();
    let [admissions, deaths] =
        ["admissions", "deaths"].map(|it| project.rows(&format!("world/{it}.csv")));
    let last = admissions.iter().map(week).max().unwrap();
    let release = |rows: &[Row], newest: Date| {
        let mut file = String::from("country,week_ending,count\n");
        for row in rows.iter().filter(|row| week(row) <= newest) {
            let share = if week(row) == newest { 0.5 } else { 1.0 };
            let (country, count) = (row.text("country"), (share * row.number("count")).round());
            if country == "Fictivia" || days_between(week(row), last) > 200 {
                writeln!(file, "{country},{},{count}", week(row)).unwrap();
            }
        }
        file
    };
    project.write("world/deaths.csv", release(&deaths, last));
    project.write("world/admissions.csv", release(&admissions, last));
    let pins = Vec::from_iter((1..releases).map(|back| {
        let file = release(&admissions, add_days(last, -7 * back));
        project.write(&format!("mirror/{back}.csv"), &file);
        format!("{{ blake3 = '{}' }}", Digest::of(file.as_bytes()))
    }));
    let settings = "snapshot = 'world/snapshot.toml'\nspline.draws = 24\ncompanions = []";
    let pins = format!("sources.admissions.releases = [{}]", pins.join(", "));
    project.write("flow.toml", format!("{settings}\n{pins}"));
    project
}

/// The part of `text` from `start` up to the next `end`.
fn part<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    let (_, rest) = text
        .split_once(start)
        .unwrap_or_else(|| panic!("no {start}"));
    rest.split(end).next().unwrap()
}

fn section<'a>(page: &'a str, id: &str) -> &'a str {
    part(page, &format!("<section id=\"{id}\">"), "</section>")
}

fn card<'a>(section: &'a str, country: &str) -> &'a str {
    part(section, &format!(">{country}</a></h3>"), "</article>")
}

/// The last day, the median and the ends of the band of each point of the traces called `name`, in
/// the first chart of `html`.
fn points(html: &str, name: &str) -> Vec<(String, Vec<f64>)> {
    let data = part(html, "data-hover=\"", "\"").replace("&quot;", "\"");
    let data: Value = serde_json::from_str(&data).unwrap();
    let mut points = Vec::new();
    for trace in data[7]
        .as_array()
        .unwrap()
        .iter()
        .filter(|it| it[0] == name)
    {
        let mut date = jiff::civil::date(1970, 1, 1);
        for (index, step) in trace[2].as_array().unwrap().iter().enumerate() {
            date = add_days(date, step.as_i64().unwrap() as i32);
            let values = (3..6).filter_map(|list| trace[list][index].as_f64());
            points.push((date.to_string(), values.collect()));
        }
    }
    points
}

fn band(row: &Row) -> Vec<f64> {
    ["median", "lower", "upper"].map(|it| row.number(it)).into()
}

fn estimate(row: &Row, write: fn(f64) -> String) -> String {
    let shown = Vec::from_iter(band(row).into_iter().map(write));
    format!("<b>{}</b> ({}–{})", shown[0], shown[1], shown[2])
}

#[test]
fn the_cards_have_the_tables_numbers_and_ended_countries_stand_apart() {
    let project = world(14);
    project.ok(RUN);
    let page = project.read("results/report.html");
    let (current, ended) = (section(&page, "dashboard"), section(&page, "ended"));
    assert_eq!(
        [current, ended].map(|it| it.matches("<article>").count()),
        [1, 2]
    );
    assert!(page.contains(AWKWARD[1]) && !page.contains(AWKWARD[0]) && !page.contains("NaN"));
    assert_holds(part(&page, "class=\"pane\"", "</h3>"), &[CURRENT]);

    let (own, weeks) = (card(current, CURRENT), project.rows("results/forecast.csv"));
    for (trace, kind) in [
        ("Corrected, 95%", "corrected"),
        ("Forecast, 95%", "forecast"),
    ] {
        let rows = weeks.iter().filter(|row| row.text("kind") == kind);
        let rows = Vec::from_iter(rows.map(|row| (row.text("date").to_owned(), band(row))));
        assert_eq!((rows.len(), points(own, trace)), (4, rows));
    }
    assert_eq!(points(own, "Reported").len(), 52);
    let furthest = find(&weeks, &[("horizon", "4")]);
    assert_holds(own, &[&estimate(furthest, count), "Infections on"]);
    let chance = part(own, "Chance of a rise</dt><dd><b>", "%")
        .rsplit(' ')
        .next();
    let chance: f64 = chance.unwrap().parse().unwrap();
    assert!((chance - 100.0 * furthest.number("chance_of_rise")).abs() <= 1.0);

    let burden = project.rows("results/burden.csv");
    for (cards, country) in [(current, CURRENT), (ended, ENDED)] {
        for measure in ["hospitalisations_per_100k", "deaths_per_100k"] {
            let cells = [
                ("country", country),
                ("age_group", "all"),
                ("measure", measure),
            ];
            assert_holds(
                card(cards, country),
                &[&estimate(find(&burden, &cells), number)],
            );
        }
    }

    assert!(!ended.contains("Infections on") && !ended.contains("Chance of a rise"));
    let signals = project.rows("results/signals.csv");
    let counts = points(card(ended, AWKWARD[1]), "Deaths a week");
    assert_eq!(counts.len(), 52);
    for (date, values) in counts {
        let row = find(&signals, &[("country", AWKWARD[0]), ("last_date", &date)]);
        assert_eq!(values, [row.number("count")]);
    }
}

#[test]
fn the_earlier_forecasts_are_those_that_were_made_at_the_time() {
    let project = world(14);
    project.ok(&format!("{RUN} --country Fictivia"));
    let page = project.read("results/report.html");
    let (shown, earlier) = (
        section(&page, "forecasts"),
        project.rows("results/forecast_earlier.csv"),
    );
    let scores = project.rows("results/forecast_scores.csv");
    let forecasts: f64 = scores.iter().map(|row| row.number("forecasts")).sum();
    assert_holds(
        shown,
        &[&format!(
            "{CURRENT}</a></td><td class=\"n\">{forecasts}</td>"
        )],
    );

    let drawn = points(shown, "Forecast, 95%");
    assert_eq!(drawn.len(), 12);
    let made = find(&earlier, &[("date", &drawn[0].0), ("horizon", "1")]).text("newest_week");
    project.ok(&format!(
        "{RUN} --country Fictivia --until forecast --as-of {made}"
    ));
    let then = project.rows("results/forecast.csv");
    for (date, values) in &drawn[..4] {
        assert_eq!(*values, band(find(&then, &[("date", date)])));
        assert_eq!(
            *values,
            band(find(&earlier, &[("newest_week", made), ("date", date)]))
        );
    }
}

#[test]
fn what_nearly_all_share_is_said_once_and_a_caution_stands_beside_its_grade() {
    let project = world(2);
    project.edit("world/snapshot.toml", |text| {
        text.replace("inputs.surveys = \"surveys\"", "")
    });
    project.edit("world/doses.csv", |text| {
        let is_kept = |line: &&str| !(line.starts_with("Mockland") && line.contains(",80+,"));
        Vec::from_iter(text.lines().filter(is_kept)).join("\n")
    });
    project.ok(RUN);
    let page = project.read("results/report.html");
    let opening = [section(&page, "dashboard"), section(&page, "ended")].concat();
    assert_eq!(opening.matches("fixes the level of infections").count(), 1);
    assert_holds(
        part(&opening, "<aside>", "</aside>"),
        &["No recent survey", "All 3"],
    );

    let grades = project.rows("results/grades.csv");
    let is_caution =
        |row: &&Row| row.text("country") == AWKWARD[0] && row.text("severity") == "caution";
    let caution = &grades.iter().find(is_caution).unwrap().text("finding")[1..20];
    assert_holds(card(&opening, AWKWARD[1]), &["Grade C", caution]);
    assert!(!part(&page, "<header>", "</header>").contains(caution));

    assert_holds(
        card(&opening, CURRENT),
        &["<code>admissions</code> has too few earlier releases"],
    );

    let earlier = section(&page, "forecasts");
    assert!(earlier.contains("No earlier forecast can be scored yet") && !earlier.contains("<svg"));
}

#[test]
fn a_week_that_the_cleaning_leaves_out_is_drawn_as_doubted_and_moves_no_forecast() {
    let project = world(2);
    let admissions = project.rows("world/admissions.csv");
    let week = admissions[admissions.len() - 10].text("week_ending");
    let [before, after] = [-7, 7].map(|days| add_days(week.parse().unwrap(), days));
    project.edit("world/snapshot.toml", |text| {
        let credible = format!("credible = [{{ to = {before} }}, {{ from = {after} }}]");
        format!(
            "{text}\n[countries.{CURRENT}.sources.admissions]\n{credible}\nreason = 'A backlog.'"
        )
    });
    project.ok(&format!("{RUN} --country Fictivia"));
    let page = project.read("results/report.html");
    let doubted = points(section(&page, "dashboard"), "Reported, but doubted");
    assert_eq!(Vec::from_iter(doubted.iter().map(|it| &it.0)), [week]);

    let before = project.read("results/forecast.csv");
    project.edit("world/admissions.csv", |text| {
        text.replace(&format!("Fictivia,{week},"), &format!("Fictivia,{week},9"))
    });
    project.ok(&format!("{RUN} --country Fictivia"));
    assert_eq!(project.read("results/forecast.csv"), before);
}

#[test]
fn a_collapsed_week_gets_no_corrected_band_and_no_chance_of_a_rise() {
    let project = world(8);
    project.edit("world/admissions.csv", |text| {
        format!("{},0", text.rsplit_once(',').unwrap().0)
    });
    project.ok(&format!("{RUN} --country Fictivia"));
    let page = project.read("results/report.html");
    let own = card(section(&page, "dashboard"), CURRENT);
    let lengths = ["Corrected, 95%", "Reported, but doubted"].map(|it| points(own, it).len());
    assert_eq!(lengths, [3, 1]);
    let weeks = project.rows("results/forecast.csv");
    let collapsed = find(&weeks, &[("horizon", "0")]);
    assert_eq!(
        ["kind", "upper"].map(|it| collapsed.text(it)),
        ["reported", ""]
    );
    assert_holds(own, &["Chance of a rise</dt><dd><b>unknown"]);
}

#[test]
#[ignore = "needs Chromium, and Playwright for Python"]
fn the_dashboard_works_by_pointer_touch_and_keyboard() {
    let project = world(14);
    project.ok(RUN);
    let seen = browse(&project, "dashboard");
    let weeks = project.rows("results/forecast.csv");
    let [third, fourth] = ["3", "4"].map(|horizon| find(&weeks, &[("horizon", horizon)]));
    let says = |tip: &Value, row: &Row| {
        let values = estimate(row, count)
            .replace("<b>", "95%: ")
            .replace("</b>", "");
        assert_holds(tip.as_str().unwrap(), &[row.text("date"), &values]);
    };
    for device in ["phone", "desk"] {
        let seen = &seen[device];
        assert_eq!(seen["overflow"], 0, "{device}");
        assert_eq!(seen["opens_on"], json!([CURRENT]));
        says(&seen["tip"], fourth);
        assert_eq!(seen["links"].as_array().unwrap().len(), 3);
        for link in seen["links"].as_array().unwrap() {
            let name = &link["name"];
            let wanted =
                json!({"name": name, "shown": [name], "in_view": true, "back_in_view": true});
            assert_eq!(*link, wanted, "{device}");
        }

        let keys = &seen["keys"];
        says(&keys["on_focus"], fourth);
        says(&keys["after_left"], third);
        assert_eq!(keys["after_escape"], Value::Null);
        assert_eq!(keys["unmarked"], json!([]));
        assert_eq!(keys["followed"], json!([["H3", ENDED], ["A", ENDED]]));
        assert_eq!(keys["reloaded"], json!([ENDED]));
    }
}
