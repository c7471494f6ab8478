//! Downloads, snapshot manifests, file decoding and one reader per publisher.
//!
//! This crate is internal to flow. Its public paths and functions stay from release to release, but
//! its structs and enums may gain fields and variants.

pub mod archive;
pub mod countries;
pub mod decode;
pub mod download;
#[cfg(test)]
mod fixtures;
pub mod manifest;
pub mod reader;
pub mod records;
pub mod typed;
pub mod window;
