//! `flow refresh` against a server on loopback.

mod access;
mod alerts;
mod current;
mod pins;
mod releases;
#[path = "../fetchers/src/download/test_server.rs"]
mod server;
mod window;

use server::{Reply, Server};

use crate::caching::change_deaths;
use crate::support::Project;

const REFRESH: &str = "refresh --until burden --country Fictivia";

struct Night {
    project: Project,
    server: Server,
}

impl Night {
    /// A project whose list is called `ours`, and a server without any file.
    fn unrefreshed() -> Self {
        let night = Self {
            project: Project::with_files(),
            server: Server::start(),
        };
        night.project.edit("world/snapshot.toml", |text| {
            text.replace("name = \"demo\"", "name = \"ours\"")
        });
        night
    }

    /// A project whose deaths come from the server, after its first refresh.
    fn first() -> Self {
        let night = Self::unrefreshed();
        night.serve([night.good().header("ETag", "\"1\"")]);
        let url = night.server.url("/deaths");
        night.project.configure(&format!(
            "sources.coverage.url = \"{url}\"\ndownload = {{ retries = 1, first_wait = 0.01 }}"
        ));
        night
            .project
            .ok(REFRESH)
            .prints(&["Pinned the snapshot ours-20", "Synthetic-Fictivia"]);
        night
    }

    fn good(&self) -> Reply {
        Reply::ok(self.project.read("world/coverage.csv"))
    }

    fn serve(&self, replies: impl IntoIterator<Item = Reply>) {
        self.server.serve("/deaths", replies);
    }

    fn snapshots(&self) -> Vec<String> {
        let names = self.project.ok("snapshot list").stdout;
        names
            .lines()
            .filter_map(|line| line.split(' ').next())
            .filter(|name| name.starts_with("ours-"))
            .map(str::to_owned)
            .collect()
    }
}

#[test]
fn a_304_or_the_same_bytes_run_nothing() {
    let night = Night::first();
    let id = night.project.record()["id"].clone();
    night.project.ok(REFRESH).prints(&["nothing was run"]);
    assert_eq!(night.server.requests().last().unwrap().status, 304);
    night.serve([night.good().header("ETag", "\"2\"")]);
    night
        .project
        .flow(&format!("{REFRESH} --detailed-status"))
        .exits(4);
    assert_eq!(night.server.requests().last().unwrap().status, 200);
    assert_eq!(
        (night.snapshots().len(), &night.project.record()["id"]),
        (1, &id)
    );
}

#[test]
fn new_content_pins_a_snapshot_and_the_old_one_still_gives_its_bytes() {
    let night = Night::first();
    let first = night.project.outputs("results");
    change_deaths(&night.project);
    let moved = night.server.serve("/moved", [night.good()]);
    night.serve([
        Reply::status(503).header("Retry-After", "0"),
        Reply::redirect(&moved),
    ]);
    night
        .project
        .ok(REFRESH)
        .prints(&["changed", "Moved since", " -> "]);
    let second = night.project.outputs("results");
    assert_ne!(second["burden.csv"], first["burden.csv"]);
    assert!(
        night.project.ran("run --until burden --offline").is_empty(),
        "the list stands for its newest snapshot"
    );

    night
        .project
        .ok("run --until burden")
        .says(&["the newest snapshot of the source list"]);

    // A year on: the parameters have changed, and the local files and the results are gone.
    let names = night.snapshots();
    night.project.configure("burden.severity = 3");
    std::fs::remove_dir_all(night.project.path("world")).unwrap();
    let again = night.project.ok(&format!(
        "run --snapshot {} --until burden --offline -R deconvolve -R burden",
        names[0]
    ));
    again.says(&[
        "the same as in the recorded run",
        "frozen",
        "burden.severity",
    ]);
    assert_eq!(night.project.outputs("results"), first);
}

#[test]
fn a_bad_answer_never_replaces_good_data() {
    let night = Night::first();
    let (good, before) = (
        night.project.read("world/coverage.csv"),
        night.project.outputs("results"),
    );
    let half: String = good
        .lines()
        .take(good.lines().count() / 2)
        .map(|line| format!("{line}\n"))
        .collect();
    let faults = [
        (Reply::status(500), "500"),
        (Reply::hang_up(), "coverage"),
        (night.good().cut_after(1000), "coverage"),
        (
            Reply::ok("<!DOCTYPE html><html><body>Maintenance</body></html>"),
            "page",
        ),
        (Reply::ok(good.replace(",Deaths,", ",Other,")), "Deaths"),
        (Reply::ok(&half), "shrunk"),
    ];
    for (reply, cause) in faults {
        night.serve([reply]);
        night
            .project
            .flow(REFRESH)
            .exits(3)
            .says(&["STALE", "days old", cause]);
        night
            .project
            .flow(&format!("{REFRESH} --strict"))
            .exits(1)
            .says(&["--strict", cause]);
        assert_eq!(
            (night.snapshots().len(), night.project.outputs("results")),
            (1, before.clone())
        );
    }
    night
        .project
        .flow(&format!("{REFRESH} --accept coverage"))
        .prints(&["Pinned"]);
}

#[test]
fn a_stale_source_is_marked_in_the_snapshot_and_its_report() {
    let night = Night::first();
    night.serve([Reply::status(404)]);
    night.project.configure("seed = 2");
    night
        .project
        .flow("refresh --country Fictivia")
        .exits(3)
        .prints(&["Pinned"]);
    assert!(
        night
            .project
            .read("results/report.html")
            .contains("STALE: the source coverage")
    );
    night
        .project
        .ok("run --until burden")
        .says(&["could not be refreshed"]);
}

#[test]
fn a_snapshot_whose_run_failed_is_run_again() {
    let night = Night::first();
    night.project.configure("seed = 2");
    night
        .project
        .write("blocked", "a file where the folder should be");
    night
        .project
        .flow(&format!("{REFRESH} --out blocked"))
        .exits(1);
    night
        .project
        .ok(REFRESH)
        .prints(&["had not been run to the end"]);
    assert_eq!(
        (
            night.snapshots().len(),
            night.project.record()["seed"].as_u64()
        ),
        (2, Some(2))
    );
}

#[test]
fn a_first_refresh_needs_a_copy_of_every_source_and_a_list_cannot_be_run_unpinned() {
    let project = Project::empty();
    project
        .flow("refresh --snapshot live --offline")
        .exits(1)
        .says(&["no earlier good copy", "offline"]);
    project
        .flow("run --snapshot live --offline --until fetch -k")
        .exits(1)
        .says(&["flow refresh"]);
    project
        .ok("config --snapshot live")
        .prints(&["as_of = \"2021-11-21\""]);
}

#[test]
fn a_copy_of_the_same_size_that_has_lost_its_counts_is_refused() {
    let night = Night::first();
    let good = night.project.read("world/coverage.csv");
    let zeroed = good.lines().map(|line| {
        let mut cells = Vec::from_iter(line.split(','));
        if line.starts_with("Fictivia") && cells[5] == "80" {
            cells[8] = "0";
        }
        cells.join(",") + "\n"
    });
    night.serve([Reply::ok(String::from_iter(zeroed))]);
    let refused = night.project.flow(REFRESH).exits(3);
    refused.says(&["Synthetic-Fictivia has 0%", "deaths aged 80-84"]);
}

#[test]
fn unchanged_sources_still_bring_the_output_folder_up_to_date() {
    let night = Night::first();
    let (project, first) = (&night.project, night.project.outputs("results"));
    project.ok("run --until burden --set burden.severity=3");
    project.ok(REFRESH);
    assert_eq!(project.outputs("results"), first);

    project.configure("seed = 2");
    let new = project.ok("refresh --until clean --country Fictivia");
    assert!(!new.stderr.contains("recorded run") && !new.stdout.contains("result moved"));
    project.ok(REFRESH).prints(&["Moved since"]);
    project
        .flow(&format!("{REFRESH} --detailed-status"))
        .exits(4);
    let record = project.read(&format!(
        "data-snapshots/{}.results.json",
        night.snapshots()[1]
    ));
    assert!(record.contains("burden.csv"));
}

#[test]
fn a_refresh_that_reruns_a_snapshot_reports_that_run_s_results() {
    let night = Night::first();
    let refresh = format!("{REFRESH} --json");
    let results = || {
        let printed = night.project.ok(&refresh).stdout;
        serde_json::from_str::<serde_json::Value>(&printed).unwrap()["results"].clone()
    };
    std::fs::remove_dir_all(night.project.path("results")).unwrap();
    let built_in = results();
    let stand_in = "[stages.mine]\nreplaces = 'deconvolve'\ncommand = ['sh', 'mine.sh']";
    night.project.configure(stand_in);
    night
        .project
        .write("mine.sh", crate::stand_ins::counts_times(2.0, ""));
    let own = results();
    assert!(built_in.is_array() && own.is_array() && built_in != own);
}

#[test]
fn a_run_names_the_parameters_that_a_refresh_was_given() {
    let night = Night::first();
    night
        .project
        .ok(&format!("{REFRESH} --set burden.severity=2"));
    let plain = night.project.ok("run --until burden");
    plain.says(&["the snapshot has burden.severity = 2.0"]);
}
