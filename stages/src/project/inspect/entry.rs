//! A source's settings in the order in which they are printed, each guess with its reason.

use flow_fetchers::reader::{Kind, Reader};
use toml::{Table, Value};

use crate::error::{Error, Result};

/// This stands for the country of a file that names none, until the user gives it.
pub const SOME_COUNTRY: &str = "COUNTRY";

#[derive(Clone)]
struct Setting {
    key: String,
    value: Value,
    doubt: Option<String>,
}

#[derive(Clone, Default)]
pub struct Entry(Vec<Setting>);

impl Entry {
    pub fn of(settings: &Table) -> Self {
        let mut entry = Self::default();
        for (key, value) in settings {
            entry.set(key, value.clone());
        }
        entry
    }

    pub fn get(&self, key: &str) -> Option<&Value> {
        let found = self.0.iter().find(|setting| setting.key == key);
        found.map(|setting| &setting.value)
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        self.get(key)?.as_str()
    }

    pub fn has_any(&self, keys: &[&str]) -> bool {
        keys.iter().any(|key| self.get(key).is_some())
    }

    /// Adds a setting unless it is there, so that no guess replaces what the user has given.
    pub fn set(&mut self, key: &str, value: impl Into<Value>) {
        self.add(key, value.into(), None);
    }

    /// Adds a setting as [`Self::set`] does, with a comment that asks the user to check it.
    pub fn suppose(&mut self, key: &str, value: impl Into<Value>, doubt: impl Into<String>) {
        self.add(key, value.into(), Some(doubt.into()));
    }

    fn add(&mut self, key: &str, value: Value, doubt: Option<String>) {
        if self.get(key).is_none() {
            let key = key.to_owned();
            self.0.push(Setting { key, value, doubt });
        }
    }

    /// The columns that the settings name so far.
    pub fn columns(&self) -> Vec<&str> {
        let mut names = Vec::new();
        for Setting { key, value, .. } in &self.0 {
            match value {
                Value::String(name) if key.ends_with("_column") => names.push(name.as_str()),
                Value::Array(items) if key == "value_columns" || key == "sum_over" => {
                    names.extend(items.iter().filter_map(Value::as_str));
                }
                Value::Table(filters) if key == "keep" => {
                    names.extend(filters.keys().map(String::as_str))
                }
                _ => {}
            }
        }
        names
    }

    pub fn table(&self) -> Table {
        let pairs = self.0.iter().map(|it| (it.key.clone(), it.value.clone()));
        pairs.collect()
    }

    pub fn reader(&self) -> Result<Reader> {
        self.table().try_into().map_err(wrong_setting)
    }

    /// The lines of a manifest that add the source `name` and use it for each of `countries`.
    pub fn to_toml(&self, name: &str, path: &str, reader: &Reader, countries: &[String]) -> String {
        let mut lines = vec![
            format!("[sources.{name}]"),
            format!("path = {}", Value::from(path)),
        ];
        let mut settings = self.0.clone();
        settings.sort_by_key(|it| (it.key != "reader", it.key != "holds"));
        for Setting { key, value, doubt } in settings {
            lines.extend(doubt.map(|doubt| format!("# Check: {doubt}.")));
            lines.push(format!("{key} = {value}"));
        }
        if let Some(role) = self.role(reader) {
            for country in countries {
                lines.push(format!("\n[countries.{}]", Value::from(country.as_str())));
                lines.push(format!("inputs.{role} = \"{name}\""));
            }
        }
        lines.join("\n") + "\n"
    }

    fn role(&self, reader: &Reader) -> Option<&'static str> {
        let is_by_age = match reader {
            Reader::Table(_) => {
                self.has_any(&["age_column"]) || self.table().to_string().contains("{age}")
            }
            other => !matches!(other, Reader::WhoDaily(_) | Reader::Covidregionaldata(_)),
        };
        Some(match reader.kind() {
            Kind::Deaths | Kind::DeathCounts if is_by_age => "deaths",
            Kind::Deaths | Kind::DeathCounts => "all_age_deaths",
            Kind::Doses | Kind::Vaccinations => "doses",
            Kind::Cases | Kind::CaseCounts => "cases",
            Kind::Sequences => "variants",
            Kind::Population => "population",
            Kind::CareHomes => "care_homes",
            Kind::Serology => "serology",
            Kind::Admissions => "admissions",
            Kind::Surveys => "surveys",
            _ => return None,
        })
    }
}

pub fn wrong_setting(error: toml::de::Error) -> Error {
    Error::usage(format!(
        "--set: {}",
        error.to_string().trim().replace('\n', " ")
    ))
    .hint("the settings are those of a source, which docs/readers.md and docs/files.md list")
}
