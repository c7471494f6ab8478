//! Bounds well above any real file, so that a broken one is refused before it fills the machine.

/// Bytes that a streamed text table may unpack to.
pub const UNPACKED_BYTES: u64 = 32 << 30;

/// Bytes that an R, JSON or Parquet file or a workbook may unpack to; these are held in memory.
pub const IN_MEMORY_BYTES: u64 = 512 << 20;

/// How many times its own size a file may unpack to, beyond [`ALWAYS_UNPACKED_BYTES`].
pub const UNPACKING_RATIO: u64 = 300;

/// What any file may unpack to, however small it is.
pub const ALWAYS_UNPACKED_BYTES: u64 = 64 << 20;

/// Bytes in one row of a text table.
pub const LINE_BYTES: usize = 1 << 20;

/// Lines that may stand above the header.
pub const TITLE_LINES: usize = 50;

/// Cells in one sheet of a workbook, or in a JSON table.
pub const SHEET_CELLS: usize = 20_000_000;

/// Days from a series' first date to its last: 20 years.
pub const SPAN_DAYS: i32 = 7305;

/// Cells in a Parquet file.
pub const PARQUET_CELLS: usize = 50_000_000;

/// Files in one source.
pub const FILES: usize = 10_000;

/// Titles that are remembered, to be offered for `section`.
pub(super) const TITLES: usize = 200;
