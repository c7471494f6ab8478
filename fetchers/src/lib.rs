//! Downloads, snapshot manifests, file decoding and one reader per publisher.

pub mod records;
