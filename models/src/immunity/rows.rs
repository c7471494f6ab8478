//! Rows of one number per draw, laid out for vector loads.

use std::ops::{Deref, DerefMut};

/// Rows are padded to a multiple of this: two of the widest vectors.
const PADDING: usize = 16;

/// A cache line holds this many numbers. A load that straddles two lines costs double.
const LINE: usize = 8;

/// Zeros to begin with, starting on a cache line.
pub struct Row {
    values: Vec<f64>,
    start: usize,
}

impl Row {
    pub fn new(draws: usize) -> Self {
        Self::several(draws, 1)
    }

    /// Makes room for `rows` rows of `draws` values.
    pub fn several(draws: usize, rows: usize) -> Self {
        let len = draws.next_multiple_of(PADDING) * rows;
        let mut values = vec![0.0; len + LINE];
        let start = values
            .as_ptr()
            .align_offset(LINE * size_of::<f64>())
            .min(LINE);
        values.truncate(start + len);
        Self { values, start }
    }

    pub fn of(draws: usize, values: impl IntoIterator<Item = f64>) -> Self {
        let mut row = Self::new(draws);
        row.iter_mut()
            .zip(values)
            .for_each(|(cell, value)| *cell = value);
        row
    }
}

impl Deref for Row {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        &self.values[self.start..]
    }
}

impl DerefMut for Row {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.values[self.start..]
    }
}
