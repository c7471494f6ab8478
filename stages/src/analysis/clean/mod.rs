//! `clean`: each country's population, deaths and doses as complete series.

mod care_homes;
mod death_sources;
mod deaths;
mod dose_pool;
mod dose_rows;
mod doses;
mod population;
mod product_names;
mod section;
mod settings;
mod tables;
pub mod waning;
mod wiring;

pub use section::daily_deaths;
pub use settings::{DeathSettings, DoseSettings};
pub use wiring::{Wired, wire};
