//! One way to read a table, however it was saved.
//!
//! ```no_run
//! use flow_fetchers::decode::{Decoding, ReadError, Table};
//!
//! # fn main() -> Result<(), ReadError> {
//! let path = std::path::Path::new("admissions.csv");
//! let mut table = Table::open(path, "admissions.csv", &Decoding::default(), &["date", "count"])?;
//! let (date, count) = (table.column("date")?, table.column("count")?);
//! while let Some(row) = table.next_row()? {
//!     println!("{} {}", row.date(date)?, row.number(count)?);
//! }
//! # Ok(())
//! # }
//! ```

pub mod ages;
mod archive;
mod columns;
pub mod dates;
mod delimited;
mod encoding;
mod error;
mod file_name;
mod file_set;
mod grid;
mod header;
mod json;
pub mod limits;
mod look_ahead;
mod numbers;
mod origin;
mod parquet;
mod part;
mod placement;
mod rds;
mod row;
mod rows;
mod settings;
mod stream;
mod table;
#[cfg(test)]
mod tests;
mod times;
mod unpack;
mod words;
mod workbook;

pub use ages::Band;
pub(crate) use error::listed;
pub use error::{Choice, ReadError, TotalRows, quoted};
pub use header::key as heading_key;
pub use origin::{Format, NamedFile};
pub use row::{Row, Unit};
pub use settings::{DateOrder, DecimalMark, Decoding, Suppressed};
pub use table::{Column, Table};
pub use words::names_a_total;
pub(crate) use words::{is_missing, is_one_of};
