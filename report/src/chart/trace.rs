//! Values along an axis, drawn as a line with or without its interval.

use std::fmt::Write;

use flow_models::interval::Interval;

use super::Colour;
use super::axis::Scale;
use super::text::{is_whole, rounded};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stroke {
    Solid,
    Dashed,
    Dots,
}

#[derive(Clone, Debug)]
pub struct Trace {
    name: String,
    pub(super) colour: Colour,
    /// How the line is drawn, or `None` if the values are columns.
    stroke: Option<Stroke>,
    pub(super) points: Vec<(f64, Interval)>,
}

impl Trace {
    /// Draws the medians as a line inside the band of their intervals. Missing values are left out.
    pub fn band(
        name: &str,
        colour: Colour,
        points: impl IntoIterator<Item = (f64, Interval)>,
    ) -> Self {
        let known = |(x, y): &(f64, Interval)| {
            [*x, y.median, y.lower, y.upper]
                .iter()
                .all(|v| v.is_finite())
        };
        Self {
            name: name.to_owned(),
            colour,
            stroke: Some(Stroke::Solid),
            points: points.into_iter().filter(known).collect(),
        }
    }

    pub fn line(name: &str, colour: Colour, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self::band(
            name,
            colour,
            points.into_iter().map(|(x, y)| (x, Interval::exact(y))),
        )
    }

    pub fn stroke(self, stroke: Stroke) -> Self {
        Self {
            stroke: Some(stroke),
            ..self
        }
    }

    /// Draws a column for each value on an axis of dates. They are at most a week wide.
    pub fn columns(
        name: &str,
        colour: Colour,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        let mut columns = Self::line(name, colour, points);
        columns.points.sort_by(|a, b| a.0.total_cmp(&b.0));
        columns.stroke = None;
        columns
    }

    fn is_uncertain(&self) -> bool {
        self.points.iter().any(|(_, y)| y.lower != y.upper)
    }

    fn draw_columns(&self, svg: &mut String, x: &Scale, y: &Scale) -> std::fmt::Result {
        let mut steps = Vec::from_iter(self.points.windows(2).map(|pair| pair[1].0 - pair[0].0));
        steps.sort_by(f64::total_cmp);
        let days = steps.get(steps.len() / 2).map_or(7.0, |step| step.min(7.0));
        let width = 0.8 * days * (x.pixels.1 - x.pixels.0) / (x.range.1 - x.range.0);
        let (colour, floor) = (self.colour, y.pixels.0);
        write!(
            svg,
            r#"<path stroke="{colour}" stroke-width="{width:.1}" d=""#
        )?;
        for &(at, value) in &self.points {
            // A count of 0 keeps a sliver, which tells it from a week without a report.
            let top = y.at(value.median).min(floor - 1.5);
            write!(svg, "M{} {floor}V{top}", x.at(at))?;
        }
        write!(svg, r#""/>"#)
    }

    /// Draws what lies under all lines: the band or the columns.
    pub(super) fn draw_area(&self, svg: &mut String, x: &Scale, y: &Scale) -> std::fmt::Result {
        if self.stroke.is_none() {
            return self.draw_columns(svg, x, y);
        }
        if !self.is_uncertain() {
            return Ok(());
        }
        let upper = self
            .points
            .iter()
            .map(|&(at, value)| (x.at(at), y.at(value.upper)));
        let lower = self
            .points
            .iter()
            .rev()
            .map(|&(at, value)| (x.at(at), y.at(value.lower)));
        write!(
            svg,
            r#"<path class="band" fill="{}" d="{}z"/>"#,
            self.colour,
            path(upper.chain(lower), false)?
        )
    }

    pub(super) fn draw_line(&self, svg: &mut String, x: &Scale, y: &Scale) -> std::fmt::Result {
        let Some(stroke) = self.stroke else {
            return Ok(());
        };
        let class = match stroke {
            _ if self.points.len() == 1 => "dots",
            Stroke::Solid => "line",
            Stroke::Dashed => "line dashed",
            Stroke::Dots => "dots",
        };
        let points = self
            .points
            .iter()
            .map(|&(at, value)| (x.at(at), y.at(value.median)));
        write!(
            svg,
            r#"<path class="{class}" stroke="{}" d="{}"/>"#,
            self.colour,
            path(points, class == "dots")?
        )
    }

    /// Encodes what the page's script shows on hovering: the name, the colour, the steps along x
    /// and the values, in that order.
    pub(super) fn hover(&self) -> String {
        let list = |pick: fn(Interval) -> f64| {
            let short = |value: f64| {
                if value.abs() < 1e-6 {
                    0.0
                } else if is_whole(value) {
                    value
                } else {
                    rounded(value)
                }
            };
            self.points
                .iter()
                .map(|&(_, y)| short(pick(y)).to_string())
                .collect::<Vec<_>>()
                .join(",")
        };
        let mut before = 0.0;
        let steps = self
            .points
            .iter()
            .map(|&(x, _)| (x - std::mem::replace(&mut before, x)).to_string());
        let mut lists = vec![steps.collect::<Vec<_>>().join(","), list(|y| y.median)];
        if self.is_uncertain() {
            lists.extend([list(|y| y.lower), list(|y| y.upper)]);
        }
        let name = serde_json::Value::from(self.name.as_str());
        format!(r#"[{name},"{}",[{}]]"#, self.colour, lists.join("],["))
    }
}

/// Writes an SVG path through the points. It uses relative moves, whose shorter numbers keep a page
/// of several hundred charts small.
fn path(points: impl Iterator<Item = (f64, f64)>, dots: bool) -> Result<String, std::fmt::Error> {
    let (mut text, mut at) = (String::new(), (0.0, 0.0));
    for (index, (x, y)) in points.enumerate() {
        let step = |to: f64, from: f64| (10.0 * (to - from)).round() / 10.0 + 0.0;
        let verb = if index == 0 || dots { "m" } else { " " };
        write!(
            text,
            "{verb}{} {}{}",
            step(x, at.0),
            step(y, at.1),
            if dots { "h0" } else { "" }
        )?;
        at = (x, y);
    }
    Ok(text)
}
