//! Downloads, snapshot manifests, file decoding and one reader per publisher.

pub mod countries;
pub mod decode;
#[cfg(test)]
mod fixtures;
pub mod reader;
pub mod records;
