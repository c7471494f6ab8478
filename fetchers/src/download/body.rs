//! A response's body, streamed to the store's door and judged before it is let in.

use std::fs::File;
use std::io::{Read, Write};

use flow_cache::{BlobWriter, Digest, Store};
use reqwest::Response;
use reqwest::header::TRANSFER_ENCODING;

use super::coding;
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
    /// The compressions that the server says it has applied.
    codings: Vec<String>,
    max_bytes: u64,
    store: Store,
}

impl Body {
    fn empty(store: &Store, max_bytes: u64, end_is_certain: bool) -> Result<Self, Cause> {
        Ok(Self {
            writer: store.writer()?,
            bytes: 0,
            head: Vec::new(),
            last_byte: 0,
            end_is_certain,
            codings: Vec::new(),
            max_bytes,
            store: store.clone(),
        })
    }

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
        let mut body = Self::empty(store, limits.max_bytes, announced.is_some() || chunked)?;
        body.codings = coding::of_reply(response.headers());
        loop {
            match response.chunk().await {
                Ok(Some(chunk)) => body.append(&chunk)?,
                Ok(None) => return Ok(body),
                Err(error) => {
                    return Err(
                        http::timeout(&error, limits).unwrap_or(Cause::CutShort(body.bytes))
                    );
                }
            }
        }
    }

    fn append(&mut self, chunk: &[u8]) -> Result<(), Cause> {
        self.bytes += chunk.len() as u64;
        if self.bytes > self.max_bytes {
            return Err(Cause::TooLarge(self.max_bytes));
        }
        self.head.extend(chunk.iter().take(HEAD - self.head.len()));
        self.last_byte = chunk.last().copied().unwrap_or(self.last_byte);
        let unwritable = flow_cache::Error::io("write to the cache", self.store.root());
        Ok(self.writer.write_all(chunk).map_err(unwritable)?)
    }

    /// The file itself, without any compression that the server put on it for the transfer.
    pub fn unpacked(mut self) -> Result<Self, Cause> {
        if self.codings.is_empty() {
            return Ok(self);
        }
        let packed = (self
            .writer
            .flush()
            .and_then(|()| File::open(self.writer.path())))
        .map_err(flow_cache::Error::io(
            "write to the cache",
            self.store.root(),
        ))?;
        let broken = |_| Cause::Compressed(self.codings.join(", "));
        let mut content = coding::undo(packed, &self.codings).map_err(broken)?;
        let mut plain = Self::empty(&self.store, self.max_bytes, self.end_is_certain)?;
        let mut buffer = vec![0; 64 * 1024];
        loop {
            match content.read(&mut buffer).map_err(broken)? {
                0 => break,
                count => plain.append(&buffer[..count])?,
            }
        }
        // A compressed stream marks its own end, so one that could be unpacked is whole.
        plain.end_is_certain |= plain.writer.digest() != self.writer.digest();
        Ok(plain)
    }

    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Stores the body if it has the pinned hash. The other checks only explain a mismatch.
    pub fn keep_if_pinned(mut self, expected: Pin, size: Option<u64>) -> Result<Digest, Cause> {
        let found = expected.of_written(&mut self.writer)?;
        if found == expected {
            Ok(self.writer.finish()?)
        } else if !self.codings.is_empty() {
            // The bytes as sent came first, since some servers label every `.gz` file this way.
            self.unpacked()?.keep_if_pinned(expected, size)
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
