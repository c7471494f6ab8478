//! Stands in for the watcher on systems whose kernel offers none.

use std::io;

use tokio::process::{Child, Command};

use super::trace::Trace;

pub(crate) enum Watcher {}

impl Watcher {
    pub fn begin(_: Trace) -> io::Result<Self> {
        Err(io::Error::other("that needs Linux"))
    }

    pub fn spawn(&self, _: Command) -> (Command, io::Result<Child>) {
        match *self {}
    }

    pub fn end(self) -> Trace {
        match self {}
    }
}
