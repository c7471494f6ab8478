//! What goes wrong before or around a run. A stage's own failure is part of the run's record.

use flow_fetchers::archive::ArchiveError;
use flow_fetchers::decode::ReadError;
use flow_fetchers::download::FetchError;
use flow_workflow::Failure;

/// A [`Failure`] that also says whether the command line was at fault, which sets the exit status.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    /// What went wrong, starting with the file or flag where it did.
    pub message: String,
    /// What the user can do next.
    pub hint: Option<String>,
    /// Whether the command line is at fault, and not a file.
    pub usage: bool,
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub fn new(message: impl Into<String>) -> Self {
        Self {
            // A message may quote an address or a flag, and ends up in logs and records.
            message: flow_fetchers::download::without_secrets(&message.into()),
            hint: None,
            usage: false,
        }
    }

    pub fn usage(message: impl Into<String>) -> Self {
        Self {
            usage: true,
            ..Self::new(message)
        }
    }

    /// Puts the fault on the command line.
    pub fn of_usage(self) -> Self {
        Self {
            usage: true,
            ..self
        }
    }

    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self {
            hint: Some(hint.into()),
            ..self
        }
    }

    /// Puts `context` and a colon in front of the message, and keeps the hint.
    pub(crate) fn context(self, context: impl std::fmt::Display) -> Self {
        Self {
            message: format!("{context}: {}", self.message),
            ..self
        }
    }

    pub fn io(path: &std::path::Path, error: std::io::Error) -> Self {
        Self::new(format!("{}: {error}", path.display())).hint("check the path and its permissions")
    }
}

impl From<Failure> for Error {
    fn from(Failure { message, hint }: Failure) -> Self {
        Self {
            message,
            hint,
            usage: false,
        }
    }
}

impl From<flow_cache::Error> for Error {
    fn from(error: flow_cache::Error) -> Self {
        Failure::from(error).into()
    }
}

impl From<Error> for Failure {
    fn from(Error { message, hint, .. }: Error) -> Self {
        Self { message, hint }
    }
}

/// Converts the errors of `flow-fetchers`, each of which has a message and a `hint` method.
macro_rules! from_error_with_hint {
    ($($source:ty),*) => {$(
        impl From<$source> for Error {
            fn from(error: $source) -> Self {
                Self::new(error.to_string()).hint(error.hint())
            }
        }
    )*};
}

from_error_with_hint!(ArchiveError, FetchError, ReadError);

/// A hint for a misspelt `name`: the nearest of the `known`, or else all of them.
pub fn suggest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    Failure::unknown("choice", name, known)
        .hint
        .unwrap_or_default()
}
