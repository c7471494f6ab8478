//! Refusing to add up rows that count the same thing: totals and releases.

use std::collections::BTreeMap;

use flow_models::diagnostic::{Diagnostic, Kind};

use super::combiner::Combiner;
use super::entries::{Entry, Name, by_stratum};
use super::releases::{is_release_heading, names_a_time};
use super::subtotals::{self, Subtotal};
use super::sums::{self, Shares};
use super::suspects;
use crate::decode::{Column, ReadError, is_one_of, listed, names_a_total, quoted};

/// The labels in a column whose rows are added up, each with a line on which it stands.
type Labels<'a> = BTreeMap<usize, (&'a str, u64)>;

impl Combiner<'_> {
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
            self.check_sorts(
                column,
                &labels(&|entry| entry.stratum.sort),
                &Vec::from_iter(sets),
            )?;
        }
        if scan.columns.values.len() > 2 {
            let sets = by_stratum(entries).map(|cells| shares(cells, &|it| Some(it.part.slot)));
            self.check_value_columns(&Vec::from_iter(sets))?;
        }
        if scan.columns.summed.len() > 1 {
            self.check_crossed_parts(entries)?;
        }
        if self.layout.adds_repeats() && !self.layout.is_line_list() {
            self.check_unnamed_parts(entries)?;
        }
        Ok(())
    }

    /// Checks the products or lineages in `column`.
    fn check_sorts(
        &mut self,
        column: Column,
        labels: &Labels<'_>,
        sets: &[Shares],
    ) -> Result<(), ReadError> {
        let totals = self.sure_totals(sets);
        let Some((label, line)) = totals.first().map(|it| labels[it]) else {
            self.doubt_labels(column, labels, sets);
            return Ok(());
        };
        let all = Vec::from_iter(totals.iter().map(|it| labels[it].0));
        let hint = format!("leave them out with {}", self.excluding(column, &all));
        (self.doubt_total(column, label, line, true, hint))
            .map_err(|error| error.of_totals(&all, false))
    }

    fn check_value_columns(&mut self, sets: &[Shares]) -> Result<(), ReadError> {
        let (table, values) = (self.table, &self.scan.columns.values);
        let heading = |slot: usize| values[slot].column.map(|it| table.heading(it));
        let hint = "name either it or its parts as columns of values";
        if let Some(heading) = self.sure_totals(sets).pop().and_then(heading) {
            let problem = "this column equals the sum of others, so adding them would count twice";
            return Err(self.error(problem, hint).in_column(heading));
        }
        if let Some(heading) = suspects::find(sets).into_iter().find_map(heading) {
            self.doubt_suspect(&format!("the column {}", quoted(heading)), hint);
        }
        Ok(())
    }

    /// Warns of labels that may be subtotals, unless `keep` vouches for the parts in `column`.
    fn doubt_labels(&mut self, column: Column, labels: &Labels<'_>, sets: &[Shares]) {
        if self.is_vouched_for(column) {
            return;
        }
        let found = Vec::from_iter(suspects::find(sets).iter().map(|it| labels[it].0));
        if !found.is_empty() {
            let hint = format!(
                r#"leave it out with `exclude`, and if every row is a part set `keep.{:?} = ["*"]`"#,
                self.table.name(column)
            );
            self.doubt_suspect(&format!("a label such as {}", listed(&found)), &hint);
        }
    }

    /// Whether `keep` names each part in `column`, or says with `*` that all its rows are parts.
    fn is_vouched_for(&self, column: Column) -> bool {
        let kept = self.listed(&self.layout.keep, column);
        !kept.is_empty() && kept.iter().all(|&it| it == "*" || !it.contains('*'))
    }

    fn doubt_suspect(&mut self, what: &str, hint: &str) {
        // Each row of a line list is one person, so none is a total.
        if !self.layout.is_line_list() {
            let text = format!(
                "the periods are too few, or the labels too many, to rule out that {what} is a total of others, which would count twice"
            );
            let doubt = Diagnostic::doubt(text).with_hint(format!("if it is, {hint}"));
            self.ledger.record(Some(self.place), doubt);
        }
    }

    /// The labels that are beyond doubt the sum of all others, or of several.
    fn sure_totals(&self, sets: &[Shares]) -> Vec<usize> {
        match sums::grand_total(sets).filter(|it| it.is_sure) {
            Some(total) => vec![total.label],
            None => (subtotals::find(sets, self.layout.is_cumulative()).iter())
                .filter_map(|it| (it.parts > 1).then_some(it.label))
                .collect(),
        }
    }

    /// Finds a total that no one column shows, as where only some regions are also given by sex.
    fn check_crossed_parts(&mut self, entries: &[Entry]) -> Result<(), ReadError> {
        let share = |it: &Entry| Some((it.part.row.index(), it.value?));
        let sets = by_stratum(entries).map(|cells| sums::shares(cells.iter().filter_map(share)));
        let (sets, summed) = (Vec::from_iter(sets), &self.scan.columns.summed);
        let row_of = |label: usize| entries.iter().find(|it| it.part.row.index() == label);
        let hint = "choose either them or their parts with `keep` and `exclude`, or remove them from the file";
        let Some(entry) = self.sure_totals(&sets).pop().and_then(row_of) else {
            if !summed.iter().all(|&column| self.is_vouched_for(column))
                && let Some(entry) = suspects::find(&sets).into_iter().find_map(row_of)
            {
                self.doubt_suspect(
                    &format!("the row on {}", self.table.place(entry.line)),
                    hint,
                );
            }
            return Ok(());
        };
        let problem =
            "rows like this one equal the sum of others, so adding them would count twice";
        let is_listed = |&column: &Column| self.listed(&self.layout.keep, column).len() > 1;
        if !summed.iter().all(is_listed) {
            let hint =
                format!("{hint}; if they are a part like the others, list every part under `keep`");
            return Err(self.error(problem, hint).on_line(entry.line));
        }
        self.warn(
            Kind::Doubted,
            format!("{}: {problem}; {hint}", self.table.place(entry.line)),
        );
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
        let are_times = labels.values().all(|(label, _)| names_a_time(label));
        if are_times || is_release_heading(&heading) {
            let is_other = |it: &&String| self.table.column(it) != Ok(column);
            let others = Vec::from_iter(self.layout.sum_over.iter().filter(is_other));
            let hint = match are_times {
                true => format!(
                    "read the latest with `release_column = {heading:?}` and `sum_over = {others:?}`"
                ),
                false => format!("choose the latest under `keep.{heading:?}`"),
            };
            if restate_each_other(sets) {
                let problem = "these are releases of the same counts, so `sum_over` would count them many times";
                return Err(self.error(problem, hint).in_column(&heading));
            }
            let text = format!("rows are added up over {heading:?}; if it names releases, {hint}");
            self.warn(Kind::Doubted, text);
        }
        let has = |name| labels.values().any(|(label, _)| is_one_of(label, &[name]));
        // Names are taken at their word, since the rows may be too few for the values to tell.
        let is_named = |label: &str| {
            names_a_total(label) || (has("f") && has("m") && is_one_of(label, &["b", "t"]))
        };
        let named = labels.iter().find(|(_, (label, _))| is_named(label));
        let by_value = || sums::grand_total(sets).map(|total| (total.label, total.is_sure));
        if let Some((total, is_sure)) = named.map(|it| (*it.0, true)).or_else(by_value) {
            let (label, line) = labels[&total];
            let mut hint = format!("leave them out with {}", self.excluding(column, &[label]));
            let is_whole = is_given_throughout(total, sets);
            if is_whole {
                hint = format!("use them alone with `keep.{heading:?} = [{label:?}]`, or {hint}");
            }
            return (self.doubt_total(column, label, line, is_sure, hint))
                .map_err(|error| error.of_totals(&[label], is_whole));
        }
        let found = subtotals::find(sets, self.layout.is_cumulative());
        if labels.len() > 2 && found.iter().all(|it| it.parts == 1) && repeat_each_other(sets) {
            self.doubt_releases(&heading);
            return Ok(());
        }
        let Some(&Subtotal { label, parts }) = found.iter().max_by_key(|it| it.parts) else {
            self.doubt_labels(column, labels, sets);
            return Ok(());
        };
        let all = Vec::from_iter(found.iter().map(|it| labels[&it.label].0));
        let hint = format!(
            "leave out all such rows with {}",
            self.excluding(column, &all)
        );
        let (label, line) = labels[&label];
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

    /// Under `sum_over = ["*"]` parts have no labels, so they go by their size and by their order.
    fn check_unnamed_parts(&mut self, entries: &[Entry]) -> Result<(), ReadError> {
        let by_rank = |cells: &[Entry]| {
            let mut values = Vec::from_iter(cells.iter().filter_map(|cell| cell.value));
            values.sort_by(|one, other| other.total_cmp(one));
            Vec::from_iter(values.into_iter().enumerate())
        };
        let hint = r#"put the columns that tell the rows apart in the place of "*" in `sum_over`"#;
        let in_order =
            Vec::from_iter(by_stratum(entries).map(|cells| {
                Vec::from_iter(cells.iter().filter_map(|cell| cell.value).enumerate())
            }));
        let repeat = entries
            .array_windows()
            .find(|[one, next]| one.key() == next.key());
        if let Some([one, next]) = repeat.filter(|_| restate_each_other(&in_order))
            && let Some((heading, value)) = self.differing_column([one.line, next.line])
        {
            if names_a_time(&value) {
                let problem = "these are releases of the same counts, so `sum_over` would count them many times";
                let hint = format!("read the latest with `release_column = {heading:?}`");
                return Err(self.error(problem, hint).in_column(&heading));
            } else if repeat_each_other(&in_order) {
                self.doubt_releases(&heading);
            }
        }
        let total = sums::grand_total(&Vec::from_iter(by_stratum(entries).map(by_rank)));
        if total.is_some_and(|it| it.is_sure) || !self.sure_totals(&in_order).is_empty() {
            let problem =
                "one row of each date equals the sum of others, so adding them would count twice";
            return Err(self.error(problem, hint));
        }
        if total.is_some() {
            let text =
                format!("one row of each date is about the sum of the others; to find it, {hint}");
            self.warn(Kind::Doubted, text);
        } else if !suspects::find(&in_order).is_empty() {
            self.doubt_suspect("one row of each date", hint);
        }
        Ok(())
    }

    fn doubt_releases(&mut self, heading: &str) {
        let text =
            format!("most rows that are added up over {heading:?} repeat each other's values");
        let hint = format!("if it names releases, choose the latest under `keep.{heading:?}`");
        (self.ledger).record(Some(self.place), Diagnostic::doubt(text).with_hint(hint));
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

/// Whether `label` has a value in nearly all sets that have any, and so can stand for its parts.
fn is_given_throughout(label: usize, sets: &[Shares]) -> bool {
    let filled = sets.iter().filter(|set| !set.is_empty());
    let given = (filled.clone()).filter(|set| set.iter().any(|it| it.0 == label));
    10 * given.count() >= 9 * filled.count()
}

/// Whether most values are within a tenth of the one before them, as revisions are.
fn restate_each_other(sets: &[Shares]) -> bool {
    are_mostly_within(0.1, sets)
}

/// Whether most values equal the one before them, in too many sets for chance.
fn repeat_each_other(sets: &[Shares]) -> bool {
    let telling = sets.iter().filter(|set| set.iter().any(|it| it.1 >= 10.0));
    telling.count() >= subtotals::FEWEST_SETS && are_mostly_within(0.0, sets)
}

fn are_mostly_within(share: f64, sets: &[Shares]) -> bool {
    let pairs = sets.iter().flat_map(|shares| shares.array_windows());
    let pairs = pairs
        .map(|[one, next]| (one.1, next.1))
        .filter(|(one, next)| one + next >= 10.0);
    let alike = pairs
        .clone()
        .filter(|(one, next)| (one - next).abs() <= share * one.max(*next));
    2 * alike.count() > pairs.count()
}
