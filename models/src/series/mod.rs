//! A series of counts over periods, and the checks that it gets wherever it is fitted.
//!
//! A series is a slice of [`Total`]s that are in order and never overlap. A period that is not
//! among them is unknown, and not zero. Both methods of analysis and the fit to a single file put
//! theirs to [`check`].

pub mod batches;
mod checks;
pub(crate) mod collapse;
mod corrections;
mod settings;
mod total;

pub use checks::{Steps, check};
pub(crate) use corrections::carry_corrections_back;
pub use corrections::take_corrections_off;
pub use settings::Settings;
pub use total::{Total, by_day, from_running_totals, span};
pub(crate) use total::{days_within, runs_where, sum};
