//! A table of counts as one series for each place and release, for the commands that take a file.

use std::collections::{BTreeMap, BTreeSet};

use flow_models::diagnostic::{Diagnostic, Kind};
use jiff::civil::Date;

use super::combiner::Combiner;
use super::counts::PeriodCount;
use super::entries::{Entries, Names};
use super::gather::{self, Gathered, Plan};
use super::layout::{Holds, Layout};
use super::levels::{self, Levels, speaks_of_wastewater};
use super::{faults, releases, sums};
use crate::decode::{NamedFile, ReadError, Table, is_one_of, quoted};
use crate::reader::input::Input;
use crate::reader::ledger::Ledger;
use crate::reader::reading::Wanted;
use crate::records::{Count, Per};

const DATE_HEADINGS: [&str; 2] = ["date", HUBS_DATE_HEADING];
const VALUE_HEADINGS: [&str; 3] = ["count", "value", "observation"];
const PLACE_HEADING: &str = "location";

/// The forecast hubs date a week by its last day, under this heading.
const HUBS_DATE_HEADING: &str = "target_end_date";

/// What is asked of a table of counts, beyond how to read it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CountsRequest {
    /// The columns that tell places apart. Without any, `country_column` or `location` does.
    pub by: Vec<String>,
    /// If set, the places are these countries, under the manifest's names, and `by` is not used.
    pub countries: Option<Wanted>,
    /// Whether the earlier releases are wanted too.
    pub every_release: bool,
    /// Whether dates a week apart end their weeks, unless `period` says otherwise.
    pub expects_weeks: bool,
}

/// All the series of one table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CountsTable {
    /// The headings of the columns that tell the places apart, as the file spells them.
    pub headings: Vec<String>,
    /// With [`Per::Unitless`] each count is a level that holds throughout its period, and is no sum.
    pub unit: Per,
    /// The oldest comes first. Unless every release was asked for, there is only one.
    pub releases: Vec<Release>,
    /// These are about the file as a whole.
    pub diagnostics: Vec<Diagnostic>,
}

/// What was known on one date.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Release {
    /// This is `None` if the file does not date its releases.
    pub date: Option<Date>,
    /// Places other than countries come in the order of their first rows.
    pub places: Vec<PlaceCounts>,
}

/// One place's series. A fault in its rows leaves the other places whole.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PlaceCounts {
    /// Its cells under [`CountsTable::headings`], or the name of its country.
    pub names: Vec<String>,
    /// Whether this release or an earlier one shows it to be the sum of the other places.
    pub is_total: bool,
    /// There is at least one. They are in order and never overlap, and an unknown one is left out.
    pub counts: Result<Vec<PeriodCount>, ReadError>,
    pub diagnostics: Vec<Diagnostic>,
}

impl CountsTable {
    /// Drops the heading and name of a place that is the only one, unless `by` asked for them.
    pub fn without_lone_place(mut self, by: &[String]) -> Self {
        if let ([], [release]) = (by, &mut self.releases[..])
            && let [place] = &mut release.places[..]
        {
            place.names.clear();
            self.headings.clear();
        }
        self
    }
}

impl Layout {
    /// The next step, if the settings do not describe a table for [`read_counts`].
    pub fn fault_for_counts(&self) -> Option<&'static str> {
        let are_counts =
            self.holds.is_counts() || matches!(self.holds, Holds::Deaths | Holds::Cases);
        if !are_counts && !self.holds.is_unitless() {
            return Some(
                r#"remove `holds` for counts, or set it to "wastewater" or "admission-index""#,
            );
        }
        let mut whole = self.with_columns(DATE_HEADINGS[0], Some(VALUE_HEADINGS[0]));
        (whole.country, whole.country_column) = (Some(String::new()), None);
        whole.cumulative.get_or_insert(false);
        faults::first(&whole)
    }

    fn lacks_dates(&self) -> bool {
        self.date_column.is_none() && self.year_column.is_none() && !self.varies("{date}")
    }

    fn lacks_values(&self) -> bool {
        self.values().next().is_none() && self.count_rows != Some(true)
    }

    /// The same settings for counts, with these columns where they name none.
    fn with_columns(&self, date: &str, value: Option<&str>) -> Self {
        let named =
            |is_lacking: bool, name: Option<&str>| name.filter(|_| is_lacking).map(str::to_owned);
        Self {
            holds: if self.holds.is_unitless() {
                self.holds
            } else {
                Holds::CaseCounts
            },
            date_column: named(self.lacks_dates(), Some(date)).or(self.date_column.clone()),
            value_column: named(self.lacks_values(), value).or(self.value_column.clone()),
            ..self.clone()
        }
    }
}

/// Reads `files` as one table of counts, which messages call `label`. Columns that `layout` does not
/// name are found by their usual headings.
pub fn read_counts(
    files: &[NamedFile],
    label: &str,
    layout: &Layout,
    request: &CountsRequest,
) -> Result<CountsTable, ReadError> {
    if let Some(hint) = layout.fault_for_counts() {
        return Err(ReadError::new(label, faults::PROBLEM, hint));
    }
    let wanted = &request.countries.clone().unwrap_or_default();
    let input = Input {
        files,
        label,
        decoding: &layout.decoding,
        wanted,
    };
    let mut expected = layout.headings();
    expected.extend(request.by.iter().map(String::as_str));
    expected.extend(DATE_HEADINGS.iter().filter(|_| layout.lacks_dates()));
    expected.extend(VALUE_HEADINGS.iter().filter(|_| layout.lacks_values()));
    let mut table = input.open(&expected)?;
    let mut ledger = Ledger::new(wanted);
    let layout = &with_usual_columns(&table, layout, &mut ledger)?;

    let mut by = request.by.clone();
    by.extend(
        layout
            .country_column
            .clone()
            .filter(|_| request.by.is_empty()),
    );
    let joins_rows =
        !layout.sum_over.is_empty() || layout.is_line_list() || layout.plant_column.is_some();
    if by.is_empty() && !joins_rows {
        by.extend(
            table
                .optional_column(PLACE_HEADING)?
                .map(|it| table.name(it)),
        );
    }
    let by: Vec<_> = by
        .iter()
        .map(|name| table.column(name))
        .collect::<Result<_, _>>()?;
    if let Some(at) = (1..by.len()).find(|&at| by[..at].contains(&by[at])) {
        let error = table.header_error("this column is named twice", "name it once");
        return Err(error.in_column(table.heading(by[at])));
    }
    let headings = by.iter().map(|&it| table.heading(it).to_owned()).collect();
    let by = request.countries.is_none().then_some(by);
    if layout.holds.is_unitless() {
        let all = levels::read(&mut table, layout, by, &mut ledger)?;
        if all.is_empty() {
            return Err(table.error("no row of values is left", "give a row for each sample"));
        }
        let places = all
            .into_iter()
            .map(|it| of_levels(it, &table, &mut ledger))
            .collect();
        return Ok(CountsTable {
            headings,
            unit: Per::Unitless,
            releases: vec![Release { date: None, places }],
            diagnostics: ledger.finish(&table).diagnostics,
        });
    }
    doubt_wastewater(&table, label, layout, &mut ledger);
    let plan = Plan {
        by,
        expects_weeks: request.expects_weeks
            || layout.date_column.as_deref() == Some(HUBS_DATE_HEADING),
        is_alone: true,
    };
    let gathered = gather::gather(table, input, layout, plan, &mut ledger)?;
    let (releases, diagnostics) = by_release(gathered, request.every_release, ledger)?;
    Ok(CountsTable {
        headings,
        unit: layout.unit.unwrap_or_default(),
        releases,
        diagnostics,
    })
}

fn of_levels(levels: Levels, table: &Table, ledger: &mut Ledger) -> PlaceCounts {
    let level = |row: Count| {
        Some(PeriodCount {
            period: row.period,
            count: row.all_ages?,
            line: 0,
        })
    };
    let counts = levels.rows.and_then(|rows| match rows.is_empty() {
        true => Err(table.error(
            "every value is missing or under the limit of detection",
            "check `value_column` and `detection_limit`",
        )),
        false => Ok(rows.into_iter().filter_map(level).collect()),
    });
    PlaceCounts {
        names: (levels.names).unwrap_or_else(|| vec![ledger.name(levels.place).0.clone()]),
        is_total: false,
        counts,
        diagnostics: ledger.take(levels.place),
    }
}

/// Warns of counts whose heading speaks of wastewater. Where it says nothing, the file's name and
/// its other headings are asked.
fn doubt_wastewater(table: &Table, label: &str, layout: &Layout, ledger: &mut Ledger) {
    let mut clues = Vec::from_iter(layout.values().cloned());
    if clues.iter().all(|it| is_one_of(it, &VALUE_HEADINGS)) {
        clues.extend(table.columns().map(|it| table.name(it)));
        clues.extend(label.rsplit(['/', '\\']).next().map(str::to_owned));
    }
    if let Some(clue) = clues.iter().find(|it| speaks_of_wastewater(it)) {
        let text = format!(
            r#"the values are taken for counts, though {clue:?} speaks of wastewater; if they are its loads, set `holds = "wastewater"`"#
        );
        ledger.warn(None, Kind::Doubted, text);
    }
}

/// Completes `layout` with the usual headings, or for the values with the only other column.
fn with_usual_columns(
    table: &Table,
    layout: &Layout,
    ledger: &mut Ledger,
) -> Result<Layout, ReadError> {
    let has = |name: &&str| table.optional_column(name) != Ok(None);
    let unnamed = |usual: &str, setting: &str, otherwise: &str| {
        let headings = Vec::from_iter(table.columns().take(20).map(|it| quoted(&table.name(it))));
        let hint = format!(
            "set `{setting}` to one of {}{otherwise}",
            headings.join(", ")
        );
        table.header_error(format!("there is no column {}", quoted(usual)), hint)
    };
    let date = DATE_HEADINGS.into_iter().find(has);
    if layout.lacks_dates() && date.is_none() {
        return Err(unnamed(DATE_HEADINGS[0], "date_column", ""));
    }
    let layout = layout.with_columns(
        date.unwrap_or_default(),
        VALUE_HEADINGS.into_iter().find(has),
    );
    if !layout.lacks_values() {
        return Ok(layout);
    }
    let date = layout
        .date_column
        .as_deref()
        .map(|name| table.column(name))
        .transpose()?;
    match Vec::from_iter(table.columns().filter(|&column| Some(column) != date))[..] {
        [only] => {
            let text = format!(
                "the {} are taken from the column {}",
                if layout.holds.is_unitless() {
                    "values"
                } else {
                    "counts"
                },
                quoted(&table.name(only))
            );
            ledger.record(None, Diagnostic::info(Kind::Assumed, text));
            Ok(layout.with_columns("", Some(&table.name(only))))
        }
        _ if layout.is_line_list() => Ok(layout),
        _ => Err(unnamed(
            VALUE_HEADINGS[0],
            "value_column",
            "; if each row is one death or case, set `count_rows = true`",
        )),
    }
}

/// The releases, and the diagnostics that are about no one place.
fn by_release(
    gathered: Gathered<'_>,
    every_release: bool,
    mut ledger: Ledger,
) -> Result<(Vec<Release>, Vec<Diagnostic>), ReadError> {
    let Gathered {
        mut scan,
        places,
        mut names,
        latest,
    } = gathered;
    if places.is_empty() {
        return Err(scan
            .table
            .error("no row of counts is left", "give a row for each date"));
    }
    // Weeks that are chosen back from a release's last day would not line up between releases.
    scan.ends_on_last_day = !every_release;
    let mut by_date: BTreeMap<Option<Date>, Vec<PlaceCounts>> = BTreeMap::new();
    for (place, releases) in places {
        let names = names
            .remove(&place)
            .unwrap_or_else(|| vec![ledger.name(place).0.clone()]);
        let releases = match every_release {
            true => releases::each(releases).collect(),
            false => vec![(latest, releases::latest(releases, place, &mut ledger))],
        };
        // The newest goes first, and so gets what was found while the rows were read.
        for (date, entries) in releases.into_iter().rev() {
            let counts = Combiner::new(&scan, place, &mut ledger).series(entries);
            let diagnostics = ledger.take(place);
            let places = by_date.entry(date).or_default();
            places.push(PlaceCounts {
                names: names.clone(),
                is_total: false,
                counts,
                diagnostics,
            });
        }
    }
    let mut totals = BTreeSet::new();
    let release = |(date, mut places): (_, Vec<_>)| {
        mark_totals(&mut places, &mut totals);
        Release { date, places }
    };
    Ok((
        by_date.into_iter().map(release).collect(),
        scan.finish(ledger).diagnostics,
    ))
}

impl Combiner<'_> {
    fn series(&mut self, entries: Entries) -> Result<Vec<PeriodCount>, ReadError> {
        let totals = self.totals(entries)?;
        let count = |row: Count| {
            let at = totals
                .aged
                .partition_point(|total| total.period.last < row.period.last);
            let line = totals.aged.get(at).map_or(0, |total| total.line);
            Some(PeriodCount {
                period: row.period,
                count: row.all_ages?,
                line,
            })
        };
        let counts = Vec::from_iter(self.counts(&totals).into_iter().filter_map(count));
        match self.layout.cumulative {
            Some(true) if counts.is_empty() => {
                Err(self.error("there is only one running total", "give at least two"))
            }
            _ if counts.is_empty() => {
                let hint =
                    r#"fill them in, or set `blank` and `absent` to "zero" if that is meant"#;
                Err(self.error("every count is missing", hint))
            }
            _ => self.check_running(&counts).map(|()| counts),
        }
    }
}

/// Marks the places that are totals. `known` has those of earlier releases, by column and name.
fn mark_totals(places: &mut [PlaceCounts], known: &mut BTreeSet<(usize, String)>) {
    for column in 0..places[0].names.len() {
        let (mut names, mut by_period) = (Names::default(), BTreeMap::<_, Vec<_>>::new());
        let labels = Vec::from_iter(places.iter().map(|it| names.of(&it.names[column]).index()));
        for (place, &label) in places.iter().zip(&labels) {
            for it in place.counts.iter().flatten() {
                by_period
                    .entry(it.period)
                    .or_default()
                    .push((label, it.count));
            }
        }
        let sets = Vec::from_iter(
            by_period
                .into_values()
                .map(|it| sums::shares(it.into_iter())),
        );
        let total = sums::grand_total(&sets).map(|total| total.label);
        for (place, label) in places.iter_mut().zip(labels) {
            let name = (column, place.names[column].clone());
            place.is_total |= total == Some(label) || known.contains(&name);
            known.extend((total == Some(label)).then_some(name));
        }
    }
}
