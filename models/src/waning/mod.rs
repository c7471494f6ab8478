//! The method `waning`, which adds boosters, waning, reinfection and Omicron to the paper's.
//!
//! Each country has a timeline of its own, which ends on its own last date. Omicron's share of
//! infections is a slice with one fraction for each day of it.

mod doses;
mod evidence;
pub mod inputs;
mod signal;

pub use doses::{ByKind, DailyDoses, DoseKind};
pub use evidence::{ReportedCases, Survey, Surveyed};
pub use signal::{CoveredDays, INFECTION_TO_ADMISSION, SignalKind, delay_to_admission};
