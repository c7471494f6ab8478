//! `summarise`: the report, as one page and as a file for each figure.

mod dashboard;
mod diagnostics;
mod numbers;
mod provenance;
mod sources;
mod step;
mod weaknesses;
mod wiring;

pub use provenance::Provenance;
pub use wiring::wire;
