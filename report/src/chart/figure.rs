//! Panels under one title and legend.

use std::fmt::{self, Write};

use super::text::{Escaped, width};
use super::{Colour, Plot, Stroke};

/// An entry of the legend.
#[derive(Clone, Debug)]
pub struct Key {
    name: String,
    colour: Colour,
    /// How the line is drawn, or `None` if the entry stands for a filled area.
    stroke: Option<Stroke>,
}

impl Key {
    pub fn area(name: &str, colour: Colour) -> Self {
        Self {
            name: name.to_owned(),
            colour,
            stroke: None,
        }
    }

    pub fn new(name: &str, colour: Colour, stroke: Stroke) -> Self {
        Self {
            stroke: Some(stroke),
            ..Self::area(name, colour)
        }
    }

    /// Whether the panel has a trace that this entry explains.
    pub(crate) fn is_used_by(&self, panel: &Plot) -> bool {
        panel.has_trace_in(self.colour)
    }

    /// The `keys` as a line of a page.
    pub(crate) fn legend(keys: &[Self]) -> Result<String, fmt::Error> {
        let mut html = String::from(r#"<p class="legend">"#);
        for key in keys {
            let (sample, name) = (key.sample(), Escaped(&key.name));
            write!(
                html,
                r#"<span><svg viewBox="0 0 20 12" aria-hidden="true">{sample}</svg>{name}</span>"#
            )?;
        }
        Ok(html + "</p>")
    }

    /// Draws a sample of the line or area for the legend, 20 by 12 pixels.
    fn sample(&self) -> String {
        let colour = self.colour;
        match self.stroke {
            None => format!(r#"<path fill="{colour}" d="M2 1h16v10H2z"/>"#),
            Some(Stroke::Solid) => {
                format!(r#"<path stroke-width="2.5" stroke="{colour}" d="M1 6h18"/>"#)
            }
            Some(Stroke::Dashed) => {
                format!(r#"<path class="line dashed" stroke="{colour}" d="M1 6h18"/>"#)
            }
            Some(Stroke::Dots) => format!(r#"<circle fill="{colour}" cx="10" cy="6" r="3"/>"#),
        }
    }
}

/// How large the panels are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    /// Many small panels stand in a grid, such as one for each country.
    Small,
    /// Two panels stand side by side.
    Large,
}

#[derive(Clone, Debug)]
pub struct Figure {
    /// The id names the SVG file, so it must never come from an input.
    pub id: String,
    pub title: String,
    pub caption: String,
    pub layout: Layout,
    keys: Vec<Key>,
    panels: Vec<Plot>,
}

impl Figure {
    /// The CSS that a page must include to show the charts.
    pub const STYLE: &str = include_str!("style.css");

    pub fn new(
        id: &str,
        title: &str,
        layout: Layout,
        panels: impl IntoIterator<Item = Plot>,
    ) -> Self {
        Self {
            id: id.to_owned(),
            title: title.to_owned(),
            caption: String::new(),
            layout,
            keys: Vec::new(),
            panels: panels.into_iter().collect(),
        }
    }

    pub fn caption(self, caption: impl Into<String>) -> Self {
        Self {
            caption: caption.into(),
            ..self
        }
    }

    pub fn keys(mut self, keys: impl IntoIterator<Item = Key>) -> Self {
        self.keys.extend(keys);
        self
    }

    /// Adds those of the `keys` whose colour some trace has.
    pub fn keys_in_use(self, keys: impl IntoIterator<Item = Key>) -> Self {
        let is_used = |key: &Key| self.panels.iter().any(|panel| key.is_used_by(panel));
        let used = Vec::from_iter(keys.into_iter().filter(is_used));
        self.keys(used)
    }

    pub fn is_empty(&self) -> bool {
        self.panels.is_empty()
    }

    /// Draws the figure twice: first as HTML whose panels follow the page's width, then as the text
    /// of an SVG file.
    pub fn render(&self, synthetic: bool) -> Result<(String, String), fmt::Error> {
        let (panel_width, columns, class) = match self.layout {
            Layout::Small => (300.0, if self.panels.len() > 9 { 4 } else { 3 }, "small"),
            Layout::Large => (420.0, 2, "large"),
        };
        let mut html = Key::legend(&self.keys)?;
        write!(html, r#"<div class="panels {class}">"#)?;

        let across = self.panels.len().clamp(1, columns) as f64 * panel_width;
        let file_width = across.max(1.4 * width(&self.title)) + 20.0;
        let mut file = String::new();
        let mut top = self.draw_heading(&mut file, file_width)?;
        for row in self.panels.chunks(columns) {
            for (column, panel) in row.iter().enumerate() {
                let label = format!("{}: {}", self.title, panel.title);
                let body = panel.embed(&mut html, &label, panel_width, synthetic)?;
                let left = 10.0 + column as f64 * panel_width;
                write!(file, r#"<g transform="translate({left} {top})">{body}</g>"#)?;
            }
            top += row
                .iter()
                .map(|panel| panel.height(panel_width))
                .fold(0.0, f64::max)
                + 6.0;
        }
        let file = format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{file_width:.0}" height="{top}" viewBox="0 0 {file_width:.0} {top}"><desc>{}</desc><style>{}</style><rect width="100%" height="100%" fill="#fff"/>{file}</svg>"##,
            Escaped(&self.caption),
            Self::STYLE
        );
        Ok((html + "</div>", file + "\n"))
    }

    /// Draws what stands above the panels, and returns the y position at which they can start.
    fn draw_heading(&self, svg: &mut String, full_width: f64) -> Result<f64, fmt::Error> {
        write!(
            svg,
            r#"<text class="heading" x="12" y="24">{}</text>"#,
            Escaped(&self.title)
        )?;
        let (mut x, mut y) = (10.0, 36.0);
        for key in &self.keys {
            let room = width(&key.name) + 34.0;
            if x + room > full_width && x > 10.0 {
                (x, y) = (10.0, y + 18.0);
            }
            let (sample, name) = (key.sample(), Escaped(&key.name));
            write!(
                svg,
                r#"<g transform="translate({x} {y})">{sample}<text x="24" y="10">{name}</text></g>"#
            )?;
            x += room;
        }
        Ok(if self.keys.is_empty() { y } else { y + 22.0 })
    }
}
