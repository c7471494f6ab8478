//! Character encodings and line ends.

use std::borrow::Cow;
use std::io::{self, Cursor, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use csv::{ByteRecord, StringRecord};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::error::{ReadError, quoted};
use super::origin::Origin;
use super::stream::{Bytes, take};

/// `bytes` with LF line ends, in UTF-8 or in a code page that [`CodePage`] will guess.
pub fn text(origin: &Origin, bytes: Bytes) -> Result<Bytes, ReadError> {
    Ok(Box::new(LineFeeds {
        bytes: transcoded(origin, bytes)?,
        after_return: false,
    }))
}

/// `bytes` as UTF-8 if their encoding is set, marked or plainly UTF-16; else as they are.
fn transcoded(origin: &Origin, mut bytes: Bytes) -> Result<Bytes, ReadError> {
    let start = take(&mut bytes, 64).map_err(|cause| origin.failed(&cause))?;
    let zeros = |offset| {
        start
            .iter()
            .skip(offset)
            .step_by(2)
            .filter(|&&b| b == 0)
            .count()
    };
    let encoding = match &origin.decoding.encoding {
        Some(label) => Some(
            Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
                origin.error(
                    format!("there is no encoding {}", quoted(label)),
                    r#"set `encoding` to one such as "utf-8", "utf-16le" or "windows-1252""#,
                )
            })?,
        ),
        None if zeros(0) == 0 && zeros(1) * 4 > start.len() => Some(UTF_16LE),
        None if zeros(1) == 0 && zeros(0) * 4 > start.len() => Some(UTF_16BE),
        None => None,
    };
    let marked = Encoding::for_bom(&start).map(|(encoding, _)| encoding);
    origin.format.borrow_mut().encoding = marked.or(encoding).map(Encoding::name);
    let mut builder = DecodeReaderBytesBuilder::new();
    builder
        .encoding(encoding)
        .bom_override(true)
        .strip_bom(true)
        .utf8_passthru(true);
    Ok(Box::new(builder.build(Cursor::new(start).chain(bytes))))
}

/// The code page for rows that are not UTF-8, guessed from the first such text.
#[derive(Default)]
pub struct CodePage(Option<&'static Encoding>);

impl CodePage {
    pub fn name(&self) -> Option<&'static str> {
        self.0.map(Encoding::name)
    }

    pub fn learn(&mut self, text: &[u8]) {
        // A sample may end in the middle of a character.
        if str::from_utf8(text).is_err_and(|fault| fault.error_len().is_some()) {
            self.guess(text);
        }
    }

    fn guess(&mut self, text: &[u8]) -> &'static Encoding {
        self.0.get_or_insert_with(|| {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(text, false);
            detector.guess(None, Utf8Detection::Deny)
        })
    }

    /// Decodes a whole file at once.
    pub fn decode_all(&mut self, bytes: Vec<u8>) -> String {
        String::from_utf8(bytes).unwrap_or_else(|fault| {
            let bytes = fault.as_bytes();
            (self.guess(bytes).decode_without_bom_handling(bytes).0).into_owned()
        })
    }

    pub fn decode(&mut self, record: ByteRecord) -> StringRecord {
        StringRecord::from_byte_record(record).unwrap_or_else(|fault| {
            let record = fault.into_byte_record();
            let encoding = self.guess(record.as_slice());
            let cells = record.iter().map(|cell| match str::from_utf8(cell) {
                Ok(text) => Cow::Borrowed(text),
                Err(_) => encoding.decode_without_bom_handling(cell).0,
            });
            cells.collect()
        })
    }
}

/// Turns CRLF and CR into LF, so that lines are counted alike in every file.
struct LineFeeds {
    bytes: Bytes,
    after_return: bool,
}

impl Read for LineFeeds {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.bytes.read(buffer)?;
            let (mut from, mut kept) = (0, 0);
            while from < count {
                if std::mem::take(&mut self.after_return) && buffer[from] == b'\n' {
                    from += 1;
                }
                let found = memchr::memchr(b'\r', &buffer[from..count]);
                let length = found.map_or(count - from, |offset| offset + 1);
                buffer.copy_within(from..from + length, kept);
                (from, kept) = (from + length, kept + length);
                if found.is_some() {
                    buffer[kept - 1] = b'\n';
                    self.after_return = true;
                }
            }
            if kept > 0 || count == 0 {
                return Ok(kept);
            }
        }
    }
}

pub fn note_of_guess(name: &str) -> String {
    format!("not UTF-8, so read as {name}; set `encoding` if that is wrong")
}
