//! The report as data, and its rendering as one self-contained page.

use serde::Serialize;

use crate::chart::Figure;

/// Scripts in the order they run. Each calculator registers itself with the first.
const SCRIPTS: [&str; 5] = [
    include_str!("hover.js"),
    include_str!("choose.js"),
    include_str!("calculator.js"),
    include_str!("icu.js"),
    include_str!("wave.js"),
];

/// The template escapes every text here but a figure's `html`.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Block {
    Heading { text: String },
    Text { text: String },
    Code { text: String },
    List { items: Vec<String> },
    /// The first `labels` columns are text, the others numbers.
    Table { caption: String, header: Vec<String>, labels: usize, rows: Vec<Vec<String>> },
    Figure { title: String, caption: String, file: String, html: String },
    /// Closed until the reader opens it.
    Folded { summary: String, blocks: Vec<Block> },
    /// One pane at a time, chosen from a list.
    Choice { label: String, panes: Vec<(String, Vec<Block>)> },
    /// `cases` is JSON for the script of that `name`.
    Calculator { name: &'static str, title: String, cases: String },
}

impl Block {
    pub fn heading(text: impl Into<String>) -> Self {
        Self::Heading { text: text.into() }
    }

    pub fn text(text: impl Into<String>) -> Self {
        Self::Text { text: text.into() }
    }

    pub fn table(caption: impl Into<String>, header: &[&str], labels: usize, rows: impl IntoIterator<Item = Vec<String>>) -> Self {
        Self::Table {
            caption: caption.into(),
            header: header.iter().map(|&name| name.to_owned()).collect(),
            labels,
            rows: rows.into_iter().collect(),
        }
    }

    pub fn folded(self, summary: impl Into<String>) -> Self {
        Self::Folded { summary: summary.into(), blocks: vec![self] }
    }
}

#[derive(Clone, Debug, Serialize)]
struct Section {
    id: &'static str,
    title: &'static str,
    blocks: Vec<Block>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Page {
    pub title: String,
    pub subtitle: String,
    /// What must be read before any number.
    pub alerts: Vec<String>,
    pub synthetic: bool,
    sections: Vec<Section>,
    /// Each figure's file name and SVG.
    #[serde(skip)]
    pub files: Vec<(String, String)>,
}

impl Page {
    /// A section without blocks is left out.
    pub fn section(&mut self, id: &'static str, title: &'static str, blocks: impl IntoIterator<Item = Block>) {
        let blocks: Vec<_> = blocks.into_iter().collect();
        if !blocks.is_empty() {
            self.sections.push(Section { id, title, blocks });
        }
    }

    /// Draws the figure and keeps its file. A figure without panels gives no block.
    pub fn figure(&mut self, figure: Figure) -> Option<Block> {
        if figure.is_empty() {
            return None;
        }
        let (html, svg) = figure.render(self.synthetic).expect("a string takes any text");
        let file = format!("figures/{}.svg", figure.id);
        self.files.push((file.clone(), svg));
        Some(Block::Figure { title: figure.title, caption: figure.caption, file, html })
    }

    pub fn to_html(&self) -> Result<String, minijinja::Error> {
        let context = minijinja::context! {
            page => minijinja::value::Serde(self),
            style => [include_str!("page.css"), Figure::STYLE].concat(),
            script => SCRIPTS.concat(),
        };
        // The name's ending turns escaping on.
        minijinja::Environment::new().render_named_str("page.html", include_str!("page.html"), context)
    }
}
