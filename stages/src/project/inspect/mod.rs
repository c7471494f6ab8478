//! `flow inspect`: what flow sees in a file, a source entry for it, and the totals that gives.

mod entry;
mod guess;
mod inspection;
mod known;
mod levels;
mod names;
mod population;
mod sample;
mod splits;
mod time;
mod totals;
mod values;
mod words;

pub use flow_fetchers::decode::{Choice, Format};
pub use inspection::{Inspection, Problem, Request, Seen, inspect};
pub use sample::{ColumnSummary, Looks};
pub use totals::Total;
