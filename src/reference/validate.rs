//! Checks files of settings against the schema, as an editor would.
//!
//! The schema uses few keywords, and a full validator would lengthen the first build of the tests.

use flow_stages::project::config::{Layer, MANIFEST_KEYS, Setup, write_starting_file};
use serde_json::{Value, json};

use super::in_repository;
use super::schema::of_settings;

/// Lists the keys under `key` whose values the `schema`, a part of `root`, refuses.
fn refused(root: &Value, schema: &Value, value: &Value, key: &str) -> Vec<String> {
    let Some(keywords) = schema.as_object() else {
        return Vec::from_iter((*schema == false).then(|| key.to_owned()));
    };
    let mut keys = Vec::new();
    for (name, inner) in value.as_object().into_iter().flatten() {
        let own = schema["properties"]
            .get(name)
            .unwrap_or(&schema["additionalProperties"]);
        keys.extend(refused(root, own, inner, &format!("{key}.{name}")));
    }
    for item in value.as_array().into_iter().flatten() {
        keys.extend(refused(root, &schema["items"], item, key));
    }
    for (keyword, rule) in keywords {
        let list = rule
            .as_array()
            .map_or(std::slice::from_ref(rule), Vec::as_slice);
        let matches = |option: &&Value| refused(root, option, value, key).is_empty();
        let length = value
            .as_array()
            .map(Vec::len)
            .or(value.as_str().map(|it| it.chars().count()));
        let (length, limit) = (
            length.map(|it| it as f64),
            rule.as_f64().unwrap_or_default(),
        );
        let holds = match keyword.as_str() {
            "$ref" => matches(&root.pointer(&rule.as_str().unwrap()[1..]).unwrap()),
            "type" => list
                .iter()
                .any(|name| has_type(value, name.as_str().unwrap())),
            "const" | "enum" => list.contains(value),
            "anyOf" => list.iter().any(|option| matches(&option)),
            "oneOf" => list.iter().filter(matches).count() == 1,
            "required" => list
                .iter()
                .all(|it| value.get(it.as_str().unwrap()).is_some()),
            "minimum" => value.as_f64().is_none_or(|number| number >= limit),
            "maximum" => value.as_f64().is_none_or(|number| number <= limit),
            "minItems" | "minLength" => length.is_none_or(|length| length >= limit),
            "maxItems" | "maxLength" => length.is_none_or(|length| length <= limit),
            "properties" | "additionalProperties" | "items" => true,
            "$schema" | "$id" | "$comment" | "title" | "description" | "default" | "format" => true,
            _ => panic!("{key}: the keyword `{keyword}` is not checked"),
        };
        keys.extend((!holds).then(|| key.to_owned()));
    }
    keys
}

fn has_type(value: &Value, name: &str) -> bool {
    match value {
        Value::Null => name == "null",
        Value::Bool(_) => name == "boolean",
        Value::Number(number) => name == "number" || (name == "integer" && !number.is_f64()),
        Value::String(_) => name == "string",
        Value::Array(_) => name == "array",
        Value::Object(_) => name == "object",
    }
}

fn faults(schema: &Value, text: &str) -> Vec<String> {
    let settings = Layer::parse("flow.toml", text, ".".as_ref()).unwrap().table;
    refused(schema, schema, &json!(settings), "")
}

#[test]
fn the_schema_accepts_the_defaults_the_starting_file_and_the_examples() {
    let folder = tempfile::tempdir().unwrap();
    let read = |path| std::fs::read_to_string(path).unwrap();
    let starting = read(write_starting_file(folder.path()).unwrap());
    let is_setting = |line: &&str| !line.starts_with([' ', ':']);
    let uncommented =
        (starting.lines()).map(|it| it.strip_prefix('#').filter(is_setting).unwrap_or(it));
    let mut texts = vec![
        toml::to_string(&Setup::default()).unwrap(),
        toml::to_string(&flow_stages::Parameters::default()).unwrap(),
        Vec::from_iter(uncommented).join("\n"),
        starting,
        read(in_repository("tests/fixtures/own-stages/flow.toml")),
    ];
    let examples = std::fs::read_dir(in_repository("examples")).unwrap();
    let examples = examples.map(|entry| entry.unwrap().path().join("flow.toml"));
    let examples = Vec::from_iter(examples.filter(|path| path.exists()).map(read));
    assert!(examples.len() >= 4);
    texts.extend(examples);
    let schema = of_settings();
    for text in texts {
        assert_eq!(faults(&schema, &text), [""; 0], "{text}");
    }
}

#[test]
fn the_schema_accepts_the_sources_and_countries_of_the_built_in_snapshots() {
    let schema = of_settings();
    for (name, text) in crate::args::BUILT_IN {
        let mut manifest = Layer::parse(name, text, ".".as_ref()).unwrap();
        let settings = json!(manifest.split_off(&MANIFEST_KEYS).table);
        assert_eq!(refused(&schema, &schema, &settings, ""), [""; 0], "{name}");
    }
}

#[test]
fn the_schema_refuses_misspelt_keys_and_wrong_values() {
    let schema = of_settings();
    for (text, key) in [
        ("snapshoot = 'demo'", ".snapshoot"),
        ("burden.immune_escap = 0.3", ".burden.immune_escap"),
        ("burden.severity = 'high'", ".burden.severity"),
        ("deconvolve.method = 'splines'", ".deconvolve.method"),
        (
            "stages.s = { command = ['true'], ouputs = [] }",
            ".stages.s.ouputs",
        ),
        (
            "stages.s = { command = ['true'], for_each.file = '*' }",
            ".stages.s.for_each",
        ),
        ("stages.s.outputs = []", ".stages.s"),
        ("scenarios.a.burden.severty = 2", ".scenarios.a.burden"),
        ("scenarios.a.seed = 2", ".scenarios.a.seed"),
        ("sources.a.date_colum = 'day'", ".sources.a.date_colum"),
        ("countries.A.inputs.death = 'a'", ".countries.A.inputs"),
    ] {
        assert_eq!(faults(&schema, text), [key]);
    }
    assert_eq!(faults(&schema, "scenarios.a.burden.severity = 2"), [""; 0]);
}
