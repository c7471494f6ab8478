//! The report as data, and its rendering as one self-contained page.

use serde::Serialize;

use crate::chart::Figure;

/// The scripts that every page has, in the order they run.
const SCRIPTS: [&str; 3] = [
    include_str!("hover.js"),
    include_str!("choose.js"),
    include_str!("calculator.js"),
];

/// The template escapes every text here but a figure's `html`.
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
    /// The first `labels` columns are text, the others numbers.
    Table {
        caption: String,
        header: Vec<String>,
        labels: usize,
        rows: Vec<Vec<String>>,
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
    /// Closed until the reader opens it.
    Folded {
        summary: String,
        blocks: Vec<Block>,
    },
    /// One pane at a time, chosen from a list.
    Choice {
        label: String,
        panes: Vec<(String, Vec<Block>)>,
    },
    /// `cases` is JSON for the script of that `name`.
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

    pub fn table(
        caption: impl Into<String>,
        header: &[&str],
        labels: usize,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Self {
        Self::Table {
            caption: caption.into(),
            header: header.iter().map(|&name| name.to_owned()).collect(),
            labels,
            rows: rows.into_iter().collect(),
        }
    }

    pub fn folded(self, summary: impl Into<String>) -> Self {
        Self::Folded {
            summary: summary.into(),
            blocks: vec![self],
        }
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
        let alert = "SYNTHETIC: these countries and their data are invented. For real data: flow run --snapshot 2021-11-21";
        Self {
            title,
            subtitle,
            synthetic,
            alerts: Vec::from_iter(synthetic.then(|| alert.to_owned())),
            ..Self::default()
        }
    }

    /// A section that opens with `lead`, if there is anything to follow it.
    pub fn section_with_lead(
        &mut self,
        id: &'static str,
        title: &'static str,
        lead: &str,
        blocks: Vec<Block>,
    ) {
        if !blocks.is_empty() {
            self.section(id, title, [Block::text(lead)].into_iter().chain(blocks));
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

    /// A section without blocks is left out.
    pub fn section(
        &mut self,
        id: &'static str,
        title: &'static str,
        blocks: impl IntoIterator<Item = Block>,
    ) {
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
        // The name's ending turns escaping on.
        minijinja::Environment::new().render_named_str(
            "page.html",
            include_str!("page.html"),
            context,
        )
    }
}
