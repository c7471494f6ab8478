//! Numbers with either decimal mark, and with or without thousands separators.

use super::settings::DecimalMark;
use super::words::is_one_of;

/// Sums of numbers this large would no longer be exact.
const LARGEST: f64 = 1e15;

/// What a number's spelling says about the decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spelling {
    /// The number reads the same with either decimal mark, as `1234` does.
    Plain(f64),
    /// The number fits only this decimal mark, as `0,5` or `1,234,567` does.
    Shows(DecimalMark, f64),
    /// This mark may start a fraction or separate thousands, as in `1,234`.
    Either(DecimalMark),
}

/// `None` if `text` is a number with neither mark.
pub fn spelling(text: &str) -> Option<Spelling> {
    use DecimalMark::{Comma, Point};
    if !text.contains(['.', ',']) {
        return parse(text, Point).map(Spelling::Plain);
    }
    match (parse(text, Point), parse(text, Comma)) {
        (Some(value), None) => Some(Spelling::Shows(Point, value)),
        (None, Some(value)) => Some(Spelling::Shows(Comma, value)),
        (Some(_), Some(_)) if text.contains('.') => Some(Spelling::Either(Point)),
        (Some(_), Some(_)) => Some(Spelling::Either(Comma)),
        (None, None) => None,
    }
}

/// The value of `text` where `decimal` is the decimal mark.
pub fn parse(text: &str, decimal: DecimalMark) -> Option<f64> {
    let (sign, digits) = match text.strip_prefix(['-', '−']) {
        Some(rest) => (-1.0, rest),
        None => (1.0, text.strip_prefix('+').unwrap_or(text)),
    };
    let mut plain = [0_u8; 64];
    let mut length = 0;
    let (whole, rest) = digits.split_at(
        digits
            .find([decimal.symbol(), 'e', 'E'])
            .unwrap_or(digits.len()),
    );
    let separators = [
        decimal.other().symbol(),
        ' ',
        '\u{a0}',
        '\u{202f}',
        '\u{2009}',
        '\'',
        '’',
    ];
    let separator = whole.chars().find(|c| separators.contains(c));
    let grouped = separator.is_some();
    for (index, group) in whole.split(|c| Some(c) == separator).enumerate() {
        let well_sized = match index {
            0 => !grouped || (matches!(group.len(), 1..=3) && !group.starts_with('0')),
            _ => group.len() == 3,
        };
        if !well_sized || !group.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        plain
            .get_mut(length..length + group.len())?
            .copy_from_slice(group.as_bytes());
        length += group.len();
    }
    if grouped && rest.contains(['e', 'E']) {
        return None;
    }
    for byte in rest.bytes() {
        *plain.get_mut(length)? = match char::from(byte) {
            mark if mark == decimal.symbol() => b'.',
            '0'..='9' | 'e' | 'E' | '+' | '-' => byte,
            _ => return None,
        };
        length += 1;
    }
    let value: f64 = str::from_utf8(&plain[..length]).ok()?.parse().ok()?;
    // Adding zero turns -0 into 0, which is stored differently.
    (value <= LARGEST).then_some(sign * value + 0.0)
}

/// Whether a number that was stored as one, not as text, is usable.
pub fn is_in_range(value: f64) -> bool {
    value.abs() <= LARGEST
}

/// Whether the cell hides a small count, as `<5` and `*` do.
pub fn is_suppressed(text: &str) -> bool {
    match text.strip_prefix(['<', '≤']) {
        Some(bound) => spelling(bound.trim_start_matches(['=', ' '])).is_some(),
        None => is_one_of(
            text,
            &["*", "**", "***", "x", "c", "[x]", "[c]", "suppressed"],
        ),
    }
}

pub fn without_percent(text: &str) -> &str {
    text.strip_suffix('%').map_or(text, str::trim_end)
}
