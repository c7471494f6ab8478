//! `history`: the analysis as of each of several dates, and how its infections were later revised.

mod comparison;
mod infections;
mod page;
mod revisions;
mod step;
mod tables;

pub(crate) use comparison::{Analysed, Comparison};
pub use revisions::{AsOf, CAVEAT, Course, Revisions};
pub(crate) use step::{Compare, Dated, States};
