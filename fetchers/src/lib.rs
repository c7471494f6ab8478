//! Downloads, snapshot manifests, file decoding and one reader per publisher.

pub mod archive;
pub mod countries;
pub mod decode;
pub mod download;
#[cfg(test)]
mod fixtures;
pub mod manifest;
mod mirror;
pub mod reader;
pub mod records;
