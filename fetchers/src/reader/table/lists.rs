//! A setting's list, or a single value in place of one, since brackets and quotes are awkward in a
//! shell.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer};

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a value or a list of values")]
enum Texts {
    Text(String),
    Number(f64),
    Truth(bool),
    List(Vec<Texts>),
}

impl Texts {
    fn into_list(self) -> Vec<String> {
        match self {
            Self::Text(text) => vec![text],
            Self::Number(number) => vec![number.to_string()],
            Self::Truth(truth) => vec![truth.to_string()],
            Self::List(list) => list.into_iter().flat_map(Self::into_list).collect(),
        }
    }
}

pub fn texts<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    Texts::deserialize(deserializer).map(Texts::into_list)
}

pub fn by_key<'de, K: Deserialize<'de> + Ord, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<BTreeMap<K, Vec<String>>, D::Error> {
    let lists = BTreeMap::<K, Texts>::deserialize(deserializer)?.into_iter();
    Ok(lists.map(|(key, texts)| (key, texts.into_list())).collect())
}
