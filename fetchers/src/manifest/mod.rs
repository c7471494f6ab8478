//! Snapshot manifests: which files make up a snapshot, and what is peculiar about each country.

mod check;
mod contents;
mod country;
mod role;
mod severity;
mod source;

pub use check::Fault;
pub use contents::{DosePool, Manifest, VERSION};
pub use country::*;
pub use role::{Names, Role};
pub use severity::{Listed, SeverityData};
pub use source::{LOCATION_KEYS, Location, Source};
