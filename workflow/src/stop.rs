//! How work on a node can end without a result.

use flow_cache::Digest;
use serde::{Deserialize, Serialize};

use crate::failure::Failure;

/// Why a task gave no result.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Stop {
    /// The node failed.
    Failed(Failure),
    /// An input is damaged or gone. The scheduler makes it again and retries the node.
    Lost { digest: Digest, message: String },
    /// The run was cancelled.
    Cancelled,
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure)
    }
}

impl From<flow_cache::Error> for Stop {
    fn from(error: flow_cache::Error) -> Self {
        Self::Failed(error.into())
    }
}
