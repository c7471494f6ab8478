//! Projects whose cache already holds a demo's results, which are computed once for all tests.
//!
//! A test of a first run, or of whether two runs compute the same bytes, must not start warm.

use std::path::PathBuf;
use std::sync::LazyLock;

use super::Project;
use crate::recovery::files_under;

/// The files of a cache, by their paths in the project.
type Cache = Vec<(PathBuf, Vec<u8>)>;

impl Project {
    /// Like [`Project::with_files`], with the results to `burden` in its cache.
    pub fn warm() -> Self {
        static CACHE: LazyLock<Cache> = LazyLock::new(|| Project::with_files().results());
        Self::with_files().holding(&CACHE)
    }

    /// The demo of the method `waning` with few draws, and its results to `burden` in its cache.
    pub fn warm_waning() -> Self {
        fn cold() -> Project {
            let project = Project::empty();
            project.write(
                "flow.toml",
                "snapshot = \"demo-waning\"\nspline.draws = 48\n",
            );
            project
        }
        static CACHE: LazyLock<Cache> = LazyLock::new(|| cold().results());
        cold().holding(&CACHE)
    }

    /// Runs the project, and gives its nodes' results without the record of that run.
    fn results(self) -> Cache {
        self.ok("run --until burden");
        let folders = [".flow/blobs-v1", ".flow/records-v1/nodes-v1"];
        let files = folders.iter().flat_map(|it| files_under(&self.path(it)));
        let read = |path: PathBuf| {
            let name = path.strip_prefix(self.path("")).unwrap().to_owned();
            (name, std::fs::read(path).unwrap())
        };
        files.map(read).collect()
    }

    fn holding(self, cache: &Cache) -> Self {
        for (name, bytes) in cache {
            self.write(name.to_str().unwrap(), bytes);
        }
        self
    }
}
