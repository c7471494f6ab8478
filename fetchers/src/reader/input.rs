//! The file and settings that every reader is given.

use super::reading::Wanted;
use crate::decode::{Column, Decoding, NamedFile, ReadError, Table};

/// What every reader is given.
#[derive(Clone, Copy)]
pub(super) struct Input<'a> {
    pub(super) files: &'a [NamedFile],
    pub(super) label: &'a str,
    pub(super) decoding: &'a Decoding,
    pub(super) wanted: &'a Wanted,
}

impl Input<'_> {
    pub(super) fn open(self, expected: &[&str]) -> Result<Table, ReadError> {
        Table::open_files(self.files, self.label, self.decoding, expected)
    }

    pub(super) fn open_columns<const N: usize>(
        self,
        names: [&str; N],
    ) -> Result<(Table, [Column; N]), ReadError> {
        let table = self.open(&names)?;
        let columns = table.require(names)?;
        Ok((table, columns))
    }
}
