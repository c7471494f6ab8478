//! The stage `clean`: population, deaths and doses.

mod death_sources;
pub mod deaths;
pub mod dose_pool;
pub mod doses;
pub mod population;
