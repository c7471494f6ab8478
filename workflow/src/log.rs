//! What a command prints on one stream.

use std::cell::OnceCell;
use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;

use flow_cache::{BlobWriter, Digest, Store};
use tokio::io::{AsyncRead, AsyncReadExt};
use tokio::sync::mpsc::UnboundedSender;

use crate::id::NodeId;

/// The streams, which are also the names of the outputs that keep them.
pub(crate) const STREAMS: [&str; 2] = ["stdout", "stderr"];

const TAIL_BYTES: usize = 4096;
const TAIL_LINES: usize = 20;

/// Some whole lines that a running command has printed.
#[derive(Debug)]
pub(crate) struct Printed {
    pub node: NodeId,
    pub text: String,
}

pub(crate) type Printer = UnboundedSender<Printed>;

/// Those who follow a command while it runs: the run's observer, and readers of its live log.
pub(crate) struct Audience<'a> {
    node: &'a NodeId,
    printer: Option<&'a Printer>,
    path: Option<PathBuf>,
    /// The live log is made when something is first printed, and removed with the audience.
    live: OnceCell<Option<File>>,
}

impl<'a> Audience<'a> {
    pub fn new(node: &'a NodeId, printer: Option<&'a Printer>, path: Option<PathBuf>) -> Self {
        let live = OnceCell::new();
        Self {
            node,
            printer,
            path,
            live,
        }
    }

    /// A command does not fail for want of an audience, so errors are ignored.
    fn tell(&self, bytes: &[u8]) {
        if bytes.is_empty() {
            return;
        }
        let live = self
            .live
            .get_or_init(|| File::create(self.path.as_ref()?).ok());
        let _ = live.as_ref().map(|mut live| live.write_all(bytes));
        if let Some(printer) = self.printer {
            let (node, text) = (
                self.node.clone(),
                String::from_utf8_lossy(bytes).into_owned(),
            );
            let _ = printer.send(Printed { node, text });
        }
    }
}

impl Drop for Audience<'_> {
    fn drop(&mut self) {
        if let (Some(path), Some(_)) = (&self.path, self.live.get()) {
            let _ = fs::remove_file(path);
        }
    }
}

/// A log that is written to the store as it arrives. If nothing is printed, no file is made.
pub(crate) struct Log<'a> {
    pub name: &'static str,
    store: &'a Store,
    audience: &'a Audience<'a>,
    writer: Option<flow_cache::Result<BlobWriter>>,
    tail: Vec<u8>,
}

impl<'a> Log<'a> {
    pub fn both(store: &'a Store, audience: &'a Audience<'a>) -> [Self; 2] {
        STREAMS.map(|name| Self {
            name,
            store,
            audience,
            writer: None,
            tail: Vec::new(),
        })
    }

    /// Reads until every process that holds the pipe has ended.
    pub async fn drain(&mut self, pipe: Option<impl AsyncRead + Unpin>) {
        let Some(mut pipe) = pipe else { return };
        let mut buffer = [0; 8192];
        let mut untold = Vec::new();
        while let Ok(count @ 1..) = pipe.read(&mut buffer).await {
            if let Ok(writer) = self.writer.get_or_insert_with(|| self.store.writer()) {
                // The writer remembers a failure, and reports it when finished.
                let _ = writer.write_all(&buffer[..count]);
            }
            self.tail.extend(&buffer[..count]);
            self.tail
                .drain(..self.tail.len().saturating_sub(TAIL_BYTES));
            untold.extend(&buffer[..count]);
            let whole = match untold.iter().rposition(|byte| b"\r\n".contains(byte)) {
                Some(end) => end + 1,
                None if untold.len() > TAIL_BYTES => untold.len(),
                None => 0,
            };
            self.audience.tell(untold.drain(..whole).as_slice());
        }
        self.audience.tell(&untold);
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
