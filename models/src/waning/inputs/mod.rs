//! From what publishers report to what the method `waning` takes.
//!
//! Every function says in [`Findings`] what it dropped or assumed.

pub mod doses;
mod findings;
pub mod omicron;
pub mod signals;
pub mod surveys;
#[cfg(test)]
mod tests;
mod totals;

pub use findings::{Caveat, CaveatKind, Findings};
pub use totals::{Total, daily_cases, from_running_totals};
