//! An age band as a manifest spells it.

use flow_models::age::AgeBand;
use serde::{Deserialize, Serialize};

use crate::records::Ages;

/// An age band as a manifest spells it: `40-49` or `80+`.
///
/// The released manifest holds this type. For any other use, convert it with [`AgeBand::from`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(try_from = "String", into = "String")]
pub struct Band(pub Ages);

impl TryFrom<String> for Band {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let parse = || match text.strip_suffix('+') {
            Some(first) => Some(Ages {
                first: first.parse().ok()?,
                last: None,
            }),
            None => {
                let (first, last) = text.split_once('-')?;
                let (first, last) = (first.parse().ok()?, last.parse().ok()?);
                (first <= last).then_some(Ages {
                    first,
                    last: Some(last),
                })
            }
        };
        parse()
            .map(Self)
            .ok_or_else(|| format!("`{text}` is no age band like 40-49 or 80+"))
    }
}

impl From<Band> for AgeBand {
    fn from(band: Band) -> Self {
        band.0.into()
    }
}

impl From<Band> for String {
    fn from(Band(Ages { first, last }): Band) -> Self {
        last.map_or_else(|| format!("{first}+"), |last| format!("{first}-{last}"))
    }
}
