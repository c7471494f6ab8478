//! Downloads, snapshot manifests, file decoding and one reader per publisher.

pub mod countries;
pub mod decode;
pub mod reader;
pub mod records;
