//! The key `for_each` of an own stage.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use toml::{Table, Value};

use super::words::{is_word, text};

/// A grid with more points than this is a mistake, and would only fill the memory.
const MOST_POINTS: usize = 1_000_000;

const FORMS: &str = "must be \"country\", a list of at least one item, or a table with one of \
                     `files = \"data/*.csv\"`, `from = \"STAGE/OUTPUT\"` and `grid = { NAME = [...] }`";

/// The items for each of which a stage runs once.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Value", into = "Value")]
pub enum FanOut {
    Countries,
    List(Vec<String>),
    /// The project's files and folders that match a pattern.
    Files(String),
    /// The lines or files of another stage's output, which is named as in `needs`.
    From(String),
    /// Every combination of one value under each name.
    Grid(BTreeMap<String, Vec<String>>),
}

impl TryFrom<Value> for FanOut {
    type Error = &'static str;

    fn try_from(value: Value) -> Result<Self, Self::Error> {
        match value {
            Value::String(word) if word == "country" => Ok(Self::Countries),
            Value::Array(items) if !items.is_empty() => {
                Ok(Self::List(items.iter().map(text).collect()))
            }
            Value::Table(table) if table.len() == 1 => match table.into_iter().next() {
                Some((key, Value::String(pattern))) if key == "files" => Ok(Self::Files(pattern)),
                Some((key, Value::String(output))) if key == "from" => Ok(Self::From(output)),
                Some((key, Value::Table(axes))) if key == "grid" && !axes.is_empty() => grid(axes),
                _ => Err(FORMS),
            },
            _ => Err(FORMS),
        }
    }
}

/// The forms that `try_from` accepts.
#[cfg(feature = "schema")]
pub(super) fn schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
    schemars::json_schema!({ "anyOf": [
        { "const": "country" },
        { "type": "array" },
        { "type": "object", "properties": {
            "files": {
                "type": "string",
                "description": "One item for each file or folder that matches this pattern.",
            },
            "from": {
                "type": "string",
                "description": "One item for each line or file of another stage's output, given as `STAGE/OUTPUT`.",
            },
            "grid": {
                "type": "object",
                "additionalProperties": { "type": "array" },
                "description": "One item for every combination of these lists' values.",
            },
        } },
    ] })
}

fn grid(axes: Table) -> Result<FanOut, &'static str> {
    let mut grid = BTreeMap::<String, Vec<String>>::new();
    let mut points = 1_usize;
    for (name, values) in axes {
        let taken = grid.keys().map(String::as_str).chain(["item", "folder"]);
        if !is_word(&name, "_")
            || taken
                .into_iter()
                .any(|other| other.eq_ignore_ascii_case(&name))
        {
            return Err(
                "must name its grid's lists with letters, digits and `_`, by names that \
                        differ by more than case and are not `item` or `folder`",
            );
        }
        let values = values.as_array().filter(|values| !values.is_empty());
        let values =
            values.ok_or("must have a list of at least one value under each name of its grid")?;
        points = points.saturating_mul(values.len());
        grid.insert(name, values.iter().map(text).collect());
    }
    match points {
        ..=MOST_POINTS => Ok(FanOut::Grid(grid)),
        _ => Err("must have a grid of at most a million combinations"),
    }
}

impl From<FanOut> for Value {
    fn from(fan_out: FanOut) -> Self {
        let under = |key: &str, value: Value| Table::from_iter([(key.to_owned(), value)]).into();
        match fan_out {
            FanOut::Countries => "country".into(),
            FanOut::List(items) => items.into(),
            FanOut::Files(pattern) => under("files", pattern.into()),
            FanOut::From(output) => under("from", output.into()),
            FanOut::Grid(axes) => under("grid", axes.into()),
        }
    }
}
