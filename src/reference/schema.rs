//! The JSON Schema of `flow.toml`, from the types that its settings are read into.
//!
//! Those types describe the settings once they are merged, while a file gives only some of them.

use flow_fetchers::manifest::{Location, Manifest, Role};
use flow_fetchers::reader::Reader;
use flow_stages::Parameters;
use flow_stages::project::config::{MANIFEST_KEYS, Method, Setup, shared_keys};
use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde_json::{Map, Value, json};

/// The keys under which a schema holds the schemas that a value may match.
pub const ALTERNATIVES: [&str; 2] = ["anyOf", "oneOf"];

pub fn of_settings() -> Value {
    let mut parameters = with_defaults(of::<Parameters>(), &Parameters::default());
    note_methods(&mut parameters, "");
    let mut keys = properties(&parameters);
    keys["scenarios"] = scenarios(&keys);
    keys.extend(properties(&with_defaults(of::<Setup>(), &Setup::default())));
    keys.extend(manifest_keys());
    keys["stages"]["additionalProperties"]["required"] = json!(["command"]);
    json!({
        // Editors of TOML know no later draft.
        "$schema": "http://json-schema.org/draft-07/schema#",
        "$id": "urn:flow:settings",
        "$comment": "flow keeps this file current. To keep changes of your own, remove `$id`.",
        "title": "flow.toml",
        "type": "object",
        "properties": keys,
        "additionalProperties": false,
    })
}

fn of<T: JsonSchema>() -> Value {
    let settings = SchemaSettings::draft07().with(|it| it.inline_subschemas = true);
    let mut schema = settings
        .into_generator()
        .into_root_schema_for::<T>()
        .to_value();
    suit_toml(&mut schema);
    schema
}

fn properties(schema: &Value) -> Map<String, Value> {
    schema["properties"].as_object().unwrap().clone()
}

/// Makes every key optional and every unknown one wrong, and drops null, which TOML lacks.
fn suit_toml(schema: &mut Value) {
    if *schema == true {
        *schema = json!({});
    }
    let Some(keywords) = schema.as_object_mut() else {
        return;
    };
    keywords.retain(|keyword, value| match keyword.as_str() {
        "required" | "unevaluatedProperties" => false,
        "format" => value == "date",
        // A table's defaults stand with its keys, and an empty default says nothing.
        "default" => !(value.is_null() || value.is_object() || *value == "" || *value == json!([])),
        _ => true,
    });
    if keywords.contains_key("properties") {
        keywords.insert("additionalProperties".into(), false.into());
    }
    if let Some(Value::String(text)) = keywords.get_mut("description") {
        *text = Vec::from_iter(text.split_whitespace()).join(" ");
    }
    for keyword in ["type", "enum", "anyOf"] {
        if let Some(Value::Array(list)) = keywords.get_mut(keyword) {
            list.retain(|it| !(it.is_null() || it == "null" || it["type"] == "null"));
        }
    }
    if let Some([only]) = keywords
        .get("type")
        .and_then(Value::as_array)
        .map(Vec::as_slice)
    {
        keywords["type"] = only.clone();
    }
    for (keyword, value) in keywords.iter_mut() {
        match (keyword.as_str(), value) {
            ("properties", Value::Object(keys)) => keys.values_mut().for_each(suit_toml),
            ("anyOf" | "oneOf", Value::Array(options)) => options.iter_mut().for_each(suit_toml),
            ("items" | "additionalProperties", inner) => suit_toml(inner),
            _ => {}
        }
    }
    // An optional value is now a choice of one.
    if let Some([Value::Object(only)]) = keywords
        .get("anyOf")
        .and_then(Value::as_array)
        .map(Vec::as_slice)
    {
        let mut merged = only.clone();
        keywords.remove("anyOf");
        merged.append(keywords);
        *keywords = merged;
    }
}

/// Takes the defaults from the values that a run starts with, since most types declare none.
fn with_defaults(mut schema: Value, defaults: &impl serde::Serialize) -> Value {
    fn fill(schema: &mut Value, default: &Value) {
        match schema.get_mut("properties").and_then(Value::as_object_mut) {
            Some(keys) => (keys.iter_mut()).for_each(|(key, it)| fill(it, &default[key])),
            None if default.is_null() || *default == json!({}) => {}
            None => schema["default"] = default.clone(),
        }
    }
    fill(&mut schema, &json!(defaults));
    schema
}

/// Says of each outermost setting that only one method reads which that is.
fn note_methods(schema: &mut Value, prefix: &str) {
    let keys = schema.get_mut("properties").and_then(Value::as_object_mut);
    for (key, setting) in keys.into_iter().flatten() {
        let key = format!("{prefix}{key}");
        let reads = |&method: &Method| {
            let parameters = Parameters {
                method,
                ..Parameters::default()
            };
            !parameters.ignores(&key)
        };
        match Vec::from_iter([Method::Paper, Method::Waning].into_iter().filter(reads))[..] {
            [only] => {
                let about = setting["description"].as_str().unwrap_or_default();
                setting["description"] =
                    format!("{about} Only the method `{only}` reads it.").into();
            }
            _ => note_methods(setting, &format!("{key}.")),
        }
    }
}

fn scenarios(parameters: &Map<String, Value>) -> Value {
    let own = (parameters.keys()).filter(|key| shared_keys().all(|shared| shared != *key));
    let own = own.map(|key| {
        (
            key.clone(),
            json!({ "$ref": format!("#/properties/{key}") }),
        )
    });
    json!({
        "description": parameters["scenarios"]["description"],
        "type": "object",
        "additionalProperties": {
            "type": "object",
            "properties": Map::from_iter(own),
            "additionalProperties": false,
        },
    })
}

/// The keys that change the snapshot's manifest.
fn manifest_keys() -> Map<String, Value> {
    let mut keys = properties(&of::<Manifest>());
    keys.retain(|key, _| MANIFEST_KEYS.contains(&key.as_str()));
    keys["sources"]["additionalProperties"] = source();
    let names = std::mem::replace(&mut keys["inputs"]["additionalProperties"], false.into());
    for role in of::<Role>()["oneOf"].as_array().unwrap() {
        let name = role["const"]
            .as_str()
            .expect("every role has a description");
        let setting = &mut keys["inputs"]["properties"][name];
        *setting = names.clone();
        setting["description"] = role["description"].clone();
    }
    let inputs = &mut keys["countries"]["additionalProperties"]["properties"]["inputs"];
    *inputs = json!({
        "description": inputs["description"],
        "anyOf": [{ "$ref": "#/properties/inputs" }],
    });
    keys
}

/// A file may change a source of the snapshot without naming its reader, so the keys of all
/// readers are allowed together.
fn source() -> Value {
    let (mut keys, mut names) = (properties(&of::<Location>()), Vec::new());
    for reader in of::<Reader>()["oneOf"].as_array().unwrap() {
        let mut own = properties(reader);
        names.push(own.remove("reader").unwrap()["const"].clone());
        for (key, setting) in own {
            let known = keys.entry(key).or_insert_with(|| setting.clone());
            if *known != setting {
                let about = [&*known, &setting].map(|it| it["description"].as_str().unwrap());
                *known = json!({ "description": about.join(" "), "anyOf": [known, setting] });
            }
        }
    }
    let about = "How the file is read. `table` reads any table that the other keys describe.";
    keys.insert(
        "reader".into(),
        json!({ "description": about, "enum": names }),
    );
    json!({ "type": "object", "properties": keys, "additionalProperties": false })
}
