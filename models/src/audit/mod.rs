//! Checks every cleaned input against what must be true of it.
//!
//! A file can be well formed and still be wrong, so each input is asked the same five questions.
//!
//! | Question | For instance |
//! |---|---|
//! | Are its units right? | There are no more first doses than people. |
//! | Is it in order? | Running totals rise, and new counts do not only rise. |
//! | Does it span the analysis in each band? | No age's doses stop while the others' go on. |
//! | How much was set aside or assumed? | Few deaths are of unknown age. |
//! | Does it agree with the other inputs? | Deaths by age add up to the all-age series. |
//!
//! A check measures how far an input departs, and `limits.rs` and `waning_limits.rs` say what is too
//! far. The checks take plain series, so any method can use them, and they change no data.

mod deaths;
mod doses;
mod infections;
mod limits;
mod record;
mod sequences;
mod series;
#[cfg(test)]
mod tests;
pub(crate) mod waning_limits;

pub use doses::Reported;
pub(crate) use limits::{DAYS_TO_SECOND_DOSE, DAYS_UNDER_WAY};
pub use limits::{DISPLACED_SHARE, ENOUGH_SEQUENCES, NEGLIGIBLE_SHARE, TAKEN_OVER_SHARE};
pub use record::Audit;
