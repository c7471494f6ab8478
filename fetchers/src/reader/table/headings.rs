//! Matching the names in the settings against a file's headings.

use crate::decode::{Column, ReadError, Table};

/// The column of a setting that need not be given.
pub fn optional(table: &Table, name: &Option<String>) -> Result<Option<Column>, ReadError> {
    name.as_deref().map(|name| table.column(name)).transpose()
}

/// A column of a wide table, with the part of its heading that varies.
#[derive(Clone, Copy)]
pub struct Varying<'a> {
    pub column: Column,
    pub part: &'a str,
}

/// The columns whose headings are `name` with any text in the place of `placeholder`.
pub fn varying<'a>(
    table: &'a Table,
    name: &str,
    placeholder: &str,
) -> Result<Vec<Varying<'a>>, ReadError> {
    let (before, after) = name.split_once(placeholder).unwrap_or((name, ""));
    let mut found: Vec<Varying<'a>> = Vec::new();
    for column in table.columns() {
        let heading = table.heading(column);
        let Some(part) = between(heading, before, after) else {
            continue;
        };
        if found
            .iter()
            .any(|known| table.heading(known.column) == heading)
        {
            let error = table.header_error(
                "two columns have this heading",
                "rename or remove one of them",
            );
            return Err(error.in_column(heading));
        }
        found.push(Varying { column, part });
    }
    Ok(found)
}

/// The part of `heading` between `before` and `after`, in any letter case and with spaces,
/// hyphens and underscores alike.
fn between<'a>(heading: &'a str, before: &str, after: &str) -> Option<&'a str> {
    let alike = |one: &str, other: &str| {
        let fold = |text: &str| text.to_lowercase().replace([' ', '-'], "_");
        fold(one) == fold(other)
    };
    let (start, rest) = heading.split_at_checked(before.len())?;
    let (part, end) = rest.split_at_checked(rest.len().checked_sub(after.len())?)?;
    (alike(start, before) && alike(end, after) && !part.is_empty()).then_some(part)
}
