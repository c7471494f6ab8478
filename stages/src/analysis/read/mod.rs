//! `fetch/SOURCE` and `read/SOURCE`: a publisher's file as tidy records, apart for each country.

mod fetch;
mod listing;
mod rows;
mod step;
mod wiring;

pub use rows::{Rows, roles};
pub use wiring::{Wired, wire};
