//! Takes a frame's plain text columns out of the stream before rds2rust sees it.
//!
//! That crate allocates twice for each cell, which is nearly all the time of reading a large frame.
//! Strings are never the target of a reference, so the rest of the stream means the same without them.

use std::collections::BTreeMap;

use crate::decode::grid::Cells;
use crate::decode::words::trimmed;

// The type is the lowest byte of an item's flags.
const SYMBOL: u32 = 1;
const PAIR: u32 = 2;
const STRING: u32 = 9;
const LOGICALS: u32 = 10;
const INTEGERS: u32 = 13;
const REALS: u32 = 14;
const STRINGS: u32 = 16;
const LIST: u32 = 19;
const COMPACT: u32 = 238;
const NULL: u32 = 254;
const REFERENCE: u32 = 255;

const HAS_ATTRIBUTES: u32 = 1 << 9;
const HAS_TAG: u32 = 1 << 10;
const BYTES_OR_LATIN1: u32 = 0b110 << 12;
const MISSING: u32 = u32::MAX;

/// A stream, split in two.
#[derive(Default)]
pub struct Split {
    /// The stream with empty vectors in the place of `columns`.
    pub rest: Vec<u8>,
    /// The cells of each column are kept under the column's position in the data frame.
    pub columns: BTreeMap<usize, Cells>,
    /// How many columns the frame says it has.
    pub width: Option<usize>,
}

/// From the first item that is unusual or damaged, everything is left in the stream.
pub fn split(bytes: &[u8]) -> Split {
    let mut split = Split::default();
    let (mut stream, mut uncopied) = (Stream(bytes), bytes);
    split.width = stream.list_length();
    for position in 0..split.width.unwrap_or(0) {
        let before = stream;
        if let Some(cells) = stream.text_column() {
            split.columns.insert(position, cells);
            (split.rest).extend(&uncopied[..uncopied.len() - before.0.len()]);
            (split.rest).extend([STRINGS, 0].map(u32::to_be_bytes).as_flattened());
            uncopied = stream.0;
        } else {
            stream = before;
            if stream.skip().is_none() {
                break;
            }
        }
    }
    split.rest.extend(uncopied);
    split
}

/// How many columns the frame at `position` in a workspace says it has, if it can be reached.
pub fn width_in_workspace(bytes: &[u8], position: usize) -> Option<usize> {
    let mut stream = Stream(bytes);
    stream.pass_header()?;
    for index in 0..=position {
        (stream.word()? == PAIR | HAS_TAG).then_some(())?;
        // The object's name comes first, and then the object.
        stream.skip()?;
        if index < position {
            stream.skip()?;
        }
    }
    stream.list()
}

#[derive(Clone, Copy)]
struct Stream<'a>(&'a [u8]);

impl<'a> Stream<'a> {
    fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    fn word(&mut self) -> Option<u32> {
        Some(u32::from_be_bytes(self.take(4)?.try_into().ok()?))
    }

    fn length(&mut self) -> Option<usize> {
        usize::try_from(self.word()?.cast_signed()).ok()
    }

    /// Passes the file's header, if a list follows it.
    fn list_length(&mut self) -> Option<usize> {
        self.pass_header()?;
        self.list()
    }

    fn pass_header(&mut self) -> Option<()> {
        self.take("X\n".len())?;
        let [version, _writer, _oldest_reader] = [self.word()?, self.word()?, self.word()?];
        if version == 3 {
            let encoding = self.length()?;
            self.take(encoding)?;
        }
        Some(())
    }

    /// Reads the length of the list that starts here.
    fn list(&mut self) -> Option<usize> {
        (self.word()? & 0xff == LIST).then(|| self.length())?
    }

    /// Reads the bytes that follow a string's flags. A missing string is empty.
    fn string(&mut self) -> Option<&'a [u8]> {
        match self.word()? {
            MISSING => Some(&[]),
            length => self.take(length as usize),
        }
    }

    /// A vector of UTF-8 strings without attributes.
    fn text_column(&mut self) -> Option<Cells> {
        (self.word()? == STRINGS).then_some(())?;
        let (mut text, mut spans) = (String::new(), Vec::new());
        let (mut last, mut span): (&[u8], _) = (&[], [0, 0]);
        for _ in 0..self.length()? {
            let flags = self.word()?;
            (flags & (0xfff | BYTES_OR_LATIN1) == STRING).then_some(())?;
            let cell = self.string()?;
            if cell != last {
                let start = text.len().try_into().ok()?;
                text += trimmed(str::from_utf8(cell).ok()?);
                (last, span) = (cell, [start, text.len().try_into().ok()?]);
            }
            spans.push(span);
        }
        Some(Cells::Joined { text, spans })
    }

    /// Passes one item with all that it holds, counting what is owed so that nesting needs no stack.
    fn skip(&mut self) -> Option<()> {
        let mut owed = 1_usize;
        while owed > 0 {
            let flags = self.word()?;
            let has = |bit| usize::from(flags & bit != 0);
            let within = match flags & 0xff {
                NULL => 0,
                REFERENCE if flags > REFERENCE => 0,
                STRING => self.string().map(|_| 0)?,
                SYMBOL => 1,
                COMPACT => 3,
                PAIR => has(HAS_ATTRIBUTES) + has(HAS_TAG) + 2,
                STRINGS | LIST => self.length()? + has(HAS_ATTRIBUTES),
                kind @ (LOGICALS | INTEGERS | REALS) => {
                    let size = if kind == REALS { 8 } else { 4 };
                    let bytes = self.length()?.checked_mul(size)?;
                    self.take(bytes).map(|_| has(HAS_ATTRIBUTES))?
                }
                _ => return None,
            };
            owed = owed.checked_add(within)? - 1;
        }
        Some(())
    }
}
