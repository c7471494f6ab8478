//! Splits a module's tokens into items, without parsing their insides.

use proc_macro2::{Delimiter, TokenTree};

use crate::tokens::{attribute, group, is_mark, is_word, string, text, word};

pub struct Item<'a> {
    /// All of it.
    pub tokens: &'a [TokenTree],
    /// The content of each attribute.
    pub attributes: Vec<Vec<TokenTree>>,
    pub is_public: bool,
    /// From its keyword on. Empty for an inner attribute.
    pub body: &'a [TokenTree],
}

pub fn split(mut tokens: &[TokenTree]) -> Vec<Item<'_>> {
    let mut items = Vec::new();
    while !tokens.is_empty() {
        let item = first(tokens);
        tokens = &tokens[item.tokens.len()..];
        items.push(item);
    }
    items
}

fn first(tokens: &[TokenTree]) -> Item<'_> {
    let mut attributes = Vec::new();
    let mut at = 0;
    while let Some((content, end)) = attribute(tokens, at) {
        if is_mark(tokens, at + 1, '!') {
            return Item {
                tokens: &tokens[..end],
                attributes,
                is_public: false,
                body: &[],
            };
        }
        attributes.push(content);
        at = end;
    }
    let is_public = is_word(tokens, at, "pub");
    if is_public {
        at += 1 + usize::from(group(tokens, at + 1, Delimiter::Parenthesis).is_some());
    }
    while is_qualifier(tokens, at) {
        at += 1;
    }
    let needs_semicolon = ["use", "const", "static", "type"]
        .iter()
        .any(|keyword| is_word(tokens, at, keyword));
    let is_last = |&end: &usize| {
        let is_block = matches!(&tokens[end], TokenTree::Group(block) if block.delimiter() == Delimiter::Brace);
        is_mark(tokens, end, ';') || (is_block && !needs_semicolon)
    };
    let end = (at..tokens.len())
        .find(is_last)
        .map_or(tokens.len(), |last| last + 1);
    Item {
        tokens: &tokens[..end],
        attributes,
        is_public,
        body: &tokens[at..end],
    }
}

fn is_qualifier(tokens: &[TokenTree], at: usize) -> bool {
    match word(tokens, at).as_deref() {
        Some("async" | "unsafe" | "extern") => true,
        Some("const") => is_word(tokens, at + 1, "fn") || is_qualifier(tokens, at + 1),
        _ => string(tokens, at).is_some(),
    }
}

impl Item<'_> {
    pub fn is_for_tests(&self) -> bool {
        let is_test = |content: &Vec<TokenTree>| {
            matches!(&*text(content).replace(' ', ""), "cfg(test)" | "test")
        };
        self.attributes.iter().any(is_test)
    }

    /// The file that `#[path = "…"]` names.
    pub fn path_attribute(&self) -> Option<String> {
        let content = self
            .attributes
            .iter()
            .find(|content| is_word(content, 0, "path"))?;
        string(content, 2)
    }

    /// Whether `#[cfg_attr(…, path = "…")]` makes the file depend on the build.
    pub fn has_conditional_path(&self) -> bool {
        (self.attributes.iter())
            .any(|content| is_word(content, 0, "cfg_attr") && text(content).contains("path ="))
    }

    pub fn attribute_text(&self) -> String {
        self.attributes
            .iter()
            .map(|content| format!("[{}]", text(content)))
            .collect()
    }
}
