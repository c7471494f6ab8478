//! One spelling for products, lineages and databases, which later stages match by name.

use std::borrow::Cow;

use crate::decode::{is_missing, is_one_of};

fn is_unknown(text: &str) -> bool {
    is_missing(text) || is_one_of(text, &["UNK", "unknown"])
}

/// A product's code in capitals, if it is known.
pub fn product(text: &str) -> Option<String> {
    (!is_unknown(text)).then(|| text.to_uppercase())
}

/// A Pango lineage in capitals, `UNK` for an unknown one, and any other label as it is.
pub fn lineage(text: &str) -> Cow<'_, str> {
    if is_unknown(text) {
        Cow::Borrowed("UNK")
    } else if text.contains('.') && text.contains(char::is_lowercase) {
        Cow::Owned(text.to_uppercase())
    } else {
        Cow::Borrowed(usual(text, &["Other", "None"]))
    }
}

pub fn database(text: &str) -> &str {
    usual(text, &["GISAID", "TESSy"])
}

fn usual<'a>(text: &'a str, spellings: &[&'a str]) -> &'a str {
    let found = spellings
        .iter()
        .find(|usual| usual.eq_ignore_ascii_case(text));
    found.copied().unwrap_or(text)
}
