//! An export is one archive with a frozen manifest, its data and the hashes of its results.

pub use super::export::{check_export, export, run_and_export, verify};
pub use super::import::import;
