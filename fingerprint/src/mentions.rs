//! Finds the paths, imports, macros and `impl` blocks in an item.

use std::collections::BTreeSet;

use proc_macro2::{Delimiter, TokenTree};

use crate::module::{Import, Module};
use crate::tokens::{attribute, group, is_mark, is_separator, is_word, list, string, word};

#[derive(Default)]
pub struct Mentions {
    pub module: Module,
    /// The paths in the head of each `impl`.
    pub impl_heads: Vec<BTreeSet<String>>,
    /// The argument of each `include!`, `include_str!` and `include_bytes!`, and whether it is code.
    pub includes: Vec<(Vec<TokenTree>, bool)>,
}

/// The paths anywhere in `tokens`.
pub fn paths(tokens: &[TokenTree]) -> BTreeSet<String> {
    let mut mentions = Mentions::default();
    mentions.scan(tokens);
    mentions.module.paths
}

impl Mentions {
    pub fn scan(&mut self, tokens: &[TokenTree]) {
        let mut at = 0;
        while at < tokens.len() {
            if let Some((content, _)) = attribute(tokens, at) {
                self.scan_quoted(&content);
            }
            at = match &tokens[at] {
                TokenTree::Ident(_) => self.scan_word(tokens, at),
                TokenTree::Group(inner) => {
                    self.scan(&list(inner.stream()));
                    at + 1
                }
                _ => {
                    self.scan_format(&string(tokens, at).unwrap_or_default());
                    at + 1
                }
            };
        }
    }

    /// Gives the position after the path that starts at `at`.
    fn scan_word(&mut self, tokens: &[TokenTree], mut at: usize) -> usize {
        let back = |steps: usize| at.wrapping_sub(steps);
        let is_member = is_mark(tokens, back(1), '.') && !is_mark(tokens, back(2), '.');
        if is_member {
            return at + 1;
        }
        if is_word(tokens, at, "use") {
            let end = (at..tokens.len()).find(|&end| is_mark(tokens, end, ';'));
            self.import(&tokens[at + 1..end.unwrap_or(tokens.len())], "", false, "-");
        } else if is_word(tokens, at, "impl") && starts_item(tokens, at) {
            self.impl_heads.push(paths(impl_head(&tokens[at + 1..])));
        } else if is_word(tokens, at, "macro_rules") {
            self.module.macros.extend(word(tokens, at + 2));
        }
        let mut segments = Vec::from_iter(word(tokens, at));
        while is_separator(tokens, at + 1)
            && let Some(segment) = word(tokens, at + 3)
        {
            segments.push(segment);
            at += 3;
        }
        if let (Some(name), true, Some(TokenTree::Group(arguments))) = (
            segments.last(),
            is_mark(tokens, at + 1, '!'),
            tokens.get(at + 2),
        ) {
            if matches!(name.as_str(), "include" | "include_str" | "include_bytes") {
                self.includes
                    .push((list(arguments.stream()), name == "include"));
            }
            self.module.calls.insert(name.clone());
        }
        // Alone, these are a receiver or a visibility. A `use` has been dealt with as an import.
        let path = segments.join("::");
        if !matches!(path.as_str(), "self" | "super" | "crate") {
            self.module.paths.insert(path);
        }
        match is_word(tokens, at, "use") && !is_mark(tokens, at + 1, '<') {
            true => {
                (at..tokens.len())
                    .find(|&end| is_mark(tokens, end, ';'))
                    .unwrap_or(at)
                    + 1
            }
            false => at + 1,
        }
    }

    /// Attributes name code in strings: `#[serde(with = "crate::dates")]`.
    fn scan_quoted(&mut self, tokens: &[TokenTree]) {
        for (at, token) in tokens.iter().enumerate() {
            if let TokenTree::Group(inner) = token {
                self.scan_quoted(&list(inner.stream()));
            } else if is_mark(tokens, at.wrapping_sub(1), '=')
                && let Some(code) = string(tokens, at).and_then(|text| text.parse().ok())
            {
                self.scan(&list(code));
            }
        }
    }

    /// A format string names constants: `"{LIMIT:WIDTH$}"`.
    fn scan_format(&mut self, text: &str) {
        for field in text
            .split('{')
            .skip(1)
            .filter_map(|rest| Some(rest.split_once('}')?.0))
        {
            let names = field.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
            let constants = names.filter(|name| name.starts_with(char::is_uppercase));
            self.module.paths.extend(constants.map(str::to_owned));
        }
    }

    /// Adds the imports of one `use` tree.
    pub fn import(&mut self, tree: &[TokenTree], prefix: &str, is_public: bool, condition: &str) {
        let mut segments: Vec<String> = prefix.split_terminator("::").map(str::to_owned).collect();
        let mut name = None;
        for at in 0..tree.len() {
            if let Some(branches) = group(tree, at, Delimiter::Brace) {
                let is_comma = |token: &TokenTree| is_mark(std::slice::from_ref(token), 0, ',');
                for branch in branches.split(is_comma).filter(|branch| !branch.is_empty()) {
                    self.import(branch, &segments.join("::"), is_public, condition);
                }
                return;
            } else if is_mark(tree, at, '*') {
                name = Some("*".to_owned());
            } else if is_word(tree, at, "as") {
                name = word(tree, at + 1);
                break;
            } else if !is_word(tree, at, "self") || segments.is_empty() {
                segments.extend(word(tree, at));
            }
        }
        if let Some(last) = segments.last() {
            self.module.imports.insert(Import {
                name: name.unwrap_or_else(|| last.clone()),
                target: segments.join("::"),
                is_public,
                condition: condition.to_owned(),
            });
        }
    }
}

/// Tells `impl Thing { … }` from `-> impl Iterator`.
fn starts_item(tokens: &[TokenTree], at: usize) -> bool {
    match at.checked_sub(1).map(|before| &tokens[before]) {
        None | Some(TokenTree::Group(_)) => true,
        Some(TokenTree::Punct(mark)) => "*;".contains(mark.as_char()),
        Some(TokenTree::Ident(before)) => before == "unsafe",
        Some(TokenTree::Literal(_)) => false,
    }
}

/// The trait and the type, without the bounds around them.
fn impl_head(tokens: &[TokenTree]) -> &[TokenTree] {
    let mut depth = 0;
    let mut start = None;
    for at in 0..tokens.len() {
        if depth == 0 && start.is_none() && !(at == 0 && is_mark(tokens, 0, '<')) {
            start = Some(at);
        }
        let is_block =
            matches!(&tokens[at], TokenTree::Group(block) if block.delimiter() == Delimiter::Brace);
        if depth == 0 && (is_block || is_word(tokens, at, "where")) {
            return &tokens[start.unwrap_or(0)..at];
        }
        let is_arrow = is_mark(tokens, at.wrapping_sub(1), '-');
        depth +=
            i32::from(is_mark(tokens, at, '<')) - i32::from(is_mark(tokens, at, '>') && !is_arrow);
    }
    tokens
}
