//! The key `env` of an own stage.

use std::collections::BTreeMap;

use flow_workflow::Digest;
use serde::{Deserialize, Serialize};
use toml::Value;

use super::words::{is_word, text};

const FORMS: &str = "must be a table of values, or a list of \"NAME\" and \"NAME=value\"";

/// The environment variables that a stage's result depends on. One without a value is inherited.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Value", into = "Value")]
#[non_exhaustive]
pub struct Variables(BTreeMap<String, Option<String>>);

impl Variables {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The variables that are given a value.
    pub(crate) fn set(&self) -> impl Iterator<Item = (String, String)> {
        (self.0.iter()).filter_map(|(name, value)| Some((name.clone(), value.clone()?)))
    }

    /// What the key holds of the inherited ones. That is only a hash, since one may be a password.
    pub(crate) fn inherited(&self) -> BTreeMap<String, String> {
        let names = self.0.iter().filter(|(_, value)| value.is_none());
        names.filter_map(|(name, _)| fact_of(name)).collect()
    }
}

/// The name and the value under which a key holds an inherited variable, if that is set.
pub(super) fn fact_of(name: &str) -> Option<(String, String)> {
    let hash = Digest::of(std::env::var_os(name)?.as_encoded_bytes());
    Some((format!("variable {name}"), hash.to_string()))
}

impl TryFrom<Value> for Variables {
    type Error = &'static str;

    fn try_from(value: Value) -> Result<Self, Self::Error> {
        let mut variables = BTreeMap::new();
        match value {
            Value::Table(table) => variables.extend(
                table
                    .into_iter()
                    .map(|(name, value)| (name, Some(text(&value)))),
            ),
            Value::Array(entries) => {
                for entry in &entries {
                    let mut parts = entry
                        .as_str()
                        .ok_or(FORMS)?
                        .splitn(2, '=')
                        .map(str::to_owned);
                    variables.insert(parts.next().unwrap_or_default(), parts.next());
                }
            }
            _ => return Err(FORMS),
        }
        match variables
            .keys()
            .all(|name| is_word(name, "_") && !name.starts_with("FLOW_"))
        {
            true => Ok(Self(variables)),
            false => {
                Err("must have names of letters, digits and `_` that do not start with `FLOW_`")
            }
        }
    }
}

impl From<Variables> for Value {
    fn from(variables: Variables) -> Self {
        let entries = variables.0.into_iter().map(|(name, value)| match value {
            Some(value) => format!("{name}={value}"),
            None => name,
        });
        Vec::from_iter(entries).into()
    }
}
