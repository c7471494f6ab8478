//! A scriptable HTTP server on loopback, for tests.
//!
//! It needs the standard library alone, so any crate's tests can include it with `#[path]`.
#![allow(dead_code, reason = "each crate's tests use a part")]

use std::collections::{BTreeMap, VecDeque};
use std::io::{self, BufRead, BufReader, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Instant;

/// Stops when dropped. A path without a script gets 404.
pub struct Server {
    address: SocketAddr,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    scripts: BTreeMap<String, VecDeque<Reply>>,
    requests: Vec<Request>,
    stopped: bool,
}

/// A request that the server has seen.
#[derive(Clone, Debug)]
pub struct Request {
    pub path: String,
    pub received: Instant,
    /// The status it was answered with.
    pub status: u16,
    headers: BTreeMap<String, String>,
}

impl Request {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(&name.to_lowercase()).map(String::as_str)
    }
}

/// One answer. A 200 turns into a 304 when the request repeats its `ETag` or `Last-Modified`.
#[derive(Clone, Default)]
pub struct Reply {
    status: u16,
    headers: BTreeMap<String, String>,
    body: Vec<u8>,
    framing: Framing,
    cut_after: Option<usize>,
    stalls: bool,
}

/// How the client learns where the body ends.
#[derive(Clone, Copy, Debug, Default)]
pub enum Framing {
    #[default]
    Length,
    Chunks,
    /// Only the closing of the connection says so.
    Close,
}

impl Reply {
    pub fn ok(body: impl AsRef<[u8]>) -> Self {
        let body = body.as_ref().to_vec();
        Self {
            body,
            ..Self::status(200)
        }
    }

    pub fn status(status: u16) -> Self {
        Self {
            status,
            ..Self::default()
        }
    }

    pub fn redirect(to: &str) -> Self {
        Self::status(302).header("Location", to)
    }

    /// Closes the connection without a word.
    pub fn hang_up() -> Self {
        Self::default()
    }

    pub fn header(mut self, name: &str, value: &str) -> Self {
        self.headers.insert(name.to_lowercase(), value.to_owned());
        self
    }

    pub fn framing(self, framing: Framing) -> Self {
        Self { framing, ..self }
    }

    /// Sends only this much of the body.
    pub fn cut_after(mut self, bytes: usize) -> Self {
        self.cut_after = Some(bytes);
        self
    }

    /// Keeps the connection open at the end, until the client gives up.
    pub fn then_stall(mut self) -> Self {
        self.stalls = true;
        self
    }

    fn is_known_to(&self, headers: &BTreeMap<String, String>) -> bool {
        let (theirs, ours) = match headers.get("if-none-match") {
            Some(etag) => (Some(etag), "etag"),
            None => (headers.get("if-modified-since"), "last-modified"),
        };
        self.status == 200 && theirs.is_some() && theirs == self.headers.get(ours)
    }

    fn send(&self, mut stream: &TcpStream) -> io::Result<()> {
        let mut head = format!("HTTP/1.1 {} Scripted\r\nconnection: close\r\n", self.status);
        for (name, value) in &self.headers {
            head += &format!("{name}: {value}\r\n");
        }
        let length = self.body.len();
        let (before, after) = match self.framing {
            Framing::Length => (format!("content-length: {length}\r\n\r\n"), ""),
            Framing::Chunks => (
                format!("transfer-encoding: chunked\r\n\r\n{length:x}\r\n"),
                "\r\n0\r\n\r\n",
            ),
            Framing::Close => ("\r\n".to_owned(), ""),
        };
        stream.write_all((head + &before).as_bytes())?;
        match self.cut_after {
            Some(bytes) => stream.write_all(&self.body[..bytes]),
            None => stream.write_all(&[&self.body, after.as_bytes()].concat()),
        }
    }
}

impl Server {
    pub fn start() -> Self {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
        let server = Self {
            address: listener.local_addr().unwrap(),
            state: Arc::default(),
        };
        let state = server.state.clone();
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                if state.lock().unwrap().stopped {
                    return;
                }
                let state = state.clone();
                thread::spawn(move || answer(&stream, &state));
            }
        });
        server
    }

    /// Answers `path` with these replies in turn, and with the last from then on. It replaces any
    /// earlier script, and gives the path's address.
    pub fn serve(&self, path: &str, replies: impl IntoIterator<Item = Reply>) -> String {
        let scripts = &mut self.state.lock().unwrap().scripts;
        scripts.insert(path.to_owned(), replies.into_iter().collect());
        self.url(path)
    }

    /// `path` starts with a slash.
    pub fn url(&self, path: &str) -> String {
        format!("http://{}{path}", self.address)
    }

    /// Every request so far, in order.
    pub fn requests(&self) -> Vec<Request> {
        self.state.lock().unwrap().requests.clone()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.state.lock().unwrap().stopped = true;
        // Wakes the listener.
        let _ = TcpStream::connect(self.address);
    }
}

fn answer(stream: &TcpStream, state: &Mutex<State>) -> io::Result<()> {
    let mut reader = BufReader::new(stream);
    // A TLS greeting is no request, and may hold no line end to wait for.
    if !reader
        .fill_buf()?
        .first()
        .is_some_and(u8::is_ascii_uppercase)
    {
        return Ok(());
    }
    let mut lines = (&mut reader).lines().map_while(Result::ok);
    let first = lines.next().unwrap_or_default();
    let path = first.split(' ').nth(1).unwrap_or_default().to_owned();
    let header = |line: String| {
        let (name, value) = line.split_once(':')?;
        Some((name.to_lowercase(), value.trim().to_owned()))
    };
    let headers = lines.map_while(header).collect();

    let mut state = state.lock().unwrap();
    let reply = match state.scripts.get_mut(&path) {
        Some(script) if script.len() > 1 => script.pop_front(),
        script => script.and_then(|script| script.front().cloned()),
    };
    let reply = match reply {
        Some(reply) if reply.is_known_to(&headers) => Reply {
            headers: reply.headers,
            ..Reply::status(304)
        },
        reply => reply.unwrap_or(Reply::status(404)),
    };
    state.requests.push(Request {
        path,
        received: Instant::now(),
        status: reply.status,
        headers,
    });
    drop(state);

    if reply.status != Reply::hang_up().status {
        reply.send(stream)?;
    }
    if reply.stalls {
        io::copy(&mut reader, &mut io::sink())?;
    }
    Ok(())
}
