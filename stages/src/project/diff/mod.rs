//! Two runs side by side: what differs, how the results moved, and how much of that is due to what.

mod attribute;
mod changes;
mod compare;
mod moves;

pub use changes::Change;
pub use compare::Diff;
pub use moves::Move;

pub use super::record::read_record;
