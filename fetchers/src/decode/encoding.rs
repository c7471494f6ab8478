//! Character encodings and line ends.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::io::{self, Cursor, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use csv::{ByteRecord, StringRecord};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flow_models::diagnostic::{Diagnostic, Kind};

use super::error::{ReadError, quoted};
use super::origin::Origin;
use super::stream::{Bytes, take};

/// With fewer different words than this, one script is easily taken for another.
const TELLING_WORDS: usize = 8;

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
pub struct CodePage {
    encoding: Option<&'static Encoding>,
    /// One of the words that the guess rests on, if they are few and not in Latin letters.
    doubted_word: Option<String>,
}

impl CodePage {
    pub fn name(&self) -> Option<&'static str> {
        self.encoding.map(Encoding::name)
    }

    /// Tells of the guess, if one was made.
    pub fn assumption(&self) -> Option<Diagnostic> {
        let name = self.name()?;
        let text = format!("not UTF-8, so read as {name}; set `encoding` if that is wrong");
        Some(match &self.doubted_word {
            None => Diagnostic::info(Kind::Assumed, text),
            Some(word) => {
                let text = format!(
                    "{text}, for it is guessed from few words, such as {}",
                    quoted(word)
                );
                Diagnostic::warning(Kind::Assumed, text)
            }
        })
    }

    pub fn learn(&mut self, text: &[u8]) {
        // A sample may end in the middle of a character.
        if str::from_utf8(text).is_err_and(|fault| fault.error_len().is_some()) {
            self.guess(text);
        }
    }

    fn guess(&mut self, text: &[u8]) -> &'static Encoding {
        self.encoding.get_or_insert_with(|| {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(text, false);
            let encoding = detector.guess(None, Utf8Detection::Deny);
            let word = rare_script(text).map(|word| encoding.decode_without_bom_handling(word).0);
            self.doubted_word = word.map(Cow::into_owned);
            encoding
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
        // Many characters of the East Asian code pages are by chance a two-byte letter in UTF-8.
        let is_east_asian = self.encoding.is_some_and(|it| !it.is_single_byte());
        let record = match StringRecord::from_byte_record(record) {
            Ok(text) if !is_east_asian || text.as_slice().is_ascii() => return text,
            Ok(text) => text.into_byte_record(),
            Err(fault) => fault.into_byte_record(),
        };
        let encoding = self.guess(record.as_slice());
        let is_utf8 =
            |text: &str| encoding.is_single_byte() || text.chars().all(|it| it.len_utf8() != 2);
        let cells = record.iter().map(|cell| match str::from_utf8(cell) {
            Ok(text) if is_utf8(text) => Cow::Borrowed(text),
            _ => encoding.decode_without_bom_handling(cell).0,
        });
        cells.collect()
    }
}

/// The longest of the words in `text` that are mostly not ASCII, if there are only a few of them.
fn rare_script(text: &[u8]) -> Option<&[u8]> {
    let is_foreign = |word: &&[u8]| {
        let foreign = word.iter().filter(|byte| !byte.is_ascii()).count();
        foreign > 1 && 2 * foreign >= word.len() && !word.windows(2).any(|pair| pair.is_ascii())
    };
    // No code page has a byte below `@` within a character.
    let words = BTreeSet::from_iter(text.split(|&byte| byte < b'@').filter(is_foreign));
    let are_few = words.len() < TELLING_WORDS;
    words
        .into_iter()
        .max_by_key(|word| word.len())
        .filter(|_| are_few)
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
