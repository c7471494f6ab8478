//! `tables/NAME`: a stage's results for all countries, as `NAME.csv` and `NAME.parquet`.

mod checked;
mod cleaned;
pub mod companions;
mod estimated;
mod fitted;
pub mod marks;
pub mod severity;
mod write;

pub use write::{Params, Spec, publish, write_formats};

/// Every table by country.
pub fn all() -> Vec<Spec> {
    [
        cleaned::specs(),
        fitted::specs(),
        estimated::specs(),
        checked::specs(),
        companions::specs(),
    ]
    .into_iter()
    .flatten()
    .collect()
}

/// Whether a part is the one `wanted`, or one of them if that ends in a space.
pub fn is_part(name: &str, wanted: &str) -> bool {
    name == wanted || (wanted.ends_with(' ') && name.starts_with(wanted))
}
