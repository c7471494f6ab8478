//! Streams of bytes that can be looked into, and that stop at a limit.

use std::io::{self, Cursor, Read};

pub type Bytes = Box<dyn Read>;

/// Returns the first `count` bytes of a stream, which still has them afterwards.
pub fn peek(bytes: &mut Bytes, count: usize) -> io::Result<Vec<u8>> {
    let start = take(bytes, count)?;
    let rest = std::mem::replace(bytes, Box::new(io::empty()));
    *bytes = Box::new(Cursor::new(start.clone()).chain(rest));
    Ok(start)
}

/// The next `count` bytes, or as many as there are.
pub fn take(bytes: &mut impl Read, count: usize) -> io::Result<Vec<u8>> {
    let mut start = Vec::with_capacity(count);
    bytes.take(count as u64).read_to_end(&mut start)?;
    Ok(start)
}

pub fn too_large(limit: u64) -> io::Error {
    let problem = format!("unpacks to more than the limit of {} MB", limit >> 20);
    io::Error::new(io::ErrorKind::FileTooLarge, problem)
}

/// Fails where [`Read::take`] would end in silence.
pub struct Limited<R> {
    bytes: R,
    limit: u64,
    read: u64,
}

impl<R> Limited<R> {
    pub fn new(bytes: R, limit: u64) -> Self {
        Self {
            bytes,
            limit,
            read: 0,
        }
    }
}

impl<R: Read> Read for Limited<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        self.read += count as u64;
        if self.read > self.limit {
            return Err(too_large(self.limit));
        }
        Ok(count)
    }
}
