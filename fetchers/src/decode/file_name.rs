//! Columns that come from a file's name, as the date does where there is a file a day.

use super::error::{ReadError, quoted};
use super::origin::Origin;

/// Matching tries every split of a name, so a pattern may have only so many open parts.
const MOST_OPEN_PARTS: usize = 6;

/// A cell that every row of a file has.
pub struct NamedCell {
    pub heading: String,
    pub text: String,
}

enum Piece<'a> {
    Text(&'a str),
    Any,
    Column(&'a str),
}

/// The cells that `file_name` finds in the file's name. Folders count only if it has a `/`.
pub fn cells(origin: &Origin) -> Result<Vec<NamedCell>, ReadError> {
    let Some(pattern) = &origin.decoding.file_name else {
        return Ok(Vec::new());
    };
    let pieces = pieces(pattern).ok_or_else(|| {
        origin.error(
            format!("`file_name` cannot be {}", quoted(pattern)),
            format!(r#"write it as "{{date}}_*.csv", with a column's name in braces and at most {MOST_OPEN_PARTS} such parts and stars"#),
        )
    })?;
    let name = &origin.file.name;
    let depth = pattern.matches('/').count();
    let start = name
        .rmatch_indices('/')
        .nth(depth)
        .map_or(0, |(at, _)| at + 1);
    fit(&pieces, &name[start..]).ok_or_else(|| {
        origin.error(
            format!("its name does not fit `file_name`, which is {}", quoted(pattern)),
            "make the pattern fit the whole name, with `*` for any text; or leave this file out, if it does not belong to the table",
        )
    })
}

fn pieces(mut pattern: &str) -> Option<Vec<Piece<'_>>> {
    let mut pieces = Vec::new();
    while let Some(at) = pattern.find(['*', '{']) {
        pieces.push(Piece::Text(&pattern[..at]));
        let rest = &pattern[at + 1..];
        if pattern[at..].starts_with('*') {
            pieces.push(Piece::Any);
            pattern = rest;
        } else {
            let (heading, rest) = rest.split_once('}').filter(|it| !it.0.is_empty())?;
            pieces.push(Piece::Column(heading));
            pattern = rest;
        }
    }
    pieces.push(Piece::Text(pattern));
    let has_column = pieces.iter().any(|piece| matches!(piece, Piece::Column(_)));
    (has_column && pieces.len() / 2 <= MOST_OPEN_PARTS).then_some(pieces)
}

/// A column takes as little of the name as it can, and a star as much as it can.
fn fit(pieces: &[Piece<'_>], name: &str) -> Option<Vec<NamedCell>> {
    let Some((piece, later)) = pieces.split_first() else {
        return name.is_empty().then(Vec::new);
    };
    let splits = (0..=name.len()).filter_map(|at| name.split_at_checked(at));
    match piece {
        Piece::Text(text) => {
            let (start, rest) = name.split_at_checked(text.len())?;
            start.eq_ignore_ascii_case(text).then(|| fit(later, rest))?
        }
        Piece::Any => splits.rev().find_map(|(_, rest)| fit(later, rest)),
        Piece::Column(heading) => splits.skip(1).find_map(|(text, rest)| {
            let mut cells = fit(later, rest)?;
            let (heading, text) = ((*heading).to_owned(), text.to_owned());
            cells.insert(0, NamedCell { heading, text });
            Some(cells)
        }),
    }
}
