//! The ways people spell an age band.

use super::words::{Token, is_missing, is_one_of, tokens};
use crate::records::Ages;

/// What a label in a column of ages stands for.
///
/// The released [`parse`] returns this type. A known band converts to `flow_models::age::AgeBand`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Band {
    /// The label names these ages. A total over all ages is [`Ages::ALL`].
    Known(Ages),
    Unknown,
}

/// A band that reaches this age, as `100-104` and `80-120` do, is the open last one.
const OLDEST: u32 = 104;

const TOTAL: &[&str] = &["total", "tot", "all", "overall", "gesamt", "insgesamt"];
const UNKNOWN: &[&str] = &[
    "unknown",
    "unk",
    "ageunk",
    "u",
    "unassigned",
    "missing",
    "unspecified",
    "unbekannt",
    "inconnu",
    "desconhecidos",
    "desconocido",
    "onbekend",
    "not",
];
const FILLER: &[&str] = &[
    "age", "ages", "aged", "a", "y", "yr", "yrs", "year", "years", "old", "to", "and", "or",
    "than", "known", "jahre", "bis", "ans", "et", "und",
];
const BELOW: &[&str] = &["under", "below", "less", "younger", "lt", "unter"];
const ABOVE: &[&str] = &["over", "above", "older", "more", "gt"];

/// Reads `0-4`, `05_09`, `<5`, `80+`, `80_plus`, `>84`, `Age 16 to 24`, `42`, `Total`, `UNK` and
/// the like. `None` if `label` is no age band.
pub fn parse(label: &str) -> Option<Band> {
    if is_missing(label) {
        return Some(Band::Unknown);
    }
    let mut numbers = [0_u32; 2];
    let mut count = 0;
    let (mut below, mut above, mut inclusive, mut total) = (false, false, false, false);
    let (mut dangling_dash, mut ends_before) = (false, false);
    for token in tokens(label) {
        match token {
            Token::Digits(digits) => {
                if count == 0 && dangling_dash {
                    return None;
                }
                *numbers.get_mut(count)? = digits.parse().ok().filter(|&age| age < 1000)?;
                count += 1;
            }
            // "75 to under 80" and "75-<80" leave 80 out.
            Token::Sign('<') if count == 1 => ends_before = true,
            Token::Word(word) if is_one_of(word, BELOW) && count == 1 => ends_before = true,
            Token::Sign('<') => below = true,
            Token::Sign('>') => above = true,
            Token::Sign('=') => inclusive = true,
            Token::Sign('≤') => (below, inclusive) = (true, true),
            Token::Sign('≥' | '+') => (above, inclusive) = (true, true),
            Token::Sign('-' | '–' | '—' | '−' | '_' | '&') => {}
            Token::Sign(_) => return None,
            Token::Word(word) if is_one_of(word, FILLER) => {}
            Token::Word(word) if is_one_of(word, &["plus", "ge"]) => {
                (above, inclusive) = (true, true);
            }
            // "over 84" leaves 84 out, while "85 and over" takes 85 in.
            Token::Word(word) if is_one_of(word, ABOVE) => (above, inclusive) = (true, count > 0),
            Token::Word(word) if is_one_of(word, BELOW) && count == 0 => below = true,
            Token::Word(word) if is_one_of(word, TOTAL) => total = true,
            Token::Word(word) if is_one_of(word, UNKNOWN) => {
                return (!label.contains(|c: char| c.is_ascii_digit())).then_some(Band::Unknown);
            }
            Token::Word(_) => return None,
        }
        dangling_dash = token == Token::Sign('-');
    }
    let edge = u32::from(!inclusive);
    let ages = match (count, below, above, total) {
        _ if dangling_dash => None,
        (2, false, false, false) if ends_before => {
            between(numbers[0], numbers[1].checked_sub(edge)?)
        }
        _ if ends_before => None,
        (0, false, false, true) => Some(Ages::ALL),
        (1, true, false, false) => between(0, numbers[0].checked_sub(edge)?),
        (1, false, true, false) => between(numbers[0] + edge, u32::MAX),
        (1, false, false, false) => u8::try_from(numbers[0]).ok().map(|age| Ages {
            first: age,
            last: Some(age),
        }),
        (2, false, false, false) => between(numbers[0], numbers[1]),
        _ => None,
    };
    ages.filter(|ages| ages.first <= 130).map(Band::Known)
}

/// The ages from `first` to `last`, if they are in order.
pub fn between(first: u32, last: u32) -> Option<Ages> {
    (first <= last).then_some(Ages {
        first: u8::try_from(first).ok()?,
        last: u8::try_from(last).ok().filter(|_| last < OLDEST),
    })
}
