//! `severity/…`: the risk of severe, critical and fatal infection by age, one node for each fit.

pub mod correction;
pub mod draws;
pub mod fit;
pub mod ratio;
pub mod rows;
