//! The ids by which an archive knows the built-in snapshots' files.

use std::collections::BTreeMap;
use std::path::Path;

use flow_fetchers::download::GitBlobId;

use crate::recovery::files_under;
use crate::support::{Project, shared};

#[test]
#[ignore = "needs ../shared"]
fn each_git_blob_id_is_that_of_the_file_which_is_pinned_beside_it() {
    let mut ids = BTreeMap::new();
    for file in files_under(Path::new(&shared("data"))) {
        let hash = blake3::hash(&std::fs::read(&file).unwrap());
        ids.insert(
            hash.to_string(),
            GitBlobId::of_file(&file).unwrap().to_string(),
        );
    }
    for snapshot in ["2021-11-21", "2026-08-21-r2"] {
        let shown = Project::empty().ok(&format!("snapshot show {snapshot} --json"));
        let analysis: serde_json::Value = serde_json::from_str(&shown.stdout).unwrap();
        for (name, source) in analysis["manifest"]["sources"].as_object().unwrap() {
            let files = source["files"]
                .as_array()
                .map_or(std::slice::from_ref(source), |files| files);
            for file in files.iter().filter(|file| file["url"].is_string()) {
                assert_eq!(
                    file["git_blob"],
                    ids[file["blake3"].as_str().unwrap()],
                    "{name}"
                );
            }
        }
    }
}
