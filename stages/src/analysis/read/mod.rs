//! `fetch/SOURCE` and `read/SOURCE`: a publisher's file as tidy records, apart for each country.

mod any;
mod fetch;
mod listing;
mod notes;
mod rows;
mod step;
mod wiring;

pub use any::{AnyCounts, AnyDoses, AnySurveys};
pub use notes::Notes;
pub use rows::{Kind, RoleOf, Rows, roles};
pub use wiring::{Wired, wire};
