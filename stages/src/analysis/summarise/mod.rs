//! `summarise`: the report, as one page and as a file for each figure.

mod provenance;
mod remarks;
mod sources;
mod step;
mod wiring;

pub use provenance::Provenance;
pub use wiring::wire;
