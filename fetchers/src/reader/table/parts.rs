//! Refusing to add up rows that count the same thing: repeats, totals and releases.

use std::collections::BTreeMap;

use flow_models::diagnostic::Kind;

use super::combiner::Combiner;
use super::entries::{Entry, Name, by_stratum};
use super::layout::Spacing;
use super::sums::{self, Shares};
use crate::decode::{Column, DateOrder, ReadError, dates, is_one_of, names_a_total, quoted};

/// The labels in a column whose rows are added up, each with a line on which it stands.
type Labels<'a> = BTreeMap<usize, (&'a str, u64)>;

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
        if is_date(&value) {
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
    fn differing_column(&self, lines: [u64; 2]) -> Option<(String, String)> {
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

    /// Refuses sorted entries among which a total would be added to its own parts.
    pub fn refuse_totals(&mut self, entries: &[Entry]) -> Result<(), ReadError> {
        let (scan, names) = (self.scan, self.names);
        let shares = |cells: &[Entry], label: &dyn Fn(&Entry) -> Option<usize>| {
            sums::shares(cells.iter().filter_map(|it| label(it).zip(it.value)))
        };
        let labels = |label: &dyn Fn(&Entry) -> Option<Name>| {
            let mut labels = Labels::new();
            for (name, entry) in entries.iter().filter_map(|it| Some((label(it)?, it))) {
                labels
                    .entry(name.index())
                    .or_insert((names.text(name), entry.line));
            }
            labels
        };
        for (index, &column) in scan.columns.summed.iter().enumerate() {
            let label = |entry: &Entry| Some(scan.parts.label(entry.part.row, index));
            let sets =
                by_stratum(entries).map(|cells| shares(cells, &|it| label(it).map(Name::index)));
            self.check_summed(column, &labels(&label), &Vec::from_iter(sets))?;
        }
        if let Some(column) = scan.columns.product.or(scan.columns.lineage) {
            let bands =
                entries.chunk_by(|a, b| (a.period, a.stratum.ages) == (b.period, b.stratum.ages));
            let sets = bands.map(|cells| shares(cells, &|it| it.stratum.sort.map(Name::index)));
            if let Some(total) = sums::grand_total(&Vec::from_iter(sets)).filter(|it| it.is_sure) {
                let (label, line) = labels(&|entry| entry.stratum.sort)[&total.label];
                let hint = format!("leave them out with {}", self.excluding(column, &[label]));
                (self.doubt_total(column, label, line, true, hint))
                    .map_err(|error| error.of_totals(&[label], false))?;
            }
        }
        if scan.columns.values.len() > 2 {
            let sets = by_stratum(entries).map(|cells| shares(cells, &|it| Some(it.part.slot)));
            let total = sums::grand_total(&Vec::from_iter(sets)).filter(|it| it.is_sure);
            if let Some(column) = total.and_then(|it| scan.columns.values[it.label].column) {
                let problem =
                    "this column equals the sum of the others, so adding them would count twice";
                let error = self.error(
                    problem,
                    "name it alone as the column of values, or only the others",
                );
                return Err(error.in_column(self.table.heading(column)));
            }
        }
        if self.layout.adds_repeats() && !self.layout.is_line_list() {
            self.check_unnamed_parts(entries)?;
        }
        Ok(())
    }

    fn check_summed(
        &mut self,
        column: Column,
        labels: &Labels<'_>,
        sets: &[Shares],
    ) -> Result<(), ReadError> {
        if labels.len() < 2 {
            return Ok(());
        }
        let heading = self.table.name(column);
        if labels.values().all(|(label, _)| is_date(label)) {
            let others = Vec::from_iter(
                self.layout
                    .sum_over
                    .iter()
                    .filter(|it| self.table.column(it) != Ok(column)),
            );
            let hint = format!(
                "read the latest with `release_column = {heading:?}` and `sum_over = {others:?}`"
            );
            if restate_each_other(sets) {
                let problem = "these dates are releases of the same counts, so `sum_over` would count them many times";
                return Err(self.error(problem, hint).in_column(&heading));
            }
            self.warn(
                Kind::Doubted,
                format!(
                    "rows are added up over the dates in {heading:?}; if those are releases, {hint}"
                ),
            );
        }
        let has = |name| labels.values().any(|(label, _)| is_one_of(label, &[name]));
        // Names are taken at their word, since the rows may be too few for the values to tell.
        let is_named = |label: &str| {
            names_a_total(label) || (has("f") && has("m") && is_one_of(label, &["b", "t"]))
        };
        let named = labels.values().find(|(label, _)| is_named(label));
        let by_value =
            || sums::grand_total(sets).map(|total| (&labels[&total.label], total.is_sure));
        if let Some((&(label, line), is_sure)) = named.map(|it| (it, true)).or_else(by_value) {
            let hint = format!(
                "use them alone with `keep.{heading:?} = [{label:?}]`, or leave them out with {}",
                self.excluding(column, &[label])
            );
            return (self.doubt_total(column, label, line, is_sure, hint))
                .map_err(|error| error.of_totals(&[label], true));
        }
        let found = sums::subtotals(sets);
        let Some(&(first, parts)) = found.iter().max_by_key(|found| found.1) else {
            return Ok(());
        };
        let all = Vec::from_iter(found.iter().map(|found| labels[&found.0].0));
        let hint = format!(
            "leave out all such rows with {}",
            self.excluding(column, &all)
        );
        let (label, line) = labels[&first];
        (self.doubt_total(column, label, line, parts > 1, hint))
            .map_err(|error| error.of_totals(&all, false))
    }

    /// Refuses a total that is sure, unless `keep` lists it among other parts, and warns of any other.
    fn doubt_total(
        &mut self,
        column: Column,
        label: &str,
        line: u64,
        is_sure: bool,
        hint: String,
    ) -> Result<(), ReadError> {
        let kept = self.listed(&self.layout.keep, column);
        let rows = format!("the rows of {}", quoted(label));
        if is_sure && !is_one_of(label, &kept) {
            let problem =
                format!("{rows} look like a total of other rows, so adding them would count twice");
            let hint =
                format!("{hint}; if they are a part like the others, list every part under `keep`");
            return Err(self
                .error(problem, hint)
                .on_line(line)
                .in_column(self.table.heading(column)));
        }
        self.warn(Kind::Doubted, format!("{rows} match other rows or their sum, and are added to them; if they count the same, {hint}"));
        Ok(())
    }

    /// Under `sum_over = ["*"]` parts have no labels, so the largest row of each period is tried.
    fn check_unnamed_parts(&mut self, entries: &[Entry]) -> Result<(), ReadError> {
        let by_rank = |cells: &[Entry]| {
            let mut values = Vec::from_iter(cells.iter().filter_map(|cell| cell.value));
            values.sort_by(|one, other| other.total_cmp(one));
            Vec::from_iter(values.into_iter().enumerate())
        };
        let hint = r#"put the columns that tell the rows apart in the place of "*" in `sum_over`"#;
        match sums::grand_total(&Vec::from_iter(by_stratum(entries).map(by_rank))) {
            Some(total) if total.is_sure => {
                let problem = "one row of each date equals the sum of the others, so adding them would count twice";
                return Err(self.error(problem, hint));
            }
            Some(_) => self.warn(
                Kind::Doubted,
                format!("one row of each date is about the sum of the others; to find it, {hint}"),
            ),
            None => {}
        }
        Ok(())
    }

    /// The setting that leaves out `labels`, beside what is left out already.
    fn excluding(&self, column: Column, labels: &[&str]) -> String {
        let all = [&self.listed(&self.layout.exclude, column), labels].concat();
        format!("`exclude.{:?} = {all:?}`", self.table.name(column))
    }

    fn listed<'a>(
        &self,
        filters: &'a BTreeMap<String, Vec<String>>,
        column: Column,
    ) -> Vec<&'a str> {
        let own = filters
            .iter()
            .filter(|(name, _)| self.table.column(name) == Ok(column));
        own.flat_map(|(_, values)| values)
            .map(String::as_str)
            .collect()
    }
}

/// Whether most values are within a tenth of the one before them, as revisions are.
fn restate_each_other(sets: &[Shares]) -> bool {
    let pairs = sets.iter().flat_map(|shares| shares.array_windows());
    let pairs = pairs
        .map(|[one, next]| (one.1, next.1))
        .filter(|(one, next)| one + next >= 10.0);
    let alike = pairs
        .clone()
        .filter(|(one, next)| (one - next).abs() <= 0.1 * one.max(*next));
    2 * alike.count() > pairs.count()
}

/// A code of five digits could be a spreadsheet's day, so such text does not count.
fn is_date(text: &str) -> bool {
    let orders = [DateOrder::DayFirst, DateOrder::MonthFirst];
    text.len() > 5
        && orders
            .into_iter()
            .any(|order| dates::day(text, order).is_some())
}
