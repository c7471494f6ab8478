//! Build-time digests of the code behind each stage.
//!
//! A module's digest covers its own tokens, every module that it can reach by naming it, the
//! `impl` blocks for the types found there, included files, and the locked versions of third-party
//! crates. Comments, documentation and `#[cfg(test)]` items do not count. Where the tokens leave
//! doubt, more is counted.
//!
//! A library that stages call has a `links` key in its manifest and this build script:
//!
//! ```no_run
//! flow_fingerprint::export().unwrap();
//! ```
//!
//! The crate of the stages has this one:
//!
//! ```no_run
//! let settings = flow_fingerprint::Settings { always: &[], ignored: &["flow_workflow"] };
//! flow_fingerprint::generate(&settings).unwrap();
//! ```
//!
//! and a module `code` that holds `include!(concat!(env!("OUT_DIR"), "/code.rs"));`. Its macro
//! `code!()` gives the digest of the calling module, so call it where the stage's function is named.

mod closure;
mod crate_index;
mod include;
mod items;
mod lockfile;
mod mentions;
mod module;
mod resolve;
mod script;
#[cfg(test)]
mod tests;
mod tokens;

pub use script::{Settings, export, generate};
