//! Tables as CSV.

use std::borrow::Cow;

use super::{Table, Values};

/// Text that a spreadsheet would run as a formula gets an apostrophe in front.
pub fn spreadsheet_text(text: &str) -> Cow<'_, str> {
    match text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']) {
        true => Cow::Owned(format!("'{text}")),
        false => Cow::Borrowed(text),
    }
}

/// Text as one field.
fn field(text: &str) -> String {
    let text = spreadsheet_text(text);
    match text.contains([',', '"', '\n', '\r']) {
        true => format!("\"{}\"", text.replace('"', "\"\"")),
        false => text.into_owned(),
    }
}

/// Where each column has come to. Daily tables have a million rows, so a run of text is quoted
/// once, and no cell goes through `fmt`.
enum Cursor<'a> {
    Text {
        runs: std::slice::Iter<'a, (String, usize)>,
        field: String,
        left: usize,
    },
    Date(&'a [jiff::civil::Date]),
    Number(&'a [f64]),
}

impl Cursor<'_> {
    fn write(&mut self, row: usize, out: &mut Vec<u8>) {
        match self {
            Self::Text {
                runs,
                field: current,
                left,
            } => {
                if *left == 0
                    && let Some((text, length)) = runs.next()
                {
                    (*current, *left) = (field(text), *length);
                }
                *left -= 1;
                out.extend_from_slice(current.as_bytes());
            }
            Self::Date(dates) if dates[row].year() < 0 => {
                out.extend(dates[row].to_string().bytes())
            }
            Self::Date(dates) => {
                let (year, month, day) = (dates[row].year(), dates[row].month(), dates[row].day());
                let [c, y, m, d] = [
                    (year / 100) as u8,
                    (year % 100) as u8,
                    month as u8,
                    day as u8,
                ]
                .map(|two| [b'0' + two / 10, b'0' + two % 10]);
                out.extend_from_slice(&[
                    c[0], c[1], y[0], y[1], b'-', m[0], m[1], b'-', d[0], d[1],
                ]);
            }
            Self::Number(numbers) if numbers[row].is_nan() => {}
            Self::Number(numbers) => {
                let mut digits = zmij::Buffer::new();
                // Adding 0 turns -0 into 0.
                let text = digits.format(numbers[row] + 0.0);
                out.extend_from_slice(text.strip_suffix(".0").unwrap_or(text).as_bytes());
            }
        }
    }
}

impl Table {
    /// UTF-8 with ISO dates. Numbers read back exactly; a missing one is an empty cell.
    pub fn to_csv(&self) -> Vec<u8> {
        let names: Vec<_> = self.columns.iter().map(|(name, _)| field(name)).collect();
        let mut out = (names.join(",") + "\n").into_bytes();
        out.reserve(8 * self.rows * names.len());
        let cursors = self.columns.iter().map(|(_, values)| match values {
            Values::Text(runs) => Cursor::Text {
                runs: runs.iter(),
                field: String::new(),
                left: 0,
            },
            Values::Date(dates) => Cursor::Date(dates),
            Values::Number(numbers) => Cursor::Number(numbers),
        });
        let mut cursors: Vec<_> = cursors.collect();
        for row in 0..self.rows {
            for cursor in &mut cursors {
                cursor.write(row, &mut out);
                out.push(b',');
            }
            out.pop();
            out.push(b'\n');
        }
        out
    }
}
