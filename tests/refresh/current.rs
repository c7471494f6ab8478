//! Nights of the method `waning`, on made-up vintages and on the publishers' own.

use std::collections::BTreeMap;

use serde_json::Value;

use super::window::{assert_reproduces, weeks_of};
use super::*;
use crate::support::{Outcome, Row, find, shared};

/// Each country's rows of `burden.csv`.
fn burdens(project: &Project) -> BTreeMap<String, Vec<Row>> {
    let mut burdens = BTreeMap::<_, Vec<_>>::new();
    for row in project.rows("results/burden.csv") {
        (burdens.entry(row.text("country").to_owned()).or_default()).push(row);
    }
    burdens
}

/// The countries whose burden is not what it was `before`, which is then brought up to date.
fn moved(project: &Project, before: &mut BTreeMap<String, Vec<Row>>) -> Vec<String> {
    let old = std::mem::replace(before, burdens(project));
    let moved = before
        .iter()
        .filter(|&(country, rows)| old.get(country) != Some(rows));
    moved.map(|(country, _)| country.clone()).collect()
}

fn snapshot_of(project: &Project) -> String {
    project.record()["snapshot"].as_str().unwrap().to_owned()
}

#[test]
fn each_night_moves_the_date_and_only_the_countries_whose_data_moved() {
    const COMMAND: &str = "refresh --until burden --country Examplia --country Fictivia";
    let (project, server) = (Project::empty(), Server::start());
    project.ok("demo world --method waning --days 420");
    let whole = project.read("world/admissions.csv");
    // A vintage starts in the week `first`, and each country's part has its own end.
    let vintage = |first: usize, ends: [usize; 2]| {
        let mut file = whole.lines().next().unwrap().to_owned() + "\n";
        for (country, end) in ["Examplia", "Fictivia"].into_iter().zip(ends) {
            let weeks = weeks_of(&whole, 1, str::to_owned, first..end);
            let own = weeks.lines().filter(|line| line.contains(country));
            file.extend(own.map(|line| format!("{line}\n")));
        }
        file
    };
    project.write("world/admissions.csv", vintage(0, [52, 52]));
    project.edit("world/deaths.csv", |text| {
        weeks_of(text, 1, str::to_owned, 0..52)
    });
    project.edit("world/snapshot.toml", |text| {
        let date = text.lines().find(|line| line.starts_with("as_of")).unwrap();
        text.replace(date, "as_of = 2020-12-01")
    });
    project.write(
        "data-snapshots/ours.toml",
        format!(
            "version = 1\nname = 'ours'\nextends = 'world/snapshot.toml'\n\
             sources.admissions = {{ url = '{}', window = true }}",
            server.url("/admissions")
        ),
    );
    project.write("flow.toml", "snapshot = 'ours'\n");

    let (mut before, mut snapshots) = (BTreeMap::new(), Vec::new());
    for (first, ends, countries) in [
        (
            20,
            [54, 54],
            &["Synthetic-Examplia", "Synthetic-Fictivia"][..],
        ),
        (53, [54, 56], &["Synthetic-Fictivia"]),
        (55, [54, 56], &[]),
        (53, [58, 56], &["Synthetic-Examplia"]),
    ] {
        let file = vintage(first, ends);
        server.serve("/admissions", [Reply::ok(&file)]);
        project.ok(COMMAND).prints(&["Pinned"]);
        assert_eq!(moved(&project, &mut before), countries, "from week {first}");
        let last_day = file
            .lines()
            .skip(1)
            .filter_map(|line| line.split(',').nth(1));
        assert_eq!(project.record()["as_of"], last_day.max().unwrap());
        snapshots.push(snapshot_of(&project));
    }
    for snapshot in &snapshots {
        assert_reproduces(&project, snapshot);
    }

    let last_day = project.record()["as_of"].as_str().unwrap().to_owned();
    project.ok(&format!("{COMMAND} --as-of 2020-12-20"));
    assert_eq!(project.record()["as_of"], "2020-12-20");
    project.write("world/admissions.csv", vintage(0, [58, 56]));
    let whole = format!("--snapshot world/snapshot.toml --as-of {last_day}");
    project.ok(&format!("{} {whole}", COMMAND.replace("refresh", "run")));
    assert_eq!(moved(&project, &mut before), [""; 0]);
}

#[test]
fn a_new_folder_refreshes_current_in_which_every_live_source_is_a_window_over_a_pinned_file() {
    let project = Project::empty();
    let first = project.flow("refresh --offline").exits(1);
    first.says(&["/HEAD/", "for the pinned one", "--offline"]);
    assert!(project.path("data-snapshots/.current.lock").exists());
    let pinned = sources(&project, "2026-08-21-r2");
    for (name, source) in sources(&project, "current") {
        if source["blake3"].is_null() && source["url"].is_string() {
            assert!(
                source["window"] == true && pinned[&name]["blake3"].is_string(),
                "{name}"
            );
        }
    }
}

fn sources(project: &Project, snapshot: &str) -> serde_json::Map<String, Value> {
    let shown = project
        .ok(&format!("snapshot show {snapshot} --json"))
        .stdout;
    let analysis: Value = serde_json::from_str(&shown).unwrap();
    analysis["manifest"]["sources"].as_object().unwrap().clone()
}

/// Gives each live source of `current` an address on the server, which serves its pinned copy.
fn serve_current(project: &Project, server: &Server) {
    let files = crate::support::rows(&std::fs::read_to_string(shared("data/sources.csv")).unwrap());
    let pinned = sources(project, "2026-08-21-r2");
    let mut settings = "archives = []\n".to_owned();
    for (name, _) in sources(project, "current")
        .iter()
        .filter(|(_, source)| source["window"] == true)
    {
        let file = files
            .iter()
            .find(|file| pinned[name]["blake3"] == file.text("blake3"));
        let url = serve_file(server, name, file.unwrap().text("file"));
        settings += &format!("sources.{name}.url = '{url}'\n");
    }
    project.write("flow.toml", settings);
}

fn refresh_current(project: &Project, proxy: &Server, countries: &[&str]) -> Outcome {
    let mut command = project.command("refresh --until burden --set spline.draws=50");
    command.args(
        countries
            .iter()
            .map(|country| format!("--country={country}")),
    );
    // Any request for another computer would end at this proxy.
    command.env_remove("no_proxy").env_remove("NO_PROXY");
    command.envs(["https_proxy", "HTTPS_PROXY"].map(|name| (name, proxy.url(""))));
    Outcome::of(command.arg("--mirror").arg(shared("data"))).exits(0)
}

/// Serves ECDC's pinned admissions with further weeks, by the country's code.
fn serve_new_weeks(server: &Server, countries: &[(&str, &[u32])]) {
    let pinned = shared("data/recent/respicast/2026-08-21-hospital_admissions.csv");
    let mut file = std::fs::read_to_string(pinned).unwrap();
    for &(code, counts) in countries {
        for (week, count) in (34..).zip(counts) {
            let sunday = flow_models::calendar::add_days(jiff::civil::date(2025, 12, 28), 7 * week);
            file += &format!("hospital admissions,{code},{sunday},2026-W{week},{count}\n");
        }
    }
    server.serve("/respicast-admissions", [Reply::ok(&file)]);
}

fn serve_file(server: &Server, source: &str, file: &str) -> String {
    let content = std::fs::read(shared(&format!("data/{file}"))).unwrap();
    server.serve(&format!("/{source}"), [Reply::ok(content)])
}

#[test]
#[ignore = "needs ../shared"]
fn the_publishers_vintages_in_order_move_only_their_own_countries_and_each_night_reproduces() {
    let (project, server, proxy) = (Project::empty(), Server::start(), Server::start());
    serve_current(&project, &server);
    let refresh = || {
        refresh_current(
            &project,
            &proxy,
            &["Austria", "Czechia", "Germany", "Portugal"],
        )
    };
    let admissions = |date| {
        let file = format!("recent/respicast/{date}-hospital_admissions.csv");
        serve_file(&server, "respicast-admissions", &file);
    };
    let deaths = |date| {
        let file = format!("recent/germany/deaths-vintages/{date}.csv");
        serve_file(&server, "germany-deaths", &file);
    };

    admissions("2024-10-18");
    deaths("2023-04-19");
    refresh();
    let (mut before, mut snapshots) = (burdens(&project), vec![snapshot_of(&project)]);
    type Serve<'a> = &'a dyn Fn(&'static str);
    let nights: [(Serve<'_>, _, &[&str]); 8] = [
        (&deaths, "2024-01-08", &["Germany"]),
        (&deaths, "2025-01-14", &["Germany"]),
        (&admissions, "2025-10-17", &["Czechia", "Portugal"]),
        (&deaths, "2026-01-13", &["Germany"]),
        (&admissions, "2026-05-22", &["Czechia", "Portugal"]),
        (&deaths, "2026-08-11", &["Germany"]),
        // The window loses a year on this night, and Portugal has no new week.
        (&admissions, "2026-08-14", &["Czechia"]),
        (&admissions, "2026-08-21", &["Czechia"]),
    ];
    for (serve, date, countries) in nights {
        serve(date);
        refresh();
        assert_eq!(moved(&project, &mut before), countries, "{date}");
        snapshots.push(snapshot_of(&project));
    }
    for snapshot in &snapshots {
        assert_reproduces(&project, snapshot);
    }
    assert_eq!(proxy.requests().len(), 0);
}

#[test]
#[ignore = "needs ../shared"]
fn a_year_of_ecdc_s_releases_is_never_refused_and_each_night_reproduces() {
    let (project, server, proxy) = (Project::empty(), Server::start(), Server::start());
    serve_current(&project, &server);
    let folder = std::fs::read_dir(shared("data/recent/respicast")).unwrap();
    let mut names = Vec::from_iter(folder.map(|it| it.unwrap().file_name().into_string().unwrap()));
    names.retain(|name| name.as_str() > "2025");
    names.sort();
    assert_eq!(names.len(), 28);
    let bytes_after_gc = || {
        let printed = project.ok("cache gc --max-size 1kB --json").stdout;
        let outcome: Value = serde_json::from_str(&printed).unwrap();
        outcome["kept"]["bytes"].as_u64().unwrap()
    };
    let (mut snapshots, mut at_first) = (Vec::new(), None);
    for name in names {
        serve_file(
            &server,
            "respicast-admissions",
            &format!("recent/respicast/{name}"),
        );
        // A copy is judged for all the countries that use it, whichever of them are run.
        refresh_current(&project, &proxy, &["Czechia"]).prints(&["Pinned"]);
        snapshots.push(snapshot_of(&project));
        at_first.get_or_insert_with(bytes_after_gc);
    }
    let nightly = (bytes_after_gc() - at_first.unwrap()) / 27;
    assert!(nightly < 300_000, "{nightly} bytes a night");
    for snapshot in &snapshots {
        assert_reproduces(&project, snapshot);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_new_wave_moves_the_countries_whose_publishers_had_stopped() {
    let (project, server, proxy) = (Project::empty(), Server::start(), Server::start());
    serve_current(&project, &server);
    let wave = &[60, 90, 130, 170, 210, 240][..];
    serve_new_weeks(&server, &["GR", "IT", "PT"].map(|code| (code, wave)));
    refresh_current(&project, &proxy, &["Greece", "Italy", "Portugal"]);
    let last_dates = project.rows("results/last_dates.csv");
    let last_dates = Vec::from_iter(last_dates.iter().map(|row| row.text("last_date")));
    assert_eq!(last_dates, ["2026-09-27"; 3]);
}

#[test]
#[ignore = "needs ../shared"]
fn token_counts_unused_doses_and_an_incomplete_week_are_each_told_of() {
    let (project, server, proxy) = (Project::empty(), Server::start(), Server::start());
    serve_current(&project, &server);
    serve_new_weeks(
        &server,
        &[
            ("GR", &[13, 12, 14, 13]),
            ("CZ", &[5, 11, 10, 13, 23, 26, 39, 6]),
        ],
    );
    refresh_current(&project, &proxy, &["Czechia", "Greece", "Italy"]).says(&[
        "lower the country's `sources.respicast-admissions.resumes.least_weekly_count`",
        "its doses after 2025-04-13 are not used",
    ]);
    let last_dates = project.rows("results/last_dates.csv");
    assert_eq!(
        find(&last_dates, &[("country", "Greece")]).text("last_date"),
        "2025-09-14"
    );
    let caveats = project.rows("results/caveats.csv");
    let late = find(
        &caveats,
        &[("country", "Czechia"), ("kind", "late_reports")],
    );
    assert!(late.text("caveat").contains("far under those before"));
}
