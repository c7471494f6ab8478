//! Taking a table out of its compression, and out of a zip or tar archive.

mod compression;
mod members;
mod names;
mod opened;
mod tar;
mod zip;

pub use self::tar::is_tar;
pub use self::zip::{MARK as ZIP, check_workbook};
pub use compression::is_compressed;
pub use members::unpack_members;
pub use names::UNPACK;
pub use opened::{Unpacked, table};
