//! Released items that no longer have any work to do. New code does not use them.

use std::convert::Infallible;
use std::marker::PhantomData;
use std::path::Path;

use flow_cache::{Digest, Store};

use crate::failure::Failure;
use crate::graph::Graph;
use crate::record::RunRecord;

/// Every run looks up its nodes, so [`Idle::before_run`] always gives `None`.
pub struct Idle(Infallible);

impl Idle {
    pub fn before_run(_: &Store, _project: &Path, _out: &Path, _recipe: Digest) -> Option<Self> {
        None
    }

    pub fn earlier_run(&self) -> Option<Unchanged<'_>> {
        match self.0 {}
    }

    pub fn after_run(self, _: &Graph, _: &RunRecord) {}
}

/// There is no value of this type, since there is no [`Idle`].
pub struct Unchanged<'a>(Infallible, PhantomData<&'a Idle>);

impl Unchanged<'_> {
    pub fn run(&self) -> &RunRecord {
        match self.0 {}
    }

    pub fn repeat(self) -> Result<RunRecord, Failure> {
        match self.0 {}
    }
}
