//! What a run's passes, its look-ups and its publishing all work with.

use std::sync::Arc;

use flow_cache::{StatMemo, Store};

use crate::accept::Accepting;
use crate::graph::{Graph, Wiring};
use crate::node::Node;
use crate::options::{Options, forces};
use crate::progress::Ended;
use crate::revoked::Revoked;

/// What stays the same from pass to pass.
pub(crate) struct Setting<'a> {
    pub graph: &'a Graph,
    pub wiring: &'a Wiring,
    pub selected: &'a [bool],
    pub store: &'a Store,
    pub options: &'a Options,
    pub memo: &'a Arc<StatMemo>,
    pub revoked: &'a Revoked,
    pub accepting: &'a Accepting,
    /// After enough passes, a damaged input is a failure: the disk is not to be trusted.
    pub may_repair: bool,
}

impl Setting<'_> {
    /// A forced node is forced once, not in every pass.
    pub fn forces(&self, node: usize, ended: &[Option<Ended>]) -> bool {
        let Node { stage, id, .. } = &*self.graph.nodes[node];
        forces(&self.options.forced, stage, id.as_str()) && ended[node].is_none()
    }
}
