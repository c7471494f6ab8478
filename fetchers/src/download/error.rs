//! Why a source could not be fetched.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use reqwest::{StatusCode, Url};

use super::limits::Seconds;
use super::miss::Miss;
use super::pin::Pin;
use super::secret::without_secrets;

/// A source that could not be fetched. It prints as `SOURCE (ADDRESS): what went wrong`.
#[derive(Debug)]
pub struct FetchError(Box<Failure>);

#[derive(Debug)]
struct Failure {
    label: String,
    url: Option<Url>,
    miss: Option<Miss>,
    cause: Cause,
    /// What went wrong at each further address.
    others: Vec<String>,
}

/// What went wrong, in the last attempt.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    #[error("`--offline` forbids the download")]
    Offline,
    #[error("the source has no address to download it from")]
    NoAddress,
    #[error("the address cannot be used: {0}")]
    BadAddress(String),
    #[error("cannot read the mirror {}: {reason}", folder.display())]
    Mirror { folder: PathBuf, reason: String },
    #[error("the request failed: {0}")]
    Network(String),
    /// `setting` is the field of [`Limits`](super::Limits) that ran out.
    #[error("timed out after {limit} (`{setting}`)")]
    TimedOut {
        setting: &'static str,
        limit: Seconds,
    },
    #[error("the server answered {status}{}", asked_wait(*retry_after))]
    Status {
        status: StatusCode,
        retry_after: Option<Duration>,
    },
    #[error("the server redirects {0}")]
    Redirect(String),
    #[error("the file is larger than the limit of {0} bytes")]
    TooLarge(u64),
    #[error("the download was cut short after {0} bytes")]
    CutShort(u64),
    #[error("the server sent an empty file")]
    Empty,
    #[error("the server sent a web page in place of the data")]
    WebPage,
    #[error("the download has the wrong hash: {found}, but the pin is {expected}")]
    WrongHash { expected: Pin, found: Pin },
    #[error(transparent)]
    Store(#[from] flow_cache::Error),
    #[error("the download was interrupted")]
    Interrupted,
    #[error("the reply is compressed with {0}, and cannot be unpacked")]
    Compressed(String),
    #[error("the server's certificate is not trusted: {0}")]
    Certificate(String),
    #[error("{0}")]
    Login(String),
}

fn asked_wait(wait: Option<Duration>) -> String {
    let seconds = wait.map(|wait| wait.as_secs()).filter(|&count| count > 0);
    seconds.map_or(String::new(), |count| {
        format!(" and asks for a wait of {count} s")
    })
}

impl Cause {
    /// Returns whether another attempt may fare better.
    pub fn is_transient(&self) -> bool {
        match self {
            Self::Network(_) | Self::TimedOut { .. } | Self::CutShort(_) | Self::Compressed(_) => {
                true
            }
            Self::Status { status, .. } => {
                matches!(status.as_u16(), 408 | 429 | 500 | 502..=504 | 520..=524)
            }
            _ => false,
        }
    }

    fn hint(&self) -> &'static str {
        const MOVED: &str = "open the address in a browser: the file may have moved or need a \
                             login; then correct the source's `url`";
        match self {
            Self::Offline => "run without `--offline`",
            Self::NoAddress => "give the source a `url`",
            Self::BadAddress(_) => "give the source a `url` that starts with https:// or http://",
            Self::Mirror { .. } => "give `--mirror` or FLOW_MIRROR a folder that you can read",
            Self::Network(_) => "check the address, the network and any proxy, and run again",
            Self::TimedOut { .. } => "run again later, or raise that setting",
            Self::TooLarge(_) => "if this is the right file, raise `max_bytes`",
            Self::WrongHash { .. } => {
                "the address serves another version of the file; to use that one, change the pin"
            }
            Self::Store(error) => error.hint().unwrap_or("check the cache folder"),
            Self::Interrupted => "run again",
            Self::Certificate(_) => {
                "if you trust the server, set SSL_CERT_FILE to a PEM file with its certificate or \
                 its authority's; the certificate must be in date and have the host as a subjectAltName"
            }
            Self::Login(_) => "correct that table in flow.toml, or set the variable that it names",
            Self::Status { status, .. } if matches!(status.as_u16(), 401 | 403) => {
                "if the file needs a login, put it in ~/.netrc, or name its environment variable \
                 under `logins` in flow.toml; no login follows a redirect to another server"
            }
            Self::Status {
                retry_after: Some(_),
                ..
            } if self.is_transient() => {
                "run again after that wait, or raise `longest_wait` and `total_timeout` under `download`"
            }
            _ if self.is_transient() => "run again later",
            _ => MOVED,
        }
    }
}

impl FetchError {
    pub(super) fn new(label: &str, url: Option<&str>, cause: Cause) -> Self {
        // Messages end up in logs.
        let url = url.and_then(|url| Url::parse(&without_secrets(url)).ok());
        Self(Box::new(Failure {
            label: label.to_owned(),
            url,
            miss: None,
            cause,
            others: Vec::new(),
        }))
    }

    /// Adds the failure at a further address.
    pub(super) fn also(mut self, address: &str, cause: Cause) -> Self {
        let address = without_secrets(address);
        self.0.others.push(format!("at {address} {cause}"));
        self
    }

    /// Adds what the search of the mirror came upon.
    pub(super) fn after(mut self, miss: Option<Miss>) -> Self {
        self.0.miss = miss;
        self
    }

    pub fn cause(&self) -> &Cause {
        &self.0.cause
    }

    /// Returns the next step that the user can take.
    pub fn hint(&self) -> String {
        let hint = self.0.cause.hint();
        match (&self.0.miss, &self.0.cause) {
            (_, Cause::Store(_)) => hint.to_owned(),
            (Some(_), _) => format!("put the pinned file, unedited, in the mirror; or {hint}"),
            (None, Cause::Offline | Cause::NoAddress) => {
                format!("{hint}; a pinned file can also come from a folder, with `--mirror DIR`")
            }
            (None, _) => hint.to_owned(),
        }
    }
}

impl fmt::Display for FetchError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.label)?;
        if let Some(url) = &self.0.url {
            write!(f, " ({url})")?;
        }
        match &self.0.miss {
            Some(miss) => write!(f, ": {miss}; {}", self.0.cause),
            None => write!(f, ": {}", self.0.cause),
        }?;
        (self.0.others.iter()).try_for_each(|other| write!(f, "; {other}"))
    }
}

impl std::error::Error for FetchError {}
