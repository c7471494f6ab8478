//! One panel: two axes and the marks between them.

use std::fmt::{self, Write};

use flow_models::interval::Interval;

use super::axis::{Axis, Scale};
use super::labels::{self, Area, Point, Wanted};
use super::text::{Escaped, count, interval, number, shorten, width};
use super::trace::Trace;
use super::{Colour, colour};

/// The height of the line that holds the title, and of that which holds the unit.
const LINE: f64 = 16.0;

/// A labelled point of a scatter plot.
#[derive(Clone, Debug)]
pub struct Dot {
    pub name: String,
    /// Whether the name is written beside it as well as shown on hovering.
    pub named: bool,
    pub colour: Colour,
    pub x: f64,
    pub y: Interval,
}

/// One category of a horizontal chart.
#[derive(Clone, Debug, Default)]
pub struct Row {
    pub name: String,
    /// The name, colour and length of each bar. They are stacked end to end, starting at 0.
    pub bars: Vec<(String, Colour, f64)>,
    /// Each estimate is drawn as a dot with whiskers, one under the other.
    pub estimates: Vec<(String, Colour, Interval)>,
}

impl Row {
    pub fn estimates<'a>(
        name: &str,
        estimates: impl IntoIterator<Item = (&'a str, Colour, Interval)>,
    ) -> Self {
        let estimates = estimates
            .into_iter()
            .map(|(part, colour, value)| (part.to_owned(), colour, value));
        Self {
            name: name.to_owned(),
            bars: Vec::new(),
            estimates: estimates.collect(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Plot {
    pub(super) title: String,
    x: Axis,
    /// The vertical axis, or `None` for a horizontal chart with one row for each category.
    y: Option<Axis>,
    series: Vec<Trace>,
    spans: Vec<(f64, f64)>,
    dots: Vec<Dot>,
    rows: Vec<Row>,
}

impl Plot {
    pub fn new(title: &str, x: Axis, y: Axis) -> Self {
        Self {
            y: Some(y),
            ..Self::rows(title, x, [])
        }
    }

    /// Makes a plot with dates along x, and a linear y axis that starts at 0.
    pub fn over_time(title: &str, unit: &str) -> Self {
        Self::new(title, Axis::dates(), Axis::linear(unit))
    }

    pub fn rows(title: &str, x: Axis, rows: impl IntoIterator<Item = Row>) -> Self {
        let (series, spans, dots) = Default::default();
        Self {
            title: title.to_owned(),
            x,
            y: None,
            series,
            spans,
            dots,
            rows: rows.into_iter().collect(),
        }
    }

    pub fn with(mut self, series: impl IntoIterator<Item = Trace>) -> Self {
        let drawn = series.into_iter().filter(|it| !it.points.is_empty());
        self.series.extend(drawn);
        self
    }

    pub fn dots(mut self, dots: impl IntoIterator<Item = Dot>) -> Self {
        let known = |dot: &Dot| dot.x.is_finite() && dot.y.median.is_finite();
        self.dots.extend(dots.into_iter().filter(known));
        self
    }

    /// Greys the background between pairs of x values.
    pub fn shade(mut self, spans: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.spans.extend(spans);
        self
    }

    fn row_height(&self) -> f64 {
        let most = self
            .rows
            .iter()
            .map(|row| row.estimates.len())
            .max()
            .unwrap_or(0);
        (8.0 * most as f64 + 8.0).max(19.0)
    }

    fn top(&self) -> f64 {
        let lines = u8::from(!self.title.is_empty()) + u8::from(self.y.is_some());
        8.0 + LINE * f64::from(lines)
    }

    /// What the values are.
    pub(crate) fn unit(&self) -> &str {
        &self.y.as_ref().unwrap_or(&self.x).label
    }

    pub(super) fn has_trace_in(&self, colour: Colour) -> bool {
        self.series.iter().any(|trace| trace.colour == colour)
    }

    fn bottom(&self) -> f64 {
        if self.x.label.is_empty() { 24.0 } else { 40.0 }
    }

    pub(super) fn height(&self, width: f64) -> f64 {
        let inner = match self.y {
            // A scatter plot with named dots is taller, so that the names have room.
            Some(_) if self.dots.iter().any(|dot| dot.named) => (0.8 * width).round(),
            // A panel without a title stands on a card, where it must leave room for the numbers.
            Some(_) if self.title.is_empty() => (0.26 * width).round(),
            Some(_) => (0.68 * width - 70.0).round(),
            None => self.row_height() * self.rows.len() as f64,
        };
        self.top() + inner + self.bottom()
    }

    /// Adds the panel to a page, under a `label` for screen readers. Returns the SVG of its marks.
    pub(crate) fn embed(
        &self,
        html: &mut String,
        label: &str,
        width: f64,
        synthetic: bool,
    ) -> Result<String, fmt::Error> {
        let mut body = String::new();
        let hover = self.draw(&mut body, width, synthetic)?;
        write!(
            html,
            r#"<svg viewBox="0 0 {width} {}" role="img" tabindex="0" aria-label="{}" data-hover="{}">{body}</svg>"#,
            self.height(width),
            Escaped(label),
            Escaped(&hover)
        )?;
        Ok(body)
    }

    /// Draws the panel, and returns the data that the page shows on hovering over its series.
    fn draw(
        &self,
        svg: &mut String,
        full_width: f64,
        synthetic: bool,
    ) -> Result<String, fmt::Error> {
        // The names get spare room, since a computer without Helvetica or Arial uses a wider
        // typeface.
        let names = self
            .rows
            .iter()
            .map(|row| 1.03 * width(&shorten(&row.name, 36)));
        let left = names.fold(32.0, f64::max).round() + 12.0;
        let (right, floor) = (full_width - 16.0, self.height(full_width) - self.bottom());
        let x = self.x.fit(self.x_values(), (left, right));
        let title = shorten(&self.title, (full_width / 7.0) as usize);
        write!(
            svg,
            r#"<text class="title" x="2" y="14">{}</text>"#,
            Escaped(&title)
        )?;
        for &(from, to) in &self.spans {
            let (from, to, top) = (x.at(from), x.at(to), self.top());
            write!(
                svg,
                r#"<path fill="{}" d="M{from} {top}H{to}V{floor}H{from}z"/>"#,
                colour::SHADE
            )?;
        }
        self.draw_x_axis(svg, &x, floor)?;
        match &self.y {
            Some(axis) => self.draw_marks(svg, axis, &x, floor)?,
            None => self.draw_rows(svg, &x)?,
        }
        if synthetic {
            let y = self.top() - 10.0;
            write!(
                svg,
                r#"<text class="stamp" x="{right}" y="{y}">SYNTHETIC</text>"#
            )?;
        }
        let lists = Vec::from_iter(self.series.iter().map(Trace::hover));
        Ok(match lists.is_empty() {
            true => String::new(),
            false => format!(
                "[{},{left},{right},{},{floor},{},{},[{}]]",
                self.x.is_dates(),
                self.top(),
                x.range.0,
                x.range.1,
                lists.join(",")
            ),
        })
    }

    fn x_values(&self) -> impl Iterator<Item = f64> {
        let series = self
            .series
            .iter()
            .flat_map(|series| series.points.iter().map(|&(x, _)| x));
        let bars = self
            .rows
            .iter()
            .filter(|row| !row.bars.is_empty())
            .map(|row| row.bars.iter().map(|bar| bar.2).sum());
        let estimates = self
            .rows
            .iter()
            .flat_map(|row| &row.estimates)
            .flat_map(|(.., e)| [e.lower, e.upper]);
        series
            .chain(self.dots.iter().map(|dot| dot.x))
            .chain(bars)
            .chain(estimates)
    }

    fn draw_x_axis(&self, svg: &mut String, x: &Scale, floor: f64) -> fmt::Result {
        let (left, right) = x.pixels;
        let (mut ticks, mut free_from) = (String::new(), 0.0);
        for (value, label) in &x.ticks {
            let at = x.at(*value);
            write!(ticks, "M{at} {floor}v4")?;
            if self.y.is_none() {
                write!(
                    svg,
                    r#"<path class="grid" d="M{at} {}V{floor}"/>"#,
                    self.top()
                )?;
            }
            // The last label moves left to stay on the panel, unless it then meets its neighbour.
            let (half, wanted) = (width(label) / 2.0, at);
            let at = at.min(right + 14.0 - half);
            if at < wanted && at - half < free_from {
                continue;
            }
            free_from = at + half + 6.0;
            write!(
                svg,
                r#"<text class="x" x="{at}" y="{}">{label}</text>"#,
                floor + 16.0
            )?;
        }
        write!(
            svg,
            r#"<path class="axis" d="M{left} {floor}H{right}{ticks}"/>"#
        )?;
        if !self.x.label.is_empty() {
            let middle = ((left + right) / 2.0)
                .min(right + 14.0 - width(&self.x.label) / 2.2)
                .round();
            write!(
                svg,
                r#"<text class="x" x="{middle}" y="{}">{}</text>"#,
                floor + 32.0,
                Escaped(&self.x.label)
            )?;
        }
        Ok(())
    }

    fn draw_marks(&self, svg: &mut String, axis: &Axis, x: &Scale, floor: f64) -> fmt::Result {
        let (left, right) = x.pixels;
        let points = self
            .series
            .iter()
            .flat_map(|series| series.points.iter().map(|&(_, y)| y));
        let highest = points.clone().map(|y| y.upper).fold(0.0, f64::max);
        let values = points
            .chain(self.dots.iter().map(|dot| dot.y))
            .flat_map(|y| [y.lower, axis.reach(y)]);
        let y = axis.fit(values, (floor, self.top()));
        write!(
            svg,
            r#"<text x="2" y="{}">{}</text>"#,
            self.top() - 10.0,
            Escaped(&axis.label)
        )?;
        let mut grid = String::new();
        for (value, label) in &y.ticks {
            let at = y.at(*value);
            write!(grid, "M{left} {at}H{right}")?;
            write!(
                svg,
                r#"<text class="y" x="{}" y="{:.1}">{label}</text>"#,
                left - 4.0,
                at + 4.0
            )?;
        }
        write!(svg, r#"<path class="grid" d="{grid}"/>"#)?;
        self.series
            .iter()
            .try_for_each(|series| series.draw_area(svg, x, &y))?;
        self.series
            .iter()
            .try_for_each(|series| series.draw_line(svg, x, &y))?;
        if axis.band_limit.is_some() && highest > y.range.1 {
            write!(
                svg,
                r#"<text class="y cut" x="{right}" y="{}">band reaches {} ↑</text>"#,
                self.top() + 11.0,
                count(highest)
            )?;
        }
        self.draw_dots(svg, x, &y)
    }

    fn draw_dots(&self, svg: &mut String, x: &Scale, y: &Scale) -> fmt::Result {
        for dot in &self.dots {
            let (at, level) = (x.at(dot.x), y.at(dot.y.median));
            let place = if self.x.is_dates() {
                super::axis::date_of(dot.x).to_string()
            } else {
                number(dot.x)
            };
            let tip = format!("{}, at {place}: {}", dot.name, interval(dot.y));
            let whisker = format!("M{at} {}V{}", y.at(dot.y.lower), y.at(dot.y.upper));
            estimate(svg, &tip, dot.colour, &whisker, (at, level))?;
        }
        self.draw_names(svg, x, y)
    }

    fn draw_names(&self, svg: &mut String, x: &Scale, y: &Scale) -> fmt::Result {
        let centre = |dot: &Dot| Point {
            x: x.at(dot.x),
            y: y.at(dot.y.median),
        };
        let named = self.dots.iter().filter(|dot| dot.named);
        let names = Vec::from_iter(named.clone().map(|dot| shorten(&dot.name, 24)));
        let wanted = named.zip(&names).map(|(dot, name)| Wanted {
            dot: centre(dot),
            width: 0.92 * width(name),
        });
        let wanted = Vec::from_iter(wanted);
        let frame = Area {
            left: x.pixels.0,
            right: x.pixels.1 + 14.0,
            top: y.pixels.1 - 5.0,
            bottom: y.pixels.0,
        };
        let areas = labels::place(
            &wanted,
            &Vec::from_iter(self.dots.iter().map(centre)),
            frame,
        );
        for ((name, Wanted { dot, .. }), area) in names.iter().zip(wanted).zip(areas) {
            let Some(area) = area else { continue };
            let end = area.end_towards(dot);
            if area.needs_line_to(dot) {
                write!(
                    svg,
                    r#"<path class="leader" d="M{} {}L{:.1} {:.1}"/>"#,
                    dot.x, dot.y, end.x, end.y
                )?;
            }
            // The text's true width is unknown, so it is set from the end that faces its dot.
            let anchor = if end.x < dot.x { "end" } else { "start" };
            write!(
                svg,
                r#"<text class="name" text-anchor="{anchor}" x="{:.1}" y="{:.1}">{}</text>"#,
                end.x,
                end.y + 3.0,
                Escaped(name)
            )?;
        }
        Ok(())
    }

    fn draw_rows(&self, svg: &mut String, x: &Scale) -> fmt::Result {
        let height = self.row_height();
        for (index, row) in self.rows.iter().enumerate() {
            let middle = self.top() + height * (index as f64 + 0.5);
            let name = shorten(&row.name, 36);
            write!(
                svg,
                r#"<text class="y" x="{}" y="{}">{}</text>"#,
                x.pixels.0 - 6.0,
                middle + 4.0,
                Escaped(&name)
            )?;
            let mut sum = 0.0;
            for (part, colour, value) in row.bars.iter().filter(|bar| bar.2 > 0.0) {
                let (from, to) = (x.at(sum), x.at(sum + value));
                sum += value;
                let tip = format!("{}, {part}: {}", row.name, number(*value));
                let shape = format!("M{from} {}H{to}v13H{from}z", middle - 6.5);
                write!(
                    svg,
                    r#"<path fill="{colour}" d="{shape}"><title>{}</title></path>"#,
                    Escaped(&tip)
                )?;
            }
            for (place, (part, colour, value)) in row.estimates.iter().enumerate() {
                if !value.median.is_finite() {
                    continue;
                }
                let level = middle + 8.0 * (place as f64 - (row.estimates.len() - 1) as f64 / 2.0);
                let tip = format!("{}, {part}: {}", row.name, interval(*value));
                let whisker = format!("M{} {level}H{}", x.at(value.lower), x.at(value.upper));
                estimate(svg, &tip, colour, &whisker, (x.at(value.median), level))?;
            }
        }
        Ok(())
    }
}

fn estimate(
    svg: &mut String,
    tip: &str,
    colour: Colour,
    whisker: &str,
    (x, y): (f64, f64),
) -> fmt::Result {
    write!(
        svg,
        r#"<g><title>{}</title><path class="whisker" stroke="{colour}" d="{whisker}"/><circle fill="{colour}" cx="{x}" cy="{y}" r="3"/></g>"#,
        Escaped(tip)
    )
}
