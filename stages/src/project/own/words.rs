//! The text in an own stage's declaration.

use toml::Value;

const LONGEST_NAME: usize = 100;

/// Whether `text` is short and made of ASCII letters, digits and the `others`.
pub(super) fn is_word(text: &str, others: &str) -> bool {
    (1..=LONGEST_NAME).contains(&text.len())
        && (text.chars()).all(|c| c.is_ascii_alphanumeric() || others.contains(c))
}

/// Writes a value as the text that a program is given. Lists and tables become JSON.
pub(super) fn text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(_) | Value::Table(_) => serde_json::json!(value).to_string(),
        other => other.to_string(),
    }
}

/// The parts of an argument that may be paths: itself, a flag's value, and the words of code.
pub fn candidates(argument: &str) -> impl Iterator<Item = &str> {
    let quoted = argument.split(['"', '\'']);
    let words = argument.split(|c: char| c.is_whitespace() || "\"'=,;()<>|&`".contains(c));
    let mut parts: Vec<_> = wholes(argument).collect();
    parts.extend(quoted.chain(words));
    parts.sort_unstable();
    parts.dedup();
    (parts.into_iter()).filter(|part| !part.is_empty() && !part.contains(char::is_control))
}

/// The parts of an argument that may be folders: itself and a flag's value. A word of code such as
/// `data` is too often something else.
pub fn wholes(argument: &str) -> impl Iterator<Item = &str> {
    let value = argument.split_once('=').map(|(_, value)| value);
    [argument].into_iter().chain(value)
}

/// A program's name without its folder or its version, so that `bin/python3.12` gives `python`.
pub(super) fn program_name(word: &str) -> &str {
    let name = word.rsplit('/').next().unwrap_or(word);
    name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.')
}
