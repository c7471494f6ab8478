mod latest;
mod pinned;
mod replies;

use std::path::Path;

use tempfile::TempDir;

use super::test_server::{Framing, Reply, Server};
use super::*;

const TABLE: &str = "date,count\n2021-01-01,12\n2021-01-02,34\n";

/// An empty store and a server without scripts.
struct Bench {
    server: Server,
    store: Store,
    folder: TempDir,
}

impl Bench {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self {
            server: Server::start(),
            store: Store::open(folder.path().join("cache")).unwrap(),
            folder,
        }
    }

    /// Blobs and temporary files, which lie below the cache's top level.
    fn files_in_store(&self) -> usize {
        let walk = walkdir::WalkDir::new(self.store.root()).min_depth(2);
        let entries = walk.into_iter().map(Result::unwrap);
        let files = entries.filter(|entry| entry.file_type().is_file());
        files
            .filter(|file| file.file_name() != "CACHEDIR.TAG")
            .count()
    }
}

fn limits(settings: &str) -> Limits {
    toml::from_str(&format!("first_wait = 0.001\n{settings}")).unwrap()
}

fn online(settings: &str) -> Fetcher {
    Fetcher::new(None, false, limits(settings))
}

#[test]
fn settings_that_are_misspelt_or_out_of_range_are_refused() {
    let refusal = |text| toml::from_str::<Limits>(text).unwrap_err().to_string();
    assert!(refusal("retrys = 2").contains("unknown field `retrys`"));
    for text in [
        "read_timeout = -1",
        "first_wait = nan",
        "total_timeout = 1e99",
    ] {
        assert!(refusal(text).contains("seconds from 0.001"), "{text}");
    }
}
