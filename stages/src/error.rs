//! What goes wrong before or around a run. A stage's own failure is part of the run's record.

use flow_workflow::Failure;

/// A cause, led by its place, and the next step.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    pub message: String,
    pub hint: Option<String>,
    /// The command line is at fault, not a file.
    pub usage: bool,
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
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

/// A hint for a misspelt `name`: the nearest of the `known`, or else all of them.
pub fn suggest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    Failure::unknown("choice", name, known)
        .hint
        .unwrap_or_default()
}
