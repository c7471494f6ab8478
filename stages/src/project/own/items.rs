//! The items of a fan-out, their folders, and the table that says which is whose.

use std::collections::{BTreeMap, HashSet};

use flow_workflow::step::Step;
use flow_workflow::{Context, Failure, Found, Port};
use serde::{Deserialize, Serialize};

use crate::analysis::common::files::Files;
use flow_report::table::{Cell, Kind, Table};

/// The table of items, beside their folders.
pub const INDEX: &str = "items.csv";

/// The same table of the items that have no result.
pub const FAILED: &str = "failed.csv";

const LONGEST_FOLDER: usize = 60;

#[derive(Clone, Debug, Serialize)]
pub struct Item {
    pub text: String,
    /// The name of its folder, which is safe as a path and as a shell word whatever the text.
    pub folder: String,
    /// In a grid, its value under each name.
    pub values: BTreeMap<String, String>,
    /// If the item is a file, this says where from. The text is then its path in the scratch folder.
    #[serde(skip)]
    pub file: Option<ItemFile>,
}

#[derive(Clone, Debug)]
pub enum ItemFile {
    Project(String),
    Output(Port),
}

/// The items that a stage has found.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Discovered {
    Lines(Vec<String>),
    Files(Vec<String>),
}

impl From<Found> for Discovered {
    fn from(found: Found) -> Self {
        match found {
            Found::Files(files) => Self::Files(files),
            Found::Content(bytes) => Self::Lines(distinct_lines(&bytes)),
            _ => Self::Lines(Vec::new()),
        }
    }
}

/// The lines that are not blank, each once, in whichever usual encoding the file was written.
fn distinct_lines(bytes: &[u8]) -> Vec<String> {
    let encoding = match std::str::from_utf8(bytes) {
        Ok(_) => encoding_rs::UTF_8,
        Err(_) => encoding_rs::WINDOWS_1252,
    };
    // A byte-order mark overrules that choice.
    let (text, ..) = encoding.decode(bytes);
    let mut seen = HashSet::new();
    let lines = text.split(['\r', '\n']).map(str::trim);
    lines
        .filter(|line| !line.is_empty() && seen.insert(*line))
        .map(str::to_owned)
        .collect()
}

/// Every combination of the values, with the last name's changing fastest.
pub fn grid(axes: &BTreeMap<String, Vec<String>>) -> Vec<Item> {
    let mut points = vec![BTreeMap::new()];
    for (name, values) in axes {
        for point in std::mem::take(&mut points) {
            for value in values {
                let mut point = point.clone();
                point.insert(name.clone(), value.clone());
                points.push(point);
            }
        }
    }
    points.into_iter().map(Item::of_point).collect()
}

impl Item {
    /// A file at `place`. Its folder's name leaves out the folders that `start` fixes for all.
    pub fn of_file(place: &str, start: &str, file: ItemFile) -> Self {
        let fixed = start.split(['*', '?', '[']).next().unwrap_or(start);
        let fixed = &fixed[..fixed.rfind('/').map_or(0, |slash| slash + 1)];
        Self {
            text: place.to_owned(),
            file: Some(file),
            ..Self::new(place.strip_prefix(fixed).unwrap_or(place))
        }
    }

    fn of_point(values: BTreeMap<String, String>) -> Self {
        let joined = |within: &str, between: &str| {
            Vec::from_iter(
                values
                    .iter()
                    .map(|(name, value)| format!("{name}{within}{value}")),
            )
            .join(between)
        };
        let (text, folder) = (joined("=", ","), Self::new(&joined("-", "_")).folder);
        Self {
            text,
            folder,
            values,
            file: None,
        }
    }

    /// The item, and in a grid each of its values, as environment variables.
    pub fn variables(&self) -> impl Iterator<Item = (String, String)> {
        let values = (self.values.iter())
            .map(|(name, value)| (format!("FLOW_ITEM_{}", name.to_uppercase()), value.clone()));
        values.chain([("FLOW_ITEM".to_owned(), self.text.clone())])
    }

    pub fn new(text: &str) -> Self {
        let safe = |(index, c): (usize, char)| match c {
            '-' | '.' if index > 0 => c,
            _ if c.is_ascii_alphanumeric() => c,
            _ => '_',
        };
        let characters = text.chars().take(LONGEST_FOLDER).enumerate();
        let mut folder: String = characters.map(safe).collect();
        if folder != text || folder.is_empty() || folder.eq_ignore_ascii_case(INDEX) {
            folder = format!("{folder}_{:.8}", blake3::hash(text.as_bytes()).to_hex());
        }
        Self {
            text: text.to_owned(),
            folder,
            values: BTreeMap::new(),
            file: None,
        }
    }

    /// What follows the stage in its node's name.
    pub fn label(&self) -> &str {
        match self.text.contains(char::is_control) {
            true => &self.folder,
            false => &self.text,
        }
    }
}

/// The position of the first item whose folder is an earlier one's. Some file systems ignore case.
pub fn repeated(items: &[Item]) -> Option<usize> {
    let mut seen = HashSet::new();
    (items.iter()).position(|item| !seen.insert(item.folder.to_lowercase()))
}

/// Writes the table of a stage's items as the output `output`.
#[derive(Serialize)]
pub struct ListItems {
    pub output: String,
    pub items: Vec<Item>,
}

impl Step for ListItems {
    type Output = Files;

    fn run(&self, _: &mut Context) -> Result<Files, Failure> {
        let mut files = Files::default();
        files.add(&self.output, table_of(&self.items, |_| true));
        Ok(files)
    }
}

/// The table of those `items` that are `wanted`, as CSV.
fn table_of(items: &[Item], wanted: impl Fn(&Item) -> bool) -> Vec<u8> {
    let axes = items.iter().take(1).flat_map(|item| item.values.keys());
    let names = ["item", "folder"]
        .into_iter()
        .chain(axes.map(String::as_str));
    let mut table = Table::new(&Vec::from_iter(names.map(|name| (name, Kind::Text))));
    for item in items.iter().filter(|item| wanted(item)) {
        let texts = [&item.text, &item.folder]
            .into_iter()
            .chain(item.values.values());
        table.push(&Vec::from_iter(texts.map(|text| Cell::Text(text))));
    }
    table.to_csv()
}

/// Parts a stage's items into those that have a result and those that do not, for a stage that
/// allows failures.
#[derive(Serialize)]
pub struct SortItems {
    pub stage: String,
    pub consumer: String,
    pub items: Vec<Item>,
}

impl SortItems {
    /// The two inputs of which an item with a result has one: a file, or a list of files.
    pub fn inputs_of(item: &Item) -> [String; 2] {
        ["file", "files"].map(|kind| format!("{}/{kind}", item.folder))
    }

    /// Writes the outputs [`INDEX`] and [`FAILED`].
    pub fn run(&self, context: &mut Context) -> Result<(), Failure> {
        let has_result = |item: &Item| Self::inputs_of(item).iter().any(|it| context.is_ready(it));
        let succeeded = table_of(&self.items, has_result);
        let failed = table_of(&self.items, |item| !has_result(item));
        let lacking = self.items.iter().filter(|item| !has_result(item)).count();
        if lacking > 0 {
            context.caution(format!(
                "`{}` is made without {lacking} of the {} items of `{}`, which failed",
                self.consumer,
                self.items.len(),
                self.stage
            ));
        }
        context.write_bytes(INDEX, succeeded)?;
        context.write_bytes(FAILED, failed)
    }
}
