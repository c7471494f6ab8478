//! A digest, made at build time, of all the code that can decide a stage's result.
//!
//! This crate is internal to flow. It keeps its released paths, but it is not meant for other
//! programs.
//!
//! The digest covers whole crates, the lock file, the workspace's manifest, and the compiler with
//! its settings. Any edit counts, even to a comment, because a needless rerun costs seconds and a
//! missed one gives a stale number.
//!
//! A library that stages call has a `links` key in its manifest, and this build script:
//!
//! ```no_run
//! flow_fingerprint::export().unwrap();
//! ```
//!
//! The crate of the stages has this one:
//!
//! ```no_run
//! flow_fingerprint::write_digest().unwrap();
//! ```
//!
//! It then gets the digest with `include_str!(concat!(env!("OUT_DIR"), "/digest.txt"))`.

mod compat;
mod digest;
mod files;
mod includes;
mod lockfile;
mod script;
#[cfg(test)]
mod tests;

#[allow(deprecated)]
pub use compat::{Settings, generate};
pub use script::{export, write_digest};
