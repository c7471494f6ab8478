//! Settings as TOML tables, the form in which they are merged, compared and stored.

use serde::Serialize;
use serde::de::DeserializeOwned;
use toml::{Table, Value};

use crate::error::{Error, Result};

/// The settings as a table.
///
/// # Panics
/// If they hold a value that TOML cannot. Defaults and whatever was read from TOML never do, and
/// settings from anywhere else go through [`try_table_of`].
pub(crate) fn table_of(value: &impl Serialize) -> Table {
    Table::try_from(value).expect("settings are made of what TOML can hold")
}

/// The settings that the table holds.
///
/// Settings are always read through here, also when they come as JSON or as text. Each other way
/// would compile the readers of all their types once more, which lengthens the build.
pub(crate) fn from_table<T: DeserializeOwned>(
    table: Table,
) -> Result<T, serde_path_to_error::Error<toml::de::Error>> {
    serde_path_to_error::deserialize(Value::Table(table))
}

/// Like [`table_of`], but refuses settings that TOML cannot hold. A run's record is JSON, whose
/// whole numbers may be twice as large as TOML's.
pub(crate) fn try_table_of(settings: &impl Serialize) -> Result<Table> {
    Table::try_from(settings).map_err(|error| {
        let json = serde_json::to_value(settings).unwrap_or_default();
        let message = describe_oversized_number(&json, &mut Vec::new());
        Error::new(message.unwrap_or_else(|| error.to_string()))
    })
}

/// Names the first whole number in `value` that is too large for TOML. `path` leads to `value`.
fn describe_oversized_number(value: &serde_json::Value, path: &mut Vec<String>) -> Option<String> {
    use serde_json::Value::{Array, Number, Object};
    let children: Vec<_> = match value {
        Number(number) if number.is_u64() && !number.is_i64() => {
            return Some(format!(
                "`{}` is {number}, but a whole number in the settings can be at most {}",
                path.join("."),
                i64::MAX
            ));
        }
        Object(fields) => fields.keys().cloned().zip(fields.values()).collect(),
        Array(items) => (0_usize..)
            .map(|index| index.to_string())
            .zip(items)
            .collect(),
        _ => return None,
    };
    children.into_iter().find_map(|(key, child)| {
        path.push(key);
        let found = describe_oversized_number(child, path);
        path.pop();
        found
    })
}

/// Lists every value in the table and in the tables inside it, each with its dotted key.
pub(crate) fn flatten(table: &Table) -> Vec<(String, &Value)> {
    let mut values = Vec::new();
    for (key, value) in table {
        match value.as_table() {
            Some(inner) => values.extend(
                flatten(inner)
                    .into_iter()
                    .map(|(rest, value)| (format!("{key}.{rest}"), value)),
            ),
            None => values.push((key.clone(), value)),
        }
    }
    values
}
