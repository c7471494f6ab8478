//! Text and numbers as a reader sees them.

use std::fmt;

use flow_models::interval::Interval;

/// Displays text with its markup characters escaped, so it is safe in an element or an attribute.
pub(super) struct Escaped<'a>(pub &'a str);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            // XML cannot hold most control characters, even when they are escaped.
            control if control.is_control() && control != '\n' => f.write_str(" "),
            other => fmt::Write::write_char(f, other),
        })
    }
}

/// A generous guess at the width of `text` in pixels at the charts' 11-pixel type.
pub(super) fn width(text: &str) -> f64 {
    6.0 * text.chars().count() as f64
}

pub(super) fn shorten(text: &str, most: usize) -> String {
    match text.chars().count() > most {
        true => text.chars().take(most - 1).chain(['…']).collect(),
        false => text.to_owned(),
    }
}

/// Rounds the value to three significant digits.
pub(super) fn rounded(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}

/// Writes a number to three significant digits, with commas between thousands.
pub fn number(value: f64) -> String {
    if !value.is_finite() {
        return "–".to_owned();
    }
    if value != 0.0 && !(1e-5..1e15).contains(&value.abs()) {
        return format!("{value:.1e}");
    }
    grouped(rounded(value))
}

/// Writes a whole number in full, as a table has it, and any other as [`number`] does.
pub fn count(value: f64) -> String {
    match is_whole(value) {
        true => grouped(value),
        false => number(value),
    }
}

pub(super) fn is_whole(value: f64) -> bool {
    value.fract() == 0.0 && value.abs() < 1e9
}

fn grouped(value: f64) -> String {
    let digits = value.abs().to_string();
    let (whole, fraction) = digits.split_at(digits.find('.').unwrap_or(digits.len()));
    let mut text = String::from(if value < 0.0 { "−" } else { "" });
    for (index, digit) in whole.chars().enumerate() {
        if index > 0 && (whole.len() - index) % 3 == 0 {
            text.push(',');
        }
        text.push(digit);
    }
    text + fraction
}

/// Writes `median (lower–upper)`, or a single number where there is no uncertainty.
pub fn interval(
    Interval {
        median,
        lower,
        upper,
    }: Interval,
) -> String {
    match lower == upper {
        true => number(median),
        false => format!("{} ({}–{})", number(median), number(lower), number(upper)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_three_digits_and_group_thousands() {
        let shown = [
            1_234_567.0,
            999.6,
            12.345,
            0.001_234,
            0.0,
            -1500.0,
            f64::NAN,
        ]
        .map(number);
        assert_eq!(
            shown,
            ["1,230,000", "1,000", "12.3", "0.00123", "0", "−1,500", "–"]
        );
    }

    #[test]
    fn a_count_keeps_all_its_digits() {
        assert_eq!([12_345.0, 12.345].map(count), ["12,345", "12.3"]);
    }

    #[test]
    fn markup_is_escaped() {
        assert_eq!(
            Escaped("<a b=\"&\">\u{1}").to_string(),
            "&lt;a b=&quot;&amp;&quot;&gt; "
        );
    }
}
