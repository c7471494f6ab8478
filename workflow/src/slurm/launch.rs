//! The program that a Slurm job starts.

use std::ffi::OsString;
use std::path::PathBuf;

/// The program that each job starts, and what it needs to build the same graph as the run.
#[derive(Clone, Debug)]
pub struct Launch {
    /// The program must have this path on the compute nodes too.
    pub program: PathBuf,
    /// The job's folder is added as a last argument, for [`Worker::open`](super::Worker::open).
    pub arguments: Vec<OsString>,
    /// All that the program needs to build the graph again; see [`Worker::run`](super::Worker::run).
    pub recipe: String,
    /// Whether to submit more jobs once a node has failed.
    pub keep_going: bool,
}
