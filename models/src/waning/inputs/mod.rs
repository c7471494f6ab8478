//! From what publishers report to what the method `waning` takes.
//!
//! Every function says in an [`Audit`](crate::audit::Audit) what it dropped or assumed.

mod cases;
pub mod doses;
pub mod omicron;
pub mod signals;
pub mod surveys;
#[cfg(test)]
mod tests;

pub use crate::caveat::{Caveat, CaveatKind};
#[doc(hidden)]
pub use crate::{
    audit::Audit as Findings,
    series::{Total, from_running_totals},
};
pub use cases::daily_cases;
