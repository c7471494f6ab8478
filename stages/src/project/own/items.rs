//! The items of a fan-out, their folders, and the table that says which is whose.

use std::collections::HashSet;

use flow_workflow::step::Step;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use crate::analysis::common::files::Files;
use flow_report::table::{Cell, Kind, Table};

/// The table of items, beside their folders.
pub const INDEX: &str = "items.csv";

const LONGEST_FOLDER: usize = 60;

#[derive(Clone, Debug, Serialize)]
pub struct Item {
    pub text: String,
    /// The name of its folder, which is safe as a path and as a shell word whatever the text.
    pub folder: String,
}

impl Item {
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
        let mut table = Table::new(&[("item", Kind::Text), ("folder", Kind::Text)]);
        for item in &self.items {
            table.push(&[Cell::Text(&item.text), Cell::Text(&item.folder)]);
        }
        let mut files = Files::default();
        files.add(&self.output, table.to_csv());
        Ok(files)
    }
}
