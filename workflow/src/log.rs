//! What a command prints on one stream.

use std::io::Write;

use flow_cache::{BlobWriter, Digest, Store};
use tokio::io::{AsyncRead, AsyncReadExt};

/// The streams, which are also the names of the outputs that keep them.
pub(crate) const STREAMS: [&str; 2] = ["stdout", "stderr"];

const TAIL_BYTES: usize = 4096;
const TAIL_LINES: usize = 20;

/// A log that is written to the store as it arrives. If nothing is printed, no file is made.
pub(crate) struct Log<'a> {
    pub name: &'static str,
    store: &'a Store,
    writer: Option<flow_cache::Result<BlobWriter>>,
    tail: Vec<u8>,
}

impl<'a> Log<'a> {
    pub fn both(store: &'a Store) -> [Self; 2] {
        STREAMS.map(|name| Self {
            name,
            store,
            writer: None,
            tail: Vec::new(),
        })
    }

    /// Reads until every process that holds the pipe has ended.
    pub async fn drain(&mut self, pipe: Option<impl AsyncRead + Unpin>) {
        let Some(mut pipe) = pipe else { return };
        let mut buffer = [0; 8192];
        while let Ok(count @ 1..) = pipe.read(&mut buffer).await {
            if let Ok(writer) = self.writer.get_or_insert_with(|| self.store.writer()) {
                // The writer remembers a failure, and reports it when finished.
                let _ = writer.write_all(&buffer[..count]);
            }
            self.tail.extend(&buffer[..count]);
            self.tail
                .drain(..self.tail.len().saturating_sub(TAIL_BYTES));
        }
    }

    /// Stores the log, unless it is empty.
    pub fn keep(&mut self) -> Option<flow_cache::Result<Digest>> {
        Some(self.writer.take()?.and_then(BlobWriter::finish))
    }

    /// The log's last lines and the place of the whole log, for the end of an error message.
    pub fn excerpt(mut self) -> String {
        let name = self.name;
        let mut text = match self
            .keep()
            .map(|kept| kept.map(|digest| self.store.blob_path(digest)))
        {
            None => return String::new(),
            Some(Ok(path)) => format!("\n{name} (all of it is in {}):", path.display()),
            Some(Err(_)) => format!("\n{name}:"),
        };
        let tail = String::from_utf8_lossy(&self.tail);
        let lines: Vec<&str> = tail.lines().collect();
        for line in &lines[lines.len().saturating_sub(TAIL_LINES)..] {
            text += &format!("\n  {}", line.replace(char::is_control, " "));
        }
        text
    }
}
