//! The mathematics of flow: pure functions on typed arrays. No I/O and no async.

pub mod age;
pub mod calendar;
pub mod delay;
pub mod error;
pub mod interval;
pub mod random;
pub mod vaccine;
