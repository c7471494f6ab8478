//! Small questions about token streams.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

pub fn list(stream: TokenStream) -> Vec<TokenTree> {
    stream.into_iter().collect()
}

/// The identifier or keyword at `at`, without any `r#`.
pub fn word(tokens: &[TokenTree], at: usize) -> Option<String> {
    match tokens.get(at)? {
        TokenTree::Ident(ident) => Some(ident.to_string().trim_start_matches("r#").to_owned()),
        _ => None,
    }
}

pub fn is_word(tokens: &[TokenTree], at: usize, wanted: &str) -> bool {
    matches!(tokens.get(at), Some(TokenTree::Ident(ident)) if ident == wanted)
}

pub fn is_mark(tokens: &[TokenTree], at: usize, wanted: char) -> bool {
    matches!(tokens.get(at), Some(TokenTree::Punct(mark)) if mark.as_char() == wanted)
}

/// Whether `::` starts at `at`.
pub fn is_separator(tokens: &[TokenTree], at: usize) -> bool {
    is_mark(tokens, at, ':') && is_mark(tokens, at + 1, ':') && !is_mark(tokens, at + 2, ':')
}

/// The content of the group at `at`, if it has these brackets.
pub fn group(tokens: &[TokenTree], at: usize, brackets: Delimiter) -> Option<Vec<TokenTree>> {
    match tokens.get(at)? {
        TokenTree::Group(group) if group.delimiter() == brackets => Some(list(group.stream())),
        _ => None,
    }
}

/// The content of the `#[…]` or `#![…]` at `at`, and the position after it.
pub fn attribute(tokens: &[TokenTree], at: usize) -> Option<(Vec<TokenTree>, usize)> {
    let body = at + 1 + usize::from(is_mark(tokens, at + 1, '!'));
    let content = is_mark(tokens, at, '#').then(|| group(tokens, body, Delimiter::Bracket));
    Some((content??, body + 1))
}

/// The text of the string literal at `at`, with any escapes left as they are.
pub fn string(tokens: &[TokenTree], at: usize) -> Option<String> {
    let TokenTree::Literal(literal) = tokens.get(at)? else {
        return None;
    };
    let text = literal.to_string();
    let quoted = text.trim_start_matches('r').trim_matches('#');
    Some(quoted.strip_prefix('"')?.strip_suffix('"')?.to_owned())
}

pub fn text(tokens: &[TokenTree]) -> String {
    TokenStream::from_iter(tokens.iter().cloned()).to_string()
}

/// Drops documentation at every depth. The lexer has already dropped plain comments.
pub fn without_docs(stream: TokenStream) -> Vec<TokenTree> {
    let tokens = list(stream);
    let mut kept = Vec::new();
    let mut at = 0;
    while at < tokens.len() {
        if let Some((content, end)) = attribute(&tokens, at)
            && is_word(&content, 0, "doc")
        {
            at = end;
            continue;
        }
        kept.push(match &tokens[at] {
            TokenTree::Group(old) => {
                let content = without_docs(old.stream()).into_iter().collect();
                Group::new(old.delimiter(), content).into()
            }
            other => other.clone(),
        });
        at += 1;
    }
    kept
}
