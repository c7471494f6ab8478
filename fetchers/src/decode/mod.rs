//! One way to read a table, however it was saved.

mod error;

pub use error::{ReadError, quoted};
