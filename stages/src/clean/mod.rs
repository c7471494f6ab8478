//! The stage `clean`: population, deaths and doses.

pub mod deaths;
pub mod dose_pool;
pub mod doses;
pub mod population;
