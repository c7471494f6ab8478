//! The risks per infection that the analysis draws from. This stage has no nodes of its own.

mod risk;
mod settings;
mod wiring;

pub use risk::Risk;
pub use settings::{Rates, RatesFrom};
pub use wiring::{Wired, wire};
