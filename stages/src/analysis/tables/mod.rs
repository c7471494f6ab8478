//! `tables/NAME`: the results of whichever stages run, as `NAME.csv` and `NAME.parquet`.

mod marks;
mod repairs;
mod wiring;

pub use marks::mark_folder;
pub use wiring::Tables;
