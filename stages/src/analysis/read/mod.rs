//! `fetch/SOURCE` and `read/SOURCE`: a publisher's file as tidy records, apart for each country.

mod fetch;
mod listing;
mod releases;
mod rows;
mod step;
mod wiring;

pub use flow_fetchers::manifest::roles;
pub use releases::{NOMINAL_POPULATION, Releases, is_recent};
pub use rows::{Rows, SourceRows};
pub use wiring::{Wired, wire};
