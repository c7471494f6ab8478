//! A source's earlier releases: collected by refreshes, pinned, and used by the trend and forecast.

use std::fmt::Write;

use flow_workflow::Digest;

use super::window::{assert_reproduces, weeks_of};
use super::*;
use crate::support::{Row, find, shared};

const EXAMPLIA: (&str, &str) = ("country", "Synthetic-Examplia");

/// The first `weeks` of the `whole` file, with only half of the newest week reported. It has a
/// country that the snapshot does not.
fn release(whole: &str, weeks: usize) -> String {
    let mut file = weeks_of(whole, 1, str::to_owned, 0..weeks - 1);
    let newest = weeks_of(whole, 1, str::to_owned, weeks - 1..weeks);
    for line in newest.lines().skip(1) {
        let (start, count) = line.rsplit_once(',').unwrap();
        writeln!(file, "{start},{}", count.parse::<u32>().unwrap() / 2).unwrap();
    }
    let own = file.lines().filter(|line| line.contains("Examplia"));
    let other = String::from_iter(own.map(|line| line.replace("Examplia", "Malta") + "\n"));
    file + &other
}

fn last_admissions(project: &Project) -> Row {
    let mut rows = project.rows("results/signals.csv");
    rows.retain(|row| row.text("country") == EXAMPLIA.1 && row.text("signal") == "admissions");
    rows.pop().unwrap()
}

#[test]
fn late_reports_are_a_caveat_until_the_nights_have_collected_enough_releases() {
    let (project, server) = (Project::empty(), Server::start());
    project.ok("demo world --method waning --days 420");
    let whole = project.read("world/admissions.csv");
    project.edit("world/deaths.csv", |text| {
        weeks_of(text, 1, str::to_owned, 0..40)
    });
    project.write(
        "flow.toml",
        format!(
            "snapshot = 'world/snapshot.toml'\nsources.admissions.url = '{}'",
            server.url("/admissions")
        ),
    );
    project.edit("world/snapshot.toml", |text| {
        let date = text.lines().find(|line| line.starts_with("as_of")).unwrap();
        text.replace(date, "as_of = 2020-10-01")
    });
    let night = |weeks| {
        server.serve("/admissions", [Reply::ok(release(&whole, weeks))]);
        project.ok("refresh --until forecast --country Examplia --accept admissions")
    };

    night(44).says(&["too few earlier releases"]);
    let kinds = || {
        Vec::from_iter(
            project
                .rows("results/forecast.csv")
                .iter()
                .map(|row| row.text("kind").to_owned()),
        )
    };
    assert_eq!(kinds(), [["reported"; 4], ["forecast"; 4]].concat());
    project.ok("refresh --until clean --country Examplia");
    assert!(project.read("results/caveats.csv").contains("late_reports"));

    (45..=52).for_each(|weeks| drop(night(weeks)));
    assert_eq!(kinds(), [["corrected"; 4], ["forecast"; 4]].concat());
    let rows = project.rows("results/forecast.csv");
    let newest = find(&rows, &[EXAMPLIA, ("horizon", "0")]);
    assert!((newest.number("median") / newest.number("reported") - 2.0).abs() < 0.05);
    let scores = project.rows("results/forecast_scores.csv");
    assert_eq!(find(&scores, &[("horizon", "1")]).number("forecasts"), 4.0);

    project.ok("refresh --until burden --country Examplia");
    assert!(
        !project
            .read("results/caveats.csv")
            .contains("too few earlier releases")
    );
    assert!((last_admissions(&project).number("count") - newest.number("median")).abs() <= 0.5);
    assert!(
        project
            .read("results/repairs.csv")
            .contains("still to come")
    );
    let snapshot = project.record()["snapshot"].as_str().unwrap().to_owned();
    let manifest = project.read(&format!("data-snapshots/{snapshot}.toml"));
    assert_eq!(
        manifest.matches("[[sources.admissions.releases]]").count(),
        8
    );
    assert_reproduces(&project, &snapshot);
}

/// The setting that gives the source `name` these releases, which a mirror must supply.
fn pinned<'a>(name: &str, releases: impl Iterator<Item = &'a [u8]>) -> String {
    let pins = releases.map(|bytes| format!("{{ blake3 = '{}' }}", Digest::of(bytes)));
    format!(
        "sources.{name}.releases = [{}]\n",
        Vec::from_iter(pins).join(", ")
    )
}

#[test]
fn a_forecast_pools_all_places_of_its_source_and_knows_nothing_after_the_analysis() {
    let project = Project::empty();
    project.ok("demo world --method waning --days 420");
    let whole = project.read("world/admissions.csv");
    let mut earlier = Vec::from_iter((42..52).rev().map(|weeks| release(&whole, weeks)));
    earlier.push("another,layout\n1,2\n".into());
    for (index, file) in earlier.iter().enumerate() {
        project.write(&format!("mirror/{index}.csv"), file);
    }
    let releases = pinned("admissions", earlier.iter().map(String::as_bytes));
    project.write(
        "flow.toml",
        format!("snapshot = 'world/snapshot.toml'\n{releases}"),
    );
    let forecast = |flags: &str| {
        project.ok(&format!(
            "run --until forecast --mirror mirror --offline {flags}"
        ));
        let mut rows = project.rows("results/forecast.csv");
        rows.retain(|row| row.text("country") == EXAMPLIA.1);
        assert_eq!(rows.len(), 8);
        rows
    };
    project.write("world/admissions.csv", release(&whole, 52));
    let day = |weeks| {
        let file = weeks_of(&whole, 1, str::to_owned, weeks - 1..weeks);
        file.lines()
            .nth(1)
            .unwrap()
            .split(',')
            .nth(1)
            .unwrap()
            .to_owned()
    };
    let [today, before] = [52, 50].map(|weeks| format!("--as-of {}", day(weeks)));
    let (of_all, then) = (forecast(&today), forecast(&before));
    assert!(
        project
            .read("results/run.json")
            .contains("an earlier release is not used")
    );
    assert_eq!(forecast(&format!("{today} --country Examplia")), of_all);

    project.edit("world/admissions.csv", |text| {
        let is_raised = |line: &str| line.contains("Malta") && line.contains(&day(52));
        let line = |line| format!("{line}{}\n", if is_raised(line) { "0" } else { "" });
        text.lines().map(line).collect()
    });
    assert_ne!(forecast(&today), of_all);
    assert_eq!(forecast(&before), then);

    let warns_of_hindsight = || project.read("results/run.json").contains("published later");
    assert!(!warns_of_hindsight());
    forecast(&format!("--as-of {}", day(40)));
    assert!(warns_of_hindsight());
}

#[test]
fn releases_are_refused_where_they_would_do_nothing_or_are_not_pinned() {
    let project = Project::empty();
    project.ok("demo world --method waning --days 420");
    let run = |setting: &str| {
        project.write(
            "flow.toml",
            format!("snapshot = 'world/snapshot.toml'\n{setting}"),
        );
        project.flow("run -n").exits(1)
    };
    run("sources.ifr.releases = []").says(&["releases", "admissions or deaths"]);
    run("sources.admissions.releases = [{ path = 'a.csv' }]").says(&["releases", "blake3"]);
}

#[test]
#[ignore = "needs ../shared"]
fn ecdc_s_releases_raise_the_newest_week_and_score_their_forecasts() {
    let mut files = Vec::from_iter(
        (std::fs::read_dir(shared("data/recent/respicast")).unwrap()).map(|it| it.unwrap().path()),
    );
    files.sort();
    let earlier = files.iter().rev().skip(1).take(26);
    let earlier = Vec::from_iter(earlier.map(|path| std::fs::read(path).unwrap()));
    let project = Project::empty();
    let releases = pinned("respicast-admissions", earlier.iter().map(Vec::as_slice));
    project.write("flow.toml", format!("snapshot = '2026-08-21'\n{releases}"));
    let mirror = shared("data");
    project.ok(&format!(
        "run --until forecast --country Czechia --country Italy --as-of 2026-02-01 --offline --mirror {mirror}"
    ));
    let rows = project.rows("results/forecast.csv");
    assert!(rows.iter().all(|row| row.text("country") == "Czechia"));
    let newest = find(&rows, &[("date", "2026-02-01")]);
    assert!(newest.number("median") > newest.number("reported"));
    assert_eq!(find(&rows, &[("horizon", "4")]).text("date"), "2026-03-01");
    let scores = project.rows("results/forecast_scores.csv");
    assert!(find(&scores, &[("horizon", "1")]).number("forecasts") >= 5.0);
}
