//! Programs written against the first release must still compile and give the same values.
//!
//! If a file here stops compiling, restore the path in its crate and leave the file as it is.
//! `cargo-semver-checks` could not replace them: it does not follow a path that is re-exported from
//! another crate, as many of these are.

#![allow(deprecated, clippy::type_complexity)]

mod cache;
mod fetchers;
mod fingerprint;
mod models;
mod stages;
mod workflow;
