//! A response's body, streamed to the store's door and judged before it is let in.

use std::io::Write;

use flow_cache::{BlobWriter, Digest, Store};
use reqwest::Response;
use reqwest::header::TRANSFER_ENCODING;

use super::error::Cause;
use super::http;
use super::limits::Limits;
use super::pin::Pin;

/// How much of a body's start shows what kind of file it is.
const HEAD: usize = 1024;

/// Dropping a body stores nothing.
pub(super) struct Body {
    writer: BlobWriter,
    bytes: u64,
    head: Vec<u8>,
    last_byte: u8,
    /// Without a length or chunks, a broken connection looks like the file's end.
    end_is_certain: bool,
}

impl Body {
    pub async fn receive(
        mut response: Response,
        limits: &Limits,
        store: &Store,
    ) -> Result<Self, Cause> {
        let announced = response.content_length();
        if announced.is_some_and(|bytes| bytes > limits.max_bytes) {
            return Err(Cause::TooLarge(limits.max_bytes));
        }
        let chunked = response.headers().contains_key(TRANSFER_ENCODING);
        let mut body = Self {
            writer: store.writer()?,
            bytes: 0,
            head: Vec::new(),
            last_byte: 0,
            end_is_certain: announced.is_some() || chunked,
        };
        loop {
            match response.chunk().await {
                Ok(Some(chunk)) if body.bytes + chunk.len() as u64 > limits.max_bytes => {
                    return Err(Cause::TooLarge(limits.max_bytes));
                }
                Ok(Some(chunk)) => body
                    .append(&chunk)
                    .map_err(flow_cache::Error::io("write to the cache", store.root()))?,
                Ok(None) => return Ok(body),
                Err(error) => {
                    return Err(
                        http::timeout(&error, limits).unwrap_or(Cause::CutShort(body.bytes))
                    );
                }
            }
        }
    }

    fn append(&mut self, chunk: &[u8]) -> std::io::Result<()> {
        self.bytes += chunk.len() as u64;
        self.head.extend(chunk.iter().take(HEAD - self.head.len()));
        self.last_byte = chunk.last().copied().unwrap_or(self.last_byte);
        self.writer.write_all(chunk)
    }

    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Stores the body if it has the pinned hash. The other checks only explain a mismatch.
    pub fn keep_if_pinned(mut self, expected: Pin, size: Option<u64>) -> Result<Digest, Cause> {
        let found = expected.of_written(&mut self.writer)?;
        if found == expected {
            Ok(self.writer.finish()?)
        } else if is_markup(&self.head) {
            Err(Cause::WebPage)
        } else if !self.end_is_certain && size.is_some_and(|size| self.bytes < size) {
            Err(Cause::CutShort(self.bytes))
        } else {
            Err(Cause::WrongHash { expected, found })
        }
    }

    /// Where the end is uncertain, text must end with a whole line. A cut that falls between two
    /// lines passes, and is left to the caller's check on shrinking.
    pub fn keep_if_data(self) -> Result<Digest, Cause> {
        let is_text = !self.head.contains(&0);
        if self.bytes == 0 {
            Err(Cause::Empty)
        } else if is_markup(&self.head) {
            Err(Cause::WebPage)
        } else if !self.end_is_certain && is_text && !matches!(self.last_byte, b'\n' | b'\r') {
            Err(Cause::CutShort(self.bytes))
        } else {
            Ok(self.writer.finish()?)
        }
    }
}

/// Whether a file opens with an HTML or XML tag. `Content-Type` is no guide: servers label tables
/// `text/html` and error pages `text/csv`.
fn is_markup(head: &[u8]) -> bool {
    let (text, ..) = encoding_rs::UTF_8.decode(head);
    let opens_tag = |next: char| next.is_ascii_alphabetic() || matches!(next, '!' | '?');
    let tag = text.trim_start().strip_prefix('<');
    tag.is_some_and(|tag| tag.starts_with(opens_tag))
}
