//! `fetch/SOURCE` and `read/SOURCE`: a publisher's file as tidy records, apart for each country.

mod diagnostics;
mod fetch;
mod listing;
mod releases;
mod rows;
mod step;
mod wiring;

pub use diagnostics::ReaderDiagnostics;
pub use flow_fetchers::manifest::roles;
pub use releases::{NOMINAL_POPULATION, Releases, is_recent};
pub use rows::Rows;
pub use wiring::{Wired, wire};
