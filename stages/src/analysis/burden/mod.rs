//! `burden/COUNTRY`: the hospitalisations and deaths that would follow if everyone were exposed.

mod outcomes;
mod scenarios;
mod section;
mod step;
mod tables;
pub mod waning;
mod wiring;

pub use flow_models::burden::Scenario as Settings;
pub use outcomes::{OUTCOMES, Outcome};
pub use tables::BASELINE;
pub use wiring::{STAGE, Wired, node_of, subject_of, wire};
