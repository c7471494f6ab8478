//! The ways of drawing and wording that several sections of the report share.

use flow_models::age::{AgeGroup, ByGroup};
use flow_models::calendar::{Date, Timeline, add_days};
use flow_models::interval::Interval;
use flow_report::chart::{
    Axis, Colour, Figure, Key, Layout, Plot, Stroke, Trace, colour, day_number,
};

/// A curve has no more points than this, so that the page stays small.
const MOST_POINTS: usize = 120;

/// A curve's points: each day's number on the axis, with its value.
pub type Points = Vec<(f64, Interval)>;

pub fn age_colour(group: AgeGroup) -> Colour {
    ByGroup(colour::AGES)[group]
}

/// The legend of lines by age group.
pub fn age_lines() -> [Key; 6] {
    AgeGroup::ALL.map(|group| Key::new(&group.to_string(), age_colour(group), Stroke::Solid))
}

/// The legend of bars by age group.
pub fn age_areas() -> [Key; 6] {
    AgeGroup::ALL.map(|group| Key::area(&group.to_string(), age_colour(group)))
}

/// A curve for each age group.
pub fn by_age(points: impl Fn(AgeGroup) -> Points) -> [Trace; 6] {
    AgeGroup::ALL.map(|group| Trace::band(&group.to_string(), age_colour(group), points(group)))
}

/// A figure with a small panel for each country, whose curves are by age group.
pub fn figure_by_age(id: &str, title: &str, panels: impl IntoIterator<Item = Plot>) -> Figure {
    Figure::new(id, title, Layout::Small, panels).keys(age_lines())
}

/// A daily value once a week, ending on the last day. A long timeline is sampled less often.
pub fn weekly(timeline: Timeline, value: impl Fn(usize) -> Interval) -> Points {
    let step = 7 * timeline.days().div_ceil(7 * MOST_POINTS);
    let days = ((timeline.days() - 1) % step..timeline.days()).step_by(step);
    days.map(|day| {
        (
            day_number(add_days(timeline.first(), day as i32)),
            value(day),
        )
    })
    .collect()
}

/// The mean of the seven days up to each day that [`weekly`] samples.
pub fn weekly_mean(timeline: Timeline, value: impl Fn(usize) -> f64) -> Points {
    weekly(timeline, |day| {
        let sum: f64 = (day.saturating_sub(6)..=day).map(&value).sum();
        Interval::exact(sum / (day.min(6) + 1) as f64)
    })
}

/// A row of a table on the page: its label, then its other cells.
pub fn labelled(label: impl ToString, cells: impl IntoIterator<Item = String>) -> Vec<String> {
    [label.to_string()].into_iter().chain(cells).collect()
}

pub fn long_date(date: Date) -> String {
    date.strftime("%-d %B %Y").to_string()
}

/// Writes a date as `3 Jan 2026`.
pub fn short_date(date: Date) -> String {
    date.strftime("%-d %b %Y").to_string()
}

/// Begins a chart of weekly columns that spans the `weeks` up to `last`, and any forecast after it.
pub fn over_weeks(title: &str, y: Axis, last: Date, weeks: i32) -> Plot {
    // The margins leave room for the outer columns.
    let x = Axis::dates()
        .including(day_number(last) - f64::from(7 * weeks - 3))
        .including(day_number(last) + 4.0);
    // An axis that ended under 4 would have ticks at fractions of a person.
    Plot::new(title, x, y.including(4.0))
}

pub fn percent(share: f64) -> String {
    match share.is_finite() {
        // Adding 0 turns -0 into 0.
        true => format!("{:.0}%", 100.0 * share + 0.0),
        false => "–".into(),
    }
}

/// Gives a finding the capital and the full stop that it lacks if it was written to follow a colon.
pub fn as_sentence(text: &str) -> String {
    let mut letters = text.trim_end_matches('.').chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(letters).chain(['.']).collect()
}

/// Writes names as a sentence lists them: `A, B and C`.
pub fn in_a_row(names: &[&str]) -> String {
    match names {
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}
