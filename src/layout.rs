//! Sets text in lines and columns that fit a terminal.

use console::{Alignment, measure_text_width, pad_str};

/// The columns that a line may take. It is fixed, so that a log reads as the terminal did.
pub const WIDTH: usize = 100;

/// Breaks each line at spaces, and indents its later parts. A path or a `quoted command` stays
/// whole, so that it can be copied.
pub fn wrap(text: &str) -> String {
    Vec::from_iter(text.split('\n').map(wrap_line)).join("\n")
}

fn wrap_line(line: &str) -> String {
    let indent = line.len() - line.trim_start_matches(' ').len() + 2;
    let (mut wrapped, mut column, mut is_quoted) = (String::new(), 0, false);
    let are_quotes_paired = line.matches('`').count().is_multiple_of(2);
    let words = line.split(|letter| {
        is_quoted ^= letter == '`' && are_quotes_paired;
        letter == ' ' && !is_quoted
    });
    for (position, word) in words.enumerate() {
        let width = measure_text_width(word);
        if column > indent && column + 1 + width > WIDTH {
            wrapped += &format!("\n{:indent$}", "");
            column = indent;
        } else if position > 0 {
            wrapped.push(' ');
            column += 1;
        }
        wrapped += word;
        column += width;
    }
    wrapped
}

/// The width of each column's widest cell.
pub fn widths(rows: &[Vec<String>]) -> Vec<usize> {
    let mut widths = vec![0; rows.first().map_or(0, Vec::len)];
    for row in rows {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = measure_text_width(cell).max(*width);
        }
    }
    widths
}

/// Sets one row of a table. The columns for which `is_number` holds are set right.
pub fn row(
    cells: &[String],
    widths: &[usize],
    gap: usize,
    is_number: impl Fn(usize) -> bool,
) -> String {
    let padded = cells.iter().enumerate().map(|(column, cell)| {
        let side = match is_number(column) {
            true => Alignment::Right,
            false => Alignment::Left,
        };
        pad_str(cell, widths[column], side, None)
    });
    let line = Vec::from_iter(padded).join(&" ".repeat(gap));
    line.trim_end().to_owned()
}

/// Sets the cells row by row, in as many columns as fit.
pub fn grid(cells: &[String]) -> Vec<String> {
    let set_in = |columns: usize| {
        let rows = Vec::from_iter(cells.chunks(columns).map(<[String]>::to_vec));
        let widths = widths(&rows);
        Vec::from_iter(rows.iter().map(|cells| row(cells, &widths, 1, |_| false)))
    };
    let fits = |lines: &Vec<String>| lines.iter().all(|it| measure_text_width(it) <= WIDTH);
    let mut grids = (1..=cells.len()).rev().map(set_in);
    grids.find(fits).unwrap_or_else(|| cells.to_vec())
}

/// Lists the names as in a sentence. If there are over `most`, the rest are counted.
pub fn list(names: &[impl AsRef<str>], most: usize) -> String {
    let names = Vec::from_iter(names.iter().map(AsRef::as_ref));
    match names.split_last() {
        _ if names.len() > most => {
            format!(
                "{} and {} more",
                names[..most].join(", "),
                names.len() - most
            )
        }
        Some((last, rest @ [_, ..])) => format!("{} and {last}", rest.join(", ")),
        _ => names.concat(),
    }
}
