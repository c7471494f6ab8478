//! Finding the keys that lead to the rows of a JSON file.

use super::tree::{Field, Json};

/// The step that goes through every key of an object, or every item of a list.
pub const EACH: &str = "*";

/// The path to the file's only table, or `None` if it holds several. It stops at the first list
/// of records, since going into the lists within them would repeat their other values.
pub fn only(value: &Json) -> Option<Vec<String>> {
    let fields = value.fields();
    let tables: Vec<_> = fields.iter().filter(|it| holds_table(&it.value)).collect();
    let (step, within) = match tables[..] {
        [] if is_keyed(fields) && !is_indexed_columns(fields) => (EACH, &fields[0]),
        [] => return Some(Vec::new()),
        [table] => (&*table.key, table),
        [first, ..]
            if tables
                .iter()
                .all(|it| keys(&it.value) == keys(&first.value)) =>
        {
            (EACH, first)
        }
        _ => return None,
    };
    let mut path = only(&within.value)?;
    path.insert(0, step.to_owned());
    Some(path)
}

/// The paths that a user could choose from, judged by the first record of each list.
pub fn all(value: &Json) -> Vec<String> {
    if let Json::List(items) = value {
        return items.first().map(all).unwrap_or_default();
    }
    let mut paths = Vec::new();
    for Field { key, value } in value.fields().iter().filter(|it| holds_table(&it.value)) {
        let deeper = all(value);
        if deeper.is_empty() || matches!(value, Json::List(_)) {
            paths.push(key.to_string());
        }
        paths.extend(deeper.iter().map(|rest| format!("{key}.{rest}")));
    }
    paths
}

/// Whether the value is or holds a list of records, or lists that stand side by side.
pub fn holds_table(value: &Json) -> bool {
    match value {
        Json::List(items) => items.iter().any(|item| !item.is_cell()),
        Json::Object(fields) => {
            let columns = fields.iter().filter(|it| it.value.as_column().is_some());
            columns.count() > 1 || fields.iter().any(|it| holds_table(&it.value))
        }
        _ => false,
    }
}

/// Whether every value is a record, so that the keys are data, such as dates.
fn is_keyed(fields: &[Field]) -> bool {
    !fields.is_empty() && fields.iter().all(|it| matches!(it.value, Json::Object(_)))
}

/// Whether each value is a column with its rows numbered from 0, as pandas writes a table.
pub fn is_indexed_columns(fields: &[Field]) -> bool {
    let counts_rows = |column: &Field| {
        let mut rows = column.value.fields().iter().enumerate();
        rows.all(|(index, row)| row.value.is_cell() && row.key.parse() == Ok(index))
    };
    is_keyed(fields) && fields.iter().all(counts_rows)
}

/// The keys of an object, or of the first record of a list, in any order.
fn keys(value: &Json) -> std::collections::BTreeSet<&str> {
    match value {
        Json::List(items) => items.first().map(keys).unwrap_or_default(),
        _ => value.fields().iter().map(|field| &*field.key).collect(),
    }
}
