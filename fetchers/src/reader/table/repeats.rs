//! Refusing rows that the settings do not tell apart, with the setting that would.

use super::combiner::Combiner;
use super::entries::Entry;
use super::layout::Spacing;
use super::releases::{is_release_heading, names_a_time};
use crate::decode::ReadError;

impl Combiner<'_> {
    pub fn refuse_repeats(&self, entries: &[Entry]) -> Result<(), ReadError> {
        let is_repeat = |[one, other]: &&[Entry; 2]| one.key() == other.key();
        let repeat = entries.array_windows().find(is_repeat);
        let Some([one, other]) = repeat.filter(|_| !self.layout.adds_repeats()) else {
            return Ok(());
        };
        let hint =
            (self.scan.hint_at_repeats).get_or_init(|| self.tell_apart([one.line, other.line]));
        let earlier = self.table.place(one.line);
        let problem = match self.scan.is_alone {
            true => format!("{} is also on {earlier}", one.period.last),
            false => format!("this row counts the same thing as {earlier}"),
        };
        Err(self.error(problem, hint).on_line(other.line))
    }

    /// The next step for two lines that the settings do not tell apart.
    fn tell_apart(&self, lines: [u64; 2]) -> String {
        let layout = self.layout;
        let Some((heading, value)) = self.differing_column(lines) else {
            let mut hint = "remove a row only if it is a copy".to_owned();
            if matches!(layout.period, Some(Spacing::Week | Spacing::Month)) {
                hint = format!("if their dates differ, {}; {hint}", self.hint_at_days());
            }
            return hint;
        };
        let start = format!("the column {heading:?} tells them apart");
        if layout
            .release_column
            .as_ref()
            .map_or(is_release_heading(&heading), |it| *it == heading)
        {
            return format!(
                "{start}, but not by day; releases must not be added up, so choose the latest under `keep.{heading:?}`"
            );
        }
        if names_a_time(&value) {
            return format!(
                "{start}; if it dates the file's releases, read the latest with `release_column = {heading:?}`"
            );
        }
        let keep = format!("choose one with `keep.{heading:?} = [{value:?}]`");
        if layout.is_rate() {
            return format!("{start}; rates cannot be added up, so {keep}");
        }
        let summed = Vec::from_iter(layout.sum_over.iter().chain([&heading]));
        let by = match self.scan.is_alone {
            true => format!(", or take each apart with --by {heading:?}"),
            false => String::new(),
        };
        format!(
            "{start}; the `table` reader can add up regions or sexes with `sum_over = {summed:?}`, or {keep}{by}"
        )
    }

    /// The heading and first cell of an unread column in which two lines differ. Text is likelier
    /// to be a label than a number is.
    pub fn differing_column(&self, lines: [u64; 2]) -> Option<(String, String)> {
        let mut table = self.scan.input.open(&self.layout.headings()).ok()?;
        let find = |name| table.optional_column(name).ok().flatten();
        let mut read = Vec::from_iter(self.layout.columns_read().filter_map(find));
        read.extend(self.scan.columns.values.iter().filter_map(|it| it.column));
        let unread = Vec::from_iter(table.columns().filter(|column| !read.contains(column)));
        let mut rows = Vec::new();
        while rows.len() < 2 {
            let row = table.next_row().ok()??;
            if lines.contains(&row.line()) {
                rows.push(Vec::from_iter(
                    unread.iter().map(|&it| row.text(it).into_owned()),
                ));
            }
        }
        let differing = (0..unread.len()).filter(|&at| rows[0][at] != rows[1][at]);
        let at = differing.min_by_key(|&at| rows[0][at].parse::<f64>().is_ok())?;
        Some((table.name(unread[at]), rows[0][at].clone()))
    }
}
