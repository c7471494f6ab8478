//! The one error type: what went wrong, and what to do next.

use serde::{Deserialize, Serialize};

/// An error for the user. `Display` shows the message alone.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[error("{message}")]
pub struct Failure {
    /// What went wrong, leading with the place.
    pub message: String,
    /// The next step.
    pub hint: Option<String>,
}

impl Failure {
    /// A failure with no hint.
    pub fn new(message: impl ToString) -> Self {
        Self {
            message: message.to_string(),
            hint: None,
        }
    }

    /// Adds the next step.
    pub fn with_hint(mut self, hint: impl ToString) -> Self {
        self.hint = Some(hint.to_string());
        self
    }

    /// "There is no `kind` called `name`", with the nearest of `known` as the hint.
    pub fn unknown<'a>(kind: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let mut known: Vec<&str> = known.into_iter().collect();
        known.sort_unstable();
        known.dedup();
        let wanted = name.to_lowercase();
        let likeness =
            |other: &str| strsim::normalized_damerau_levenshtein(&wanted, &other.to_lowercase());
        let nearest = (known.iter().map(|other| (likeness(other), other)))
            .reduce(|best, next| if next.0 > best.0 { next } else { best });
        let hint = match nearest {
            None => format!("there is no {kind} at all"),
            Some((score, other)) if score >= 0.5 => format!("did you mean `{other}`?"),
            Some(_) if known.len() <= 24 => format!("choose from {}", known.join(", ")),
            Some((_, other)) => format!("the nearest of {} is `{other}`", known.len()),
        };
        Self::new(format!("there is no {kind} `{name}`")).with_hint(hint)
    }

    pub(crate) fn at(mut self, place: impl std::fmt::Display) -> Self {
        self.message = format!("{place}: {}", self.message);
        self
    }

    pub(crate) fn from_panic(payload: Box<dyn std::any::Any + Send>) -> Self {
        let text = (payload.downcast_ref::<String>().map(String::as_str))
            .or_else(|| payload.downcast_ref::<&str>().copied())
            .unwrap_or("no message");
        Self::new(format!("the stage panicked: {text}"))
            .with_hint("this is a fault in the stage's code; please report it")
    }
}

impl From<flow_cache::Error> for Failure {
    fn from(error: flow_cache::Error) -> Self {
        Self {
            message: error.to_string(),
            hint: error.hint().map(str::to_owned),
        }
    }
}

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        Self::new(error)
    }
}
