//! `tables/NAME`: a stage's results for all countries, as `NAME.csv` and `NAME.parquet`.

mod cleaned;
mod estimated;
mod fitted;
pub mod marks;
mod write;

pub use write::{Params, Spec};

/// Every table by country.
pub fn all() -> Vec<Spec> {
    [cleaned::specs(), fitted::specs(), estimated::specs()]
        .into_iter()
        .flatten()
        .collect()
}

/// Whether a part is the one `wanted`, or one of them if that ends in a space.
pub fn is_part(name: &str, wanted: &str) -> bool {
    name == wanted || (wanted.ends_with(' ') && name.starts_with(wanted))
}
