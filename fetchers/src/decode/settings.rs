//! Settings for what a file does not reveal about itself.

use serde::{Deserialize, Serialize};

/// How to decode a file. Whatever is left unset is found from the file's content.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Decoding {
    /// A label such as `windows-1250` or `utf-16le`. A byte-order mark overrides it.
    pub encoding: Option<String>,
    pub separator: Option<char>,
    pub decimal: Option<DecimalMark>,
    pub date_order: Option<DateOrder>,
    pub suppressed: Option<Suppressed>,
    /// The file to read in a zip archive; `*` stands for any text.
    pub member: Option<String>,
    /// The sheet to read in a workbook.
    pub sheet: Option<String>,
}

/// The mark before a number's fraction. The other one may separate thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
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
#[serde(rename_all = "kebab-case")]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
    YearFirst,
}

/// What a cell such as `<5` counts as.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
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
