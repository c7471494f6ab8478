//! The potential of a wave: what would follow if everyone were infected (Boennec et al. 2021).

mod country;
mod equations;
mod parameters;
#[cfg(test)]
mod tests;
mod waning;

pub use country::{Country, Estimate, estimate};
pub use equations::{Ages, Case, Tally, move_infected};
pub use parameters::{Parameters, PastInfections, Vaccine};
pub use waning::estimate_with_waning;
