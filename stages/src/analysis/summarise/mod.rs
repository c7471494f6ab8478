//! `summarise`: the report, as one page and as a file for each figure.

mod diagnostics;
mod provenance;
mod sources;
mod step;
mod wiring;

pub use provenance::Provenance;
pub use wiring::wire;
