//! The report as data, and its rendering as one self-contained page.

mod card;

use std::ops::Range;

use serde::Serialize;

use crate::chart::Figure;
pub use card::{Card, DrawnCard, Fact, Facts};

/// The scripts that every page has, in the order they run.
const SCRIPTS: [&str; 3] = [
    include_str!("hover.js"),
    include_str!("choose.js"),
    include_str!("calculator.js"),
];

/// A piece of a section. The template escapes all text in it except the charts and their legends.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Block {
    Text {
        text: String,
    },
    Code {
        text: String,
    },
    List {
        items: Vec<String>,
    },
    /// A box that sets a few lines apart from the text.
    Note {
        title: String,
        items: Vec<String>,
    },
    /// A grid of cards under one legend, as [`Page::cards`] makes it.
    Cards {
        legend: String,
        cards: Vec<DrawnCard>,
    },
    /// Text is set left, and numbers right.
    Table {
        caption: String,
        header: Vec<Cell>,
        rows: Vec<Vec<Cell>>,
        /// A line under each row, or none at all.
        remarks: Vec<String>,
    },
    Figure {
        title: String,
        caption: String,
        file: String,
        html: String,
    },
    /// Several blocks in the place of one.
    Group {
        blocks: Vec<Block>,
    },
    /// These blocks stay hidden until the reader opens their summary.
    Folded {
        summary: String,
        blocks: Vec<Block>,
    },
    /// The reader sees one pane at a time, and chooses it from a list.
    Choice {
        label: String,
        panes: Vec<(String, Vec<Block>)>,
        /// The anchor of each pane. A link to it shows that pane.
        anchors: Vec<String>,
    },
    /// A calculator that is run by the script called `name`, on the JSON in `cases`.
    Calculator {
        name: &'static str,
        title: String,
        cases: String,
    },
}

impl Block {
    pub fn text(text: impl Into<String>) -> Self {
        Self::Text { text: text.into() }
    }

    /// A table whose first `labels` columns hold text, and the others numbers.
    pub fn table(
        caption: impl Into<String>,
        header: &[&str],
        labels: usize,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Self {
        Self::table_with_numbers_in(caption, header, labels..header.len(), rows)
    }

    /// A table whose columns outside `numbers` hold text, such as a remark after the numbers.
    pub fn table_with_numbers_in(
        caption: impl Into<String>,
        header: &[&str],
        numbers: Range<usize>,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Self {
        let header = header.iter().map(|&name| name.to_owned()).collect();
        Self::Table {
            caption: caption.into(),
            header: cells(header, &numbers),
            rows: rows.into_iter().map(|row| cells(row, &numbers)).collect(),
            remarks: Vec::new(),
        }
    }

    /// Puts a line of text under each row of a table, for what is too long for a column.
    pub fn with_remarks(mut self, lines: impl IntoIterator<Item = String>) -> Self {
        if let Self::Table { remarks, .. } = &mut self {
            remarks.extend(lines);
        }
        self
    }

    /// Makes the first cell of each row of a table a link to an anchor of the page.
    pub fn with_links(mut self, anchors: impl IntoIterator<Item = String>) -> Self {
        if let Self::Table { rows, .. } = &mut self {
            let firsts = rows.iter_mut().filter_map(|row| row.first_mut());
            for (cell, anchor) in firsts.zip(anchors) {
                cell.link = Some(anchor);
            }
        }
        self
    }

    pub fn folded(self, summary: impl Into<String>) -> Self {
        Self::Folded {
            summary: summary.into(),
            blocks: vec![self],
        }
    }
}

/// One cell of a table on the page.
#[derive(Clone, Debug, Serialize)]
pub struct Cell {
    text: String,
    kind: CellKind,
    /// The anchor that the text leads to.
    link: Option<String>,
}

/// What a cell holds. Dates and numbers are never broken across lines.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
enum CellKind {
    Text,
    Date,
    Number,
}

/// Gives each cell of a row its kind. Outside the columns of `numbers`, a valid ISO date is a date.
fn cells(row: Vec<String>, numbers: &Range<usize>) -> Vec<Cell> {
    let mut cells = Vec::new();
    for (column, text) in row.into_iter().enumerate() {
        let kind = if numbers.contains(&column) {
            CellKind::Number
        } else if jiff::civil::Date::strptime("%Y-%m-%d", &text).is_ok() {
            CellKind::Date
        } else {
            CellKind::Text
        };
        cells.push(Cell {
            text,
            kind,
            link: None,
        });
    }
    cells
}

#[derive(Clone, Debug, Serialize)]
struct Section {
    id: &'static str,
    title: &'static str,
    /// Whether only its title shows until the reader opens it.
    folded: bool,
    blocks: Vec<Block>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Page {
    title: &'static str,
    subtitle: String,
    /// What must be read before any number.
    pub alerts: Vec<String>,
    synthetic: bool,
    sections: Vec<Section>,
    #[serde(skip)]
    scripts: Vec<&'static str>,
    /// The SVG files of the figures that have been drawn so far.
    #[serde(skip)]
    files: Vec<File>,
}

/// A file to publish: a page, or one of its figures.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct File {
    /// The file's path within the output folder.
    pub path: String,
    pub text: String,
}

impl Page {
    pub fn new(title: &'static str, subtitle: String, synthetic: bool) -> Self {
        let alert = "SYNTHETIC: these countries and their data are invented. For real data: `flow run --snapshot 2026-08-21-r2`";
        Self {
            title,
            subtitle,
            synthetic,
            alerts: Vec::from_iter(synthetic.then(|| alert.to_owned())),
            ..Self::default()
        }
    }

    /// A section of figures alone.
    pub fn figures(
        &mut self,
        id: &'static str,
        title: &'static str,
        figures: impl IntoIterator<Item = Figure>,
    ) {
        let blocks: Vec<_> = figures
            .into_iter()
            .filter_map(|figure| self.figure(figure))
            .collect();
        self.section(id, title, blocks);
    }

    /// The page under the file name `name`, followed by each of its figures as an SVG file.
    pub fn into_files(self, name: &str) -> Result<Vec<File>, minijinja::Error> {
        let page = File {
            path: name.to_owned(),
            text: self.to_html()?,
        };
        Ok([page].into_iter().chain(self.files).collect())
    }

    /// Adds JavaScript that runs after the page's own, such as the model behind a calculator.
    pub fn add_script(&mut self, script: &'static str) {
        self.scripts.push(script);
    }

    /// Adds a section, unless it has no blocks.
    pub fn section(
        &mut self,
        id: &'static str,
        title: &'static str,
        blocks: impl IntoIterator<Item = Block>,
    ) {
        self.push_section(id, title, false, blocks.into_iter().collect());
    }

    /// Like [`Page::section`], but only its title shows until the reader opens it.
    pub fn folded_section(&mut self, id: &'static str, title: &'static str, blocks: Vec<Block>) {
        self.push_section(id, title, true, blocks);
    }

    fn push_section(
        &mut self,
        id: &'static str,
        title: &'static str,
        folded: bool,
        blocks: Vec<Block>,
    ) {
        if !blocks.is_empty() {
            self.sections.push(Section {
                id,
                title,
                folded,
                blocks,
            });
        }
    }

    /// Draws the figure and keeps its file. A figure without panels gives no block.
    pub fn figure(&mut self, figure: Figure) -> Option<Block> {
        if figure.is_empty() {
            return None;
        }
        let (html, svg) = figure
            .render(self.synthetic)
            .expect("a string takes any text");
        let file = format!("figures/{}.svg", figure.id);
        self.files.push(File {
            path: file.clone(),
            text: svg,
        });
        Some(Block::Figure {
            title: figure.title,
            caption: figure.caption,
            file,
            html,
        })
    }

    fn to_html(&self) -> Result<String, minijinja::Error> {
        let context = minijinja::context! {
            page => minijinja::value::Serde(self),
            style => [include_str!("page.css"), Figure::STYLE].concat(),
            script => [&SCRIPTS[..], &self.scripts].concat().concat(),
        };
        // minijinja escapes text because the template's name ends in `.html`.
        minijinja::Environment::new().render_named_str(
            "page.html",
            include_str!("page.html"),
            context,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_between_backticks_are_set_as_code_and_stay_text() {
        let mut page = Page::new("Title", String::new(), false);
        let blocks = ["run `a <b>` & see", "one ` alone"].map(Block::text);
        page.section("id", "Section", blocks);
        let html = page.to_html().unwrap();
        assert!(html.contains("<p>run <code>a &lt;b&gt;</code> &amp; see</p>"));
        assert!(html.contains("<p>one ` alone</p>"));
    }

    #[test]
    fn only_a_real_date_is_set_as_one() {
        let row = ["2021-03-04", "Alpha-like", "12"]
            .map(str::to_owned)
            .to_vec();
        let mut page = Page::new("Title", String::new(), false);
        page.section(
            "id",
            "Section",
            [Block::table("Caption", &["a", "b", "c"], 2, [row])],
        );
        let cells = r#"<td class="date">2021-03-04</td><td>Alpha-like</td><td class="n">12</td>"#;
        assert!(page.to_html().unwrap().contains(cells));
    }
}
