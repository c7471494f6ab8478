//! What a run tells its observer.

use std::path::Path;

use crate::failure::Failure;
use crate::id::NodeId;
use crate::node::Node;
use crate::record::{NodeRun, Warning};

/// A step of a run, for progress bars and log lines.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// Always first: the nodes that the targets need. Each is `Finished` in the end. It comes
    /// again for each part of a run that has a [`Prelude`](crate::Prelude).
    Planned(&'a [&'a Node]),
    /// Work began on a node. Most cached nodes finish without starting.
    Started(&'a Node),
    /// A command that runs on this machine has printed these lines, on either of its streams.
    Printed(&'a NodeId, &'a str),
    /// A node has its status, and its failure if it failed.
    Finished(&'a NodeRun, Option<&'a Failure>),
    /// A finished node will finish again, because a stored result turned out to be damaged.
    Reopened(&'a Node),
    /// A stage's warning, fresh or replayed, or one about the cache or the output folder.
    Warning(&'a Warning),
    /// Another run is writing to this output folder.
    Waiting(&'a Path),
}
