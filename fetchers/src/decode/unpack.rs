//! Telling a table's format from its content.

use std::io::Read;

use super::archive::{self, UNPACK, Unpacked, ZIP};
use super::error::ReadError;
use super::origin::{FETCH_AGAIN, Origin};
use super::stream::{Bytes, Limited, peek};
use super::{encoding, limits};

/// A file's unpacked content. Text and JSON have LF line ends, and are no longer in UTF-16.
pub enum Content {
    Text(Bytes),
    Json(Vec<u8>),
    Rds(Vec<u8>),
    /// This is the stream that follows the first line of an R workspace.
    Workspace(Vec<u8>),
    Parquet(Vec<u8>),
    Workbook(Vec<u8>),
}

/// Formats that are not read: their first bytes, their name and the next step.
const FOREIGN: &[(&[u8], &str, &str)] = &[
    (b"7z\xbc\xaf", "a 7z archive", UNPACK),
    (b"Rar!\x1a", "a RAR archive", UNPACK),
    (b"\x28\xb5\x2f\xfd", "a Zstandard archive", UNPACK),
    (b"PK\x05\x06", "an empty archive", FETCH_AGAIN),
    (
        b"\xd0\xcf\x11\xe0",
        "an xls or password-protected workbook",
        RESAVE,
    ),
    (b"%PDF", "a PDF document", RESAVE),
    (b"ARROW1", "an Arrow or Feather file", RESAVE),
    (b"RDA2\nA\n", "an R workspace saved as text", RESAVE_IN_R),
    (b"RDA3\nA\n", "an R workspace saved as text", RESAVE_IN_R),
    (
        b"version https://git-lfs",
        "a Git LFS pointer",
        "fetch the file that it points to",
    ),
];
const RESAVE: &str = "save the table as CSV, xlsx or Parquet";
const RESAVE_IN_R: &str = "save it again without `ascii = TRUE`";
const R_STREAM: &[u8] = b"X\n\0\0\0";

/// How many bytes are enough to tell any format.
const TELLING_BYTES: usize = 512;

pub fn unpack(origin: &Origin) -> Result<Content, ReadError> {
    let Unpacked { mut bytes, limit } = archive::table(origin)?;
    let in_memory = limit.min(limits::IN_MEMORY_BYTES);
    let failed = |cause| origin.failed(&cause);
    let whole = |bytes: Bytes| {
        let mut all = Vec::new();
        let read = Limited::new(bytes, in_memory).read_to_end(&mut all);
        read.map(|_| all).map_err(failed)
    };
    let start = peek(&mut bytes, TELLING_BYTES).map_err(failed)?;
    refuse_foreign(origin, &start)?;
    let (kind, content) = match &start[..] {
        [b'R', b'D', b'X', _, b'\n', rest @ ..] if rest.starts_with(R_STREAM) => {
            let mut all = whole(bytes)?;
            all.drain(..start.len() - rest.len());
            ("R workspace", Content::Workspace(all))
        }
        _ if start.starts_with(R_STREAM) => ("RDS", Content::Rds(whole(bytes)?)),
        // A heading could start with the same letters, but no control character would follow.
        [b'P', b'A', b'R', b'1', 0..=8 | 14..=31, ..] => {
            ("Parquet", Content::Parquet(whole(bytes)?))
        }
        _ if start.starts_with(ZIP) => {
            let all = whole(bytes)?;
            archive::check_workbook(origin, &all, in_memory)?;
            ("xlsx workbook", Content::Workbook(all))
        }
        _ => {
            let mut text = encoding::text(origin, bytes)?;
            match is_json(&peek(&mut text, TELLING_BYTES).map_err(failed)?) {
                true => ("JSON", Content::Json(whole(text)?)),
                false => ("text", Content::Text(text)),
            }
        }
    };
    origin.format.borrow_mut().kind = kind;
    Ok(content)
}

fn refuse_foreign(origin: &Origin, start: &[u8]) -> Result<(), ReadError> {
    if archive::is_compressed(start) || archive::is_tar(start) {
        return Err(origin.error("is an archive within an archive", UNPACK));
    }
    match FOREIGN.iter().find(|kind| start.starts_with(kind.0)) {
        Some((_, name, hint)) => {
            Err(origin.error(format!("is {name}, which cannot be read"), *hint))
        }
        None => Ok(()),
    }
}

/// A title such as `[Draft]` also starts with a bracket, so the second sign counts too.
fn is_json(start: &[u8]) -> bool {
    let mut signs = start.iter().filter(|byte| !byte.is_ascii_whitespace());
    matches!(
        (signs.next(), signs.next()),
        (Some(b'{'), Some(b'"' | b'}')) | (Some(b'['), Some(b'"' | b'{' | b'[' | b']'))
    )
}
