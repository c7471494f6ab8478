//! Splitting a cell into numbers, words and signs, without allocating.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    Digits(&'a str),
    Word(&'a str),
    Sign(char),
}

/// Returns the tokens of `text`; white space only separates them.
pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let first = rest.chars().next()?;
        let run = |within: fn(char) -> bool| rest.find(|c| !within(c)).unwrap_or(rest.len());
        let (token, length) = if first.is_ascii_digit() {
            let length = run(|c| c.is_ascii_digit());
            (Token::Digits(&rest[..length]), length)
        } else if first.is_alphabetic() {
            let length = run(char::is_alphabetic);
            (Token::Word(&rest[..length]), length)
        } else {
            (Token::Sign(first), first.len_utf8())
        };
        rest = &rest[length..];
        Some(token)
    })
}

/// Whether `text` is in `list`, in any letter case.
pub fn is_one_of(text: &str, list: &[&str]) -> bool {
    list.iter().any(|item| item.eq_ignore_ascii_case(text))
}

/// `text` without white space or invisible marks at either end.
pub fn trimmed(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\0' | '\u{feff}' | '\u{200b}'))
}

/// Whether a trimmed cell says "no value".
pub fn is_missing(text: &str) -> bool {
    const SPELLINGS: &[&str] = &[
        "", "NA", "N/A", "#N/A", "n.a.", "NaN", "null", "-", "–", "—", ".", "..", ":",
    ];
    text.len() <= 4 && is_one_of(text, SPELLINGS)
}

/// Whether a label says that its row stands for all the others together.
pub fn names_a_total(label: &str) -> bool {
    const SUMS: &[&str] = &["total", "totals", "grand total", "sum", "all", "overall"];
    const EVERYONE: &[&str] = &["both", "both sexes", "persons", "all regions", "national"];
    const GERMAN: &[&str] = &["gesamt", "insgesamt", "summe", "alle", "bundesgebiet"];
    const ROMANCE: &[&str] = &["totale", "ensemble", "tous"];
    [SUMS, EVERYONE, GERMAN, ROMANCE]
        .iter()
        .any(|names| is_one_of(label, names))
}
