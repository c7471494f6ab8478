//! `clean` for the method `waning`: each country's signals, doses, cases and surveys.

mod care_homes;
mod cases;
mod caveats;
mod doses;
mod findings;
mod settings;
mod signals;
mod sources;
mod surveys;
mod tables;
mod wiring;

pub use findings::report;
pub use settings::{SignalSettings, SurveySettings};
pub use wiring::{Wired, wire};
