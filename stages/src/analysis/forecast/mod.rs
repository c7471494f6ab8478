//! `forecast/COUNTRY`: recent admissions corrected for late reports, and the next four weeks.
//!
//! The rows and the chart also serve `flow forecast`.

pub mod chart;
pub mod rows;
mod section;
mod steps;
mod tables;
mod wiring;

pub use wiring::{Wired, wire};
