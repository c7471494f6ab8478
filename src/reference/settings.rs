//! The reference of settings, written from their schema.

use serde_json::Value;

use super::schema::{ALTERNATIVES, of_settings};
use super::{cell, heading};

const INTRODUCTION: &str = "
These are all the keys of `flow.toml` and of `--set KEY=VALUE`. A snapshot may have other defaults, \
and `flow config` prints the values that a run would use. `NAME` stands for a name of your choice, \
and `[]` for each table of a list. [Configuration](configuration.md) says how settings are merged.

`flow init` writes the same as a JSON Schema, `.flow.schema.json`, and points editors to it with the \
line `#:schema ./.flow.schema.json`. Each run keeps that file current. In a project that has none, \
add the line and run `flow config --schema > .flow.schema.json`.
";

const HEADER: &str = "| Key | Type | Default | Meaning |\n|---|---|---|---|\n";

/// A longer default would swamp its row.
const LONGEST_DEFAULT: usize = 160;

/// A setting's dotted key, with its schema.
type Setting<'a> = (String, &'a Value);

pub fn page(schema: &Value) -> String {
    let keys = schema["properties"].as_object().unwrap();
    let (tables, plain): (Vec<_>, Vec<_>) = keys.iter().partition(|(_, it)| it["type"] == "object");
    let mut text = heading("Settings") + INTRODUCTION;
    text += &format!(
        "\nThe tables are {}.\n",
        links(tables.iter().map(|(key, _)| *key))
    );
    text += &format!("\n## Top-level keys\n\n{HEADER}");
    text.extend(plain.into_iter().map(|(key, it)| row(&(key.clone(), it))));
    for (key, table) in tables {
        text += &format!("\n## {key}\n\n{}\n\n", meaning(table));
        let settings = within(key, table);
        if key == "scenarios" {
            let tables = table["additionalProperties"]["properties"]
                .as_object()
                .unwrap();
            text += &format!(
                "`scenarios.NAME` takes the keys of {}.\n",
                links(tables.keys())
            );
        } else {
            text += HEADER;
            text.extend(settings.iter().map(row));
        }
    }
    text
}

fn links<'a>(tables: impl Iterator<Item = &'a String>) -> String {
    Vec::from_iter(tables.map(|key| format!("[`{key}`](#{key})"))).join(", ")
}

fn alternatives(schema: &Value) -> impl Iterator<Item = &Value> {
    (ALTERNATIVES
        .into_iter()
        .filter_map(|key| schema[key].as_array()))
    .flatten()
}

/// All settings inside the one with this key, each table before its own keys.
fn within<'a>(key: &str, schema: &'a Value) -> Vec<Setting<'a>> {
    let mut settings = Vec::new();
    for (name, inner) in schema["properties"].as_object().into_iter().flatten() {
        if inner.get("$ref").is_none() {
            let key = format!("{key}.{name}");
            settings.push((key.clone(), inner));
            settings.extend(within(&key, inner));
        }
    }
    for (keyword, suffix) in [("additionalProperties", ".NAME"), ("items", "[]")] {
        if let Some(inner) = schema.get(keyword) {
            settings.extend(within(&format!("{key}{suffix}"), inner));
        }
    }
    settings.extend(alternatives(schema).flat_map(|it| within(key, it)));
    settings
}

fn row((key, schema): &Setting) -> String {
    let default = match schema.get("default").map(Value::to_string) {
        None => String::new(),
        Some(text) if text.len() > LONGEST_DEFAULT => "see `flow config`".into(),
        Some(text) => format!("`{}`", text.replace(',', ", ")),
    };
    let kind = kinds(schema).join(", ");
    format!(
        "| `{key}` | {kind} | {} | {} |\n",
        cell(&default),
        cell(&meaning(schema))
    )
}

/// The description, followed by those of the values to choose from.
fn meaning(schema: &Value) -> String {
    let mut text = schema["description"]
        .as_str()
        .unwrap_or_default()
        .to_owned();
    for option in alternatives(schema) {
        if let (Some(value), Some(about)) =
            (option["const"].as_str(), option["description"].as_str())
        {
            text += &format!(" `{value}`: {about}");
        }
    }
    text
}

/// The values or types that a setting may have, in words.
fn kinds(schema: &Value) -> Vec<String> {
    let values = schema["enum"]
        .as_array()
        .into_iter()
        .flatten()
        .chain(schema.get("const"));
    let mut kinds = Vec::from_iter(values.map(|value| format!("`{value}`")));
    for kind in alternatives(schema).flat_map(self::kinds) {
        if !kinds.contains(&kind) {
            kinds.push(kind);
        }
    }
    if !kinds.is_empty() {
        return kinds;
    }
    let types = match &schema["type"] {
        Value::Array(types) => types.as_slice(),
        one => std::slice::from_ref(one),
    };
    let in_words = |name: &Value| match (name.as_str(), schema["maxItems"].as_u64()) {
        (Some("string"), _) if schema["format"] == "date" => "date".into(),
        (Some("string"), _) => "text".into(),
        (Some("integer"), _) => "whole number".into(),
        (Some("number"), _) => "number".into(),
        (Some("boolean"), _) => "true or false".into(),
        (Some("array"), Some(length)) => format!("list of {length}"),
        (Some("array"), None) => "list".into(),
        _ => "table".into(),
    };
    types.iter().map(in_words).collect()
}

#[test]
fn every_setting_has_a_description_that_names_no_rust_item() {
    let schema = of_settings();
    let is_unfit = |(_, setting): &Setting| {
        let about = setting["description"].as_str().unwrap_or_default();
        !about.starts_with(|letter| letter != ' ') || about.contains("[`")
    };
    let settings = within("", &schema);
    assert!(
        settings
            .iter()
            .any(|(key, _)| key == ".stages.NAME.for_each.grid")
    );
    let unfit = Vec::from_iter(settings.into_iter().filter(is_unfit).map(|(key, _)| key));
    assert_eq!(unfit, [""; 0], "give their fields a doc comment");
}
