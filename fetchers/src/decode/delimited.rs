//! Streaming the rows of a text table, in any encoding and with any separator.

use std::io::{self, Cursor, Read};

use csv::{ByteRecord, ReaderBuilder, StringRecord};

use super::encoding::CodePage;
use super::error::ReadError;
use super::header::{Fit, Header};
use super::limits;
use super::origin::Origin;
use super::stream::{Bytes, take};

const SAMPLE_BYTES: usize = 256 << 10;
const BUFFER_BYTES: usize = 64 << 10;

/// The rows below the header.
pub struct Delimited {
    reader: csv::Reader<Metered>,
    /// `None` only while a row is being read into it.
    record: Option<StringRecord>,
    pub code_page: CodePage,
    lines_above: u64,
    ignores_quotes: bool,
    pub separator: u8,
    pub line: u64,
}

impl Delimited {
    /// Finds the header of `text`, and stops below it or, if `from_top`, before the first line.
    pub fn open(
        origin: &Origin,
        mut text: Bytes,
        expected: &[&str],
        from_top: bool,
    ) -> Result<(Self, Header), ReadError> {
        let sample = take(&mut text, SAMPLE_BYTES).map_err(|cause| origin.failed(&cause))?;
        let mut code_page = CodePage::default();
        let (start, separator, header) = find_header(origin, &sample, expected, &mut code_page)?;
        origin.format.borrow_mut().separator = Some(separator.into());
        // Tables that programs write with tabs and bare headings do not quote, so a quote in one
        // of their cells is a slip of whoever typed that cell.
        let ignores_quotes =
            origin.allows_ragged_rows && separator == b'\t' && sample.get(start) != Some(&b'"');
        let mut sample = Cursor::new(sample);
        sample.set_position(if from_top { 0 } else { start as u64 });
        let metered = Metered {
            // With a last line feed, only a row inside an open quote meets the end of the file.
            bytes: Box::new(sample.chain(text).chain(&b"\n"[..])),
            since_row: 0,
            ended: false,
        };
        let mut rows = Self {
            reader: parser(separator)
                .quoting(!ignores_quotes)
                .buffer_capacity(BUFFER_BYTES)
                .from_reader(metered),
            record: None,
            code_page,
            lines_above: if from_top { 0 } else { header.line - 1 },
            ignores_quotes,
            separator,
            line: 0,
        };
        if !from_top {
            rows.advance(origin)?;
        }
        Ok((rows, header))
    }

    /// Moves to the next row; false at the end.
    pub fn advance(&mut self, origin: &Origin) -> Result<bool, ReadError> {
        let mut record = self.record.take().unwrap_or_default().into_byte_record();
        let start = self.reader.position().line();
        self.line = self.lines_above + start;
        self.reader.get_mut().since_row = 0;
        let more = self.reader.read_byte_record(&mut record).map_err(|cause| {
            match cause.kind() {
                csv::ErrorKind::Io(cause) => origin.failed(cause),
                _ => origin.unreadable(cause),
            }
            .on_line(self.line)
        })?;
        if !more {
            return Ok(false);
        }
        let end = self.reader.position().line();
        let mut swallows_rows = false;
        if end > start + 1 {
            // The parser skips empty lines, so count back from the row's end.
            let breaks = memchr::memchr_iter(b'\n', record.as_slice()).count() as u64;
            let closed = u64::from(!self.reader.get_ref().ended);
            self.line = self.lines_above + end - closed - breaks;
            swallows_rows = breaks > 0 && self.holds_rows(&record);
        }
        if swallows_rows || self.reader.get_ref().ended {
            let hint = "close or remove the quote; if the file was cut short, fetch it again";
            let error = origin.error("a quote opens here and is not closed in this row", hint);
            return Err(error.on_line(self.line));
        }
        self.record = Some(self.code_page.decode(record));
        Ok(true)
    }

    /// Whether two stray quotes have made one cell of what were rows.
    fn holds_rows(&self, record: &ByteRecord) -> bool {
        record.len() > 1
            && record.iter().any(|cell| {
                let mut lines = cell.split(|&byte| byte == b'\n').skip(1);
                lines.any(|line| {
                    memchr::memchr_iter(self.separator, line).count() >= record.len() - 1
                })
            })
    }

    pub fn width(&self) -> usize {
        self.record.as_ref().map_or(0, StringRecord::len)
    }

    pub fn cell(&self, index: usize) -> &str {
        let cell = self.record.as_ref().and_then(|record| record.get(index));
        match cell.unwrap_or_default() {
            cell if self.ignores_quotes => cell.trim_matches('"'),
            cell => cell,
        }
    }
}

fn parser(separator: u8) -> ReaderBuilder {
    let mut builder = ReaderBuilder::new();
    builder
        .delimiter(separator)
        .has_headers(false)
        .flexible(true);
    builder
}

/// The header's offset in `sample`, its separator and its cells.
fn find_header(
    origin: &Origin,
    sample: &[u8],
    expected: &[&str],
    code_page: &mut CodePage,
) -> Result<(usize, u8, Header), ReadError> {
    refuse_other_content(origin, sample)?;
    code_page.learn(sample);
    let separators = match origin.decoding.separator {
        None => vec![b',', b';', b'\t', b'|'],
        Some(sign) if sign.is_ascii() && !matches!(sign, '"' | '\n' | '\r') => vec![sign as u8],
        Some(sign) => {
            let problem = format!("{sign:?} cannot separate cells");
            return Err(origin.error(problem, r#"set `separator` to one such as ";" or "\t""#));
        }
    };
    let starts: Vec<usize> = std::iter::once(0)
        .chain(memchr::memchr_iter(b'\n', sample).map(|end| end + 1))
        .take(limits::TITLE_LINES + 1)
        .collect();
    let mut best = (Fit::default(), 0, b',', Header::default());
    for separator in separators {
        let mut reader = parser(separator).from_reader(Cursor::new(sample));
        let mut above = Vec::new();
        // Each line is parsed afresh, so that a stray quote in a title hides nothing.
        for (line, &start) in (1..).zip(&starts) {
            let mut record = ByteRecord::new();
            let mut position = csv::Position::new();
            position.set_byte(start as u64);
            let parsed = sample.get(start).is_some_and(|&byte| byte != b'\n')
                && reader.seek(position).is_ok()
                && reader.read_byte_record(&mut record).unwrap_or(false);
            if !parsed {
                continue;
            }
            let cells: Vec<String> = code_page.decode(record).iter().map(Into::into).collect();
            let fit = Fit::of(&cells, expected);
            if fit > best.0 {
                best = (fit, start, separator, Header::new(line, &cells, &above));
            }
            if fit > Fit::default() {
                above = cells;
            }
        }
    }
    if best.0 == Fit::default() {
        return Err(origin.error("is empty", "fetch or save the file again"));
    }
    if sample.len() == SAMPLE_BYTES && !sample[best.1..].contains(&b'\n') {
        return Err(origin
            .failed(&too_long("the header", SAMPLE_BYTES))
            .on_line(best.3.line));
    }
    Ok((best.1, best.2, best.3))
}

fn refuse_other_content(origin: &Origin, sample: &[u8]) -> Result<(), ReadError> {
    let start = String::from_utf8_lossy(&sample[..sample.len().min(1024)]).to_lowercase();
    let start = start.trim_start();
    let markup = ["<!doctype", "<html", "<?xml", "<head", "<body", "<!--"];
    let (what, hint) = if markup.iter().any(|tag| start.starts_with(tag)) {
        let hint = "the address may lead to a login, error or preview page; use the file's own";
        ("is an HTML or XML page, not a table", hint)
    } else if start.matches('\0').count() * 50 > start.len() {
        (
            "is not text",
            "save the table as CSV or xlsx, or set `encoding`",
        )
    } else {
        return Ok(());
    };
    Err(origin.error(what, hint))
}

/// Stops a row that never ends.
struct Metered {
    bytes: Bytes,
    since_row: usize,
    ended: bool,
}

impl Read for Metered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.since_row > limits::LINE_BYTES {
            return Err(too_long("this row", limits::LINE_BYTES));
        }
        let count = self.bytes.read(buffer)?;
        self.since_row += count;
        self.ended = count == 0;
        Ok(count)
    }
}

fn too_long(what: &str, limit: usize) -> io::Error {
    let problem = format!(
        "{what} is longer than the limit of {} kB, or a quote is left open",
        limit >> 10
    );
    io::Error::new(io::ErrorKind::FileTooLarge, problem)
}
