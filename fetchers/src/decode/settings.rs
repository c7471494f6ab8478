//! Settings for what a file does not reveal about itself.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, Serialize};

/// How to decode a file. Whatever is left unset is found from the file's content.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Decoding {
    /// The encoding of the text, such as `windows-1250` or `utf-16le`. A byte-order mark overrides
    /// it.
    pub encoding: Option<String>,
    /// The character between cells.
    pub separator: Option<char>,
    pub decimal: Option<DecimalMark>,
    pub date_order: Option<DateOrder>,
    /// What a cell such as `<5` counts as: a number, or `"missing"`.
    pub suppressed: Option<Suppressed>,
    /// The file to read in an archive; `*` stands for any text.
    pub member: Option<String>,
    /// The sheet to read in a workbook.
    #[serde(default, deserialize_with = "name_or_number")]
    #[cfg_attr(feature = "schema", schemars(with = "serde_json::Value", extend("type" = ["string", "integer"])))]
    pub sheet: Option<String>,
    /// The files of an archive that are read as one table; `*` stands for any text.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub members: Option<String>,
    /// The data frame to read in an R workspace.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub object: Option<String>,
    /// The keys that lead to the rows of a JSON file, such as `data.rows` or `{age}`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub records: Option<String>,
    /// The start of the title above the rows to read, where tables stand one below the other.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub section: Option<String>,
    /// The line on which the header starts, counted from 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub header_line: Option<u64>,
    /// How many rows make the header. Their cells are joined, as in `80+ / Deaths`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub header_rows: Option<std::num::NonZeroU8>,
    /// The last line that is read.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub last_line: Option<u64>,
    /// A pattern for each file's name, such as `{date}_*.csv`, whose parts in braces are columns.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub file_name: Option<String>,
    /// The time zone, such as `Europe/Lisbon`, in which stored times are turned into days.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub time_zone: Option<String>,
    /// New headings, each under the one that it replaces. One `*` in both stands for the same text.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub rename: BTreeMap<String, String>,
    /// The columns that some of several files may lack. Their cells are empty there.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub optional_columns: Vec<String>,
}

/// Many sheets are called by a number, which then needs no quotes.
fn name_or_number<'de, D: Deserializer<'de>>(settings: D) -> Result<Option<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "`sheet` must be the name of a sheet")]
    enum Name {
        Text(String),
        Number(u64),
    }
    Ok(Option::deserialize(settings)?.map(|name| match name {
        Name::Text(text) => text,
        Name::Number(number) => number.to_string(),
    }))
}

/// The mark before a number's fraction. The other one may separate thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub enum DecimalMark {
    #[serde(rename = ".")]
    Point,
    #[serde(rename = ",")]
    Comma,
}

impl DecimalMark {
    pub(super) fn other(self) -> Self {
        match self {
            Self::Point => Self::Comma,
            Self::Comma => Self::Point,
        }
    }

    pub(super) fn symbol(self) -> char {
        match self {
            Self::Point => '.',
            Self::Comma => ',',
        }
    }
}

/// How to read a date such as `03/04/21`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
    YearFirst,
}

/// What a cell such as `<5` counts as.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(
    rename_all = "kebab-case",
    expecting = "`suppressed` to be a number or \"missing\""
)]
pub enum Suppressed {
    /// A suppressed cell is read as if it were empty.
    Missing,
    #[serde(untagged)]
    Value(f64),
}
