//! A source of many files: in a folder, by a pattern, or as a list of pinned addresses.

use std::collections::BTreeSet;

use crate::support::{Outcome, Project};

const RUN: &str = "run --until burden --country Examplia";

/// The demo's file of deaths is cut into three, each with the header, in the folder `parts`.
fn with_parts() -> Project {
    let project = Project::with_files();
    let text = project.read("world/coverage.csv");
    let lines = Vec::from_iter(text.lines().skip_while(|line| !line.contains("AgeInt")));
    for (index, rows) in lines[1..].chunks(lines.len() / 3 + 1).enumerate() {
        project.write(
            &format!("parts/{index}.csv"),
            format!("{}\n{}\n", lines[0], rows.join("\n")),
        );
    }
    project
}

fn fetched(nodes: BTreeSet<String>) -> Vec<String> {
    let is_of_source = |node: &String| node.contains("/coverage");
    nodes.into_iter().filter(is_of_source).collect()
}

#[test]
fn a_folder_gives_what_one_file_does_and_a_new_or_changed_file_reruns_the_read() {
    let project = with_parts();
    project.ok(RUN);
    let whole = project.read("results/burden.csv");
    project.write("parts/.DS_Store", "litter");
    let run = format!("{RUN} --set sources.coverage.path=parts");
    project.ok(&run);
    assert_eq!(project.read("results/burden.csv"), whole);
    assert_eq!(fetched(project.ran(&run)), [""; 0]);

    let header = project
        .read("parts/0.csv")
        .lines()
        .next()
        .unwrap()
        .to_owned();
    project.write("parts/3.csv", &header);
    let reread = ["fetch/coverage", "fetch/coverage/3.csv", "read/coverage"];
    assert_eq!(fetched(project.ran(&run)), reread);
    let before = project.record()["id"].as_str().unwrap().to_owned();
    project.write("parts/3.csv", format!("{header}\n"));
    assert_eq!(fetched(project.ran(&run)), reread);
    let after = project.record()["id"].as_str().unwrap().to_owned();
    project
        .ok(&format!("diff {before} {after}"))
        .prints(&["coverage", "(4 files)"]);

    project
        .flow(&format!("{RUN} --set sources.coverage.path=parts/*.tsv"))
        .exits(1)
        .says(&["*.tsv", "no file"]);
}

#[test]
fn a_file_without_rows_is_never_passed_over_in_silence() {
    let project = with_parts();
    let run = format!("{RUN} --set sources.coverage.path=parts");
    for name in ["parts/0.csv", "parts/2.csv"] {
        let whole = project.read(name);
        let header = whole.lines().next().unwrap();
        for remains in [
            "Service unavailable\n",
            "Not found\nTry later\n",
            &header[..11],
        ] {
            project.write(name, remains);
            project
                .flow(&run)
                .exits(1)
                .says(&[&name[6..], "other files of parts have"]);
        }
        project.write(name, header);
        project
            .flow(&run)
            .says(&[&name[6..], "a header but no rows"]);
        project.write(name, &whole);
    }
    assert!(!project.ok(&run).stderr.contains("no rows"));
}

#[test]
fn an_export_holds_every_file_of_a_pattern() {
    let origin = with_parts();
    let set = "--set sources.coverage.path=parts/*.csv";
    origin.ok(&format!(
        "snapshot export world/snapshot.toml out.zip --country Examplia --until burden {set}"
    ));
    origin.ok(&format!("{RUN} {set}"));
    let copy = Project::empty();
    Outcome::of(copy.command("snapshot import").arg(origin.path("out.zip"))).exits(0);
    copy.ok("cache gc");
    copy.ok("snapshot verify demo --offline")
        .prints(&["0 failed"]);
    copy.ok("run --snapshot demo --offline --until burden")
        .says(&["the same as in the recorded run"]);
    assert_eq!(
        copy.read("results/burden.csv"),
        origin.read("results/burden.csv")
    );
}

#[test]
fn pinned_addresses_come_from_a_mirror_and_each_is_verified() {
    let project = with_parts();
    project.ok(RUN);
    let whole = project.read("results/burden.csv");
    let entries = [0, 1, 2].map(|index| {
        let hash = blake3::hash(project.read(&format!("parts/{index}.csv")).as_bytes());
        format!(r#"{{ url = "http://127.0.0.1:9/{index}.csv", blake3 = "{hash}" }}"#)
    });
    project.edit("flow.toml", |text| {
        format!(
            "{text}\n[sources.coverage]\nfiles = [{}]\n",
            entries.join(", ")
        )
    });
    project
        .flow(&format!("{RUN} --offline"))
        .exits(1)
        .says(&["fetch/coverage/", "--mirror"]);
    project.ok(&format!("{RUN} --offline --mirror parts"));
    assert_eq!(project.read("results/burden.csv"), whole);

    project.edit("flow.toml", |text| text.replace("/1.csv", "/0.csv"));
    project
        .flow(RUN)
        .exits(1)
        .says(&["files.1", "no name of its own"]);
}
