//! Stands in for the watcher on systems whose kernel offers none.

use std::io;

use tokio::process::{Child, Command};

use super::trace::Trace;
use crate::family::Groups;

pub(crate) enum Watcher {}

impl Watcher {
    pub fn take() -> io::Result<Self> {
        Err(io::Error::other("that needs Linux"))
    }

    pub fn begin(&self, _: Trace) {}

    pub fn spawn(&self, _: Command) -> (Command, io::Result<Child>) {
        match *self {}
    }

    pub fn groups(&self) -> Groups {
        match *self {}
    }

    pub fn end(&self) -> Trace {
        match *self {}
    }
}
