//! A source's settings in the order in which they are printed, each guess with its reason.

use flow_fetchers::decode::{TotalRows, heading_key};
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
pub struct Entry {
    settings: Vec<Setting>,
    /// What the user should check of the entry as a whole.
    doubts: Vec<String>,
}

impl Entry {
    pub fn of(settings: &Table) -> Self {
        let mut entry = Self::default();
        for (key, value) in settings {
            entry.set(key, value.clone());
        }
        entry
    }

    pub fn get(&self, key: &str) -> Option<&Value> {
        let found = self.settings.iter().find(|setting| setting.key == key);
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
            self.settings.push(Setting { key, value, doubt });
        }
    }

    /// Keeps only the rows with this `label`, unless the `column` has a filter already.
    pub fn keep(&mut self, column: &str, label: &str, doubt: String) {
        self.filter("keep", column, vec![label].into(), doubt);
    }

    /// Sets rows of totals apart from their parts. Returns false if that changes nothing, since
    /// what the user has set stands.
    pub fn separate(&mut self, totals: &TotalRows) -> bool {
        let is_column =
            |name: &Value| name.as_str().map(heading_key) == Some(heading_key(&totals.column));
        let summed = self.settings.iter().position(|it| it.key == "sum_over");
        if summed.is_some_and(|at| self.settings[at].doubt.is_none()) {
            return false;
        }
        let key = if totals.are_whole { "keep" } else { "exclude" };
        let doubt = format!(
            "the rows of {:?} are taken for a total of others",
            totals.labels[0]
        );
        let is_new = self.filter(key, &totals.column, totals.labels.clone().into(), doubt);
        if let Some(at) = summed.filter(|_| is_new && totals.are_whole)
            && let Value::Array(names) = &mut self.settings[at].value
        {
            names.retain(|name| !is_column(name));
            if names.is_empty() {
                self.settings.remove(at);
            }
        }
        is_new
    }

    /// Adds a column to the table of filters under `key`, and returns whether it was new there.
    fn filter(&mut self, key: &str, column: &str, labels: Value, doubt: String) -> bool {
        self.set(key, Table::new());
        let setting = self.settings.iter_mut().find(|it| it.key == key);
        let Some(Setting {
            value: Value::Table(filters),
            doubt: doubts,
            ..
        }) = setting
        else {
            return false;
        };
        let is_new = !filters
            .keys()
            .any(|it| heading_key(it) == heading_key(column));
        if is_new {
            filters.insert(column.to_owned(), labels);
            *doubts = Some(Vec::from_iter(doubts.take().into_iter().chain([doubt])).join(", and "));
        }
        is_new
    }

    pub fn doubt(&mut self, doubt: String) {
        self.doubts.push(doubt);
    }

    /// The columns that the settings name so far.
    pub fn columns(&self) -> Vec<&str> {
        let mut names = Vec::new();
        for Setting { key, value, .. } in &self.settings {
            match (key.as_str(), value) {
                ("keep" | "exclude", Value::Table(filters)) => {
                    names.extend(filters.keys().map(String::as_str))
                }
                _ if key.ends_with("_column") || key.ends_with("_columns") || key == "sum_over" => {
                    names.extend(
                        texts_in(value)
                            .into_iter()
                            .filter(|_| key != "optional_columns"),
                    )
                }
                _ => {}
            }
        }
        names
    }

    /// Whether a setting names the column, or has a pattern such as `deaths_{age}` that it fits.
    pub fn uses(&self, column: &str) -> bool {
        let column = heading_key(column);
        self.columns().into_iter().any(|name| {
            match name.split_once('{').zip(name.rsplit_once('}')) {
                Some(((before, _), (_, after))) => {
                    column.starts_with(&heading_key(before))
                        && column.ends_with(&heading_key(after))
                }
                None => heading_key(name) == column,
            }
        })
    }

    pub fn has_ages_in_headings(&self) -> bool {
        self.columns().iter().any(|name| name.contains("{age}"))
    }

    pub fn table(&self) -> Table {
        let pairs = self
            .settings
            .iter()
            .map(|it| (it.key.clone(), it.value.clone()));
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
        lines.extend(self.doubts.iter().map(|doubt| format!("# Check: {doubt}.")));
        let mut settings = self.settings.clone();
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
            Reader::Table(_) => self.has_any(&["age_column"]) || self.has_ages_in_headings(),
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
            Kind::AdmissionIndex => "admission_index",
            Kind::Wastewater => "wastewater",
            _ => return None,
        })
    }
}

fn texts_in(value: &Value) -> Vec<&str> {
    match value {
        Value::Array(items) => items.iter().flat_map(texts_in).collect(),
        Value::Table(items) => items.values().flat_map(texts_in).collect(),
        other => Vec::from_iter(other.as_str()),
    }
}

pub fn wrong_setting(error: toml::de::Error) -> Error {
    Error::usage(format!(
        "--set: {}",
        error.to_string().trim().replace('\n', " ")
    ))
    .hint("the settings are those of a source, which docs/reference/readers.md and docs/reference/files.md list")
}
