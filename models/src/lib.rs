//! The mathematics of flow: pure functions on typed arrays. No I/O and no async.

pub mod age;
pub mod burden;
pub mod calendar;
pub mod deaths;
pub mod delay;
pub mod doses;
pub mod error;
pub mod immunity;
pub mod interval;
pub mod population;
pub mod protection;
pub mod random;
pub mod rates;
pub mod repair;
pub mod ride;
pub mod severity;
pub mod simd;
pub mod synthetic;
pub mod vaccine;
pub mod variants;
