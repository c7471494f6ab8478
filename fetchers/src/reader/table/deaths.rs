//! From one country's totals to running totals of deaths.

use std::collections::BTreeMap;

use flow_models::age::OLDEST;

use flow_models::diagnostic::Kind;

use super::combine::Totals;
use super::combiner::Combiner;
use super::entries::Total;
use super::{relabel, time};
use crate::decode::{ReadError, Suppressed, dates};
use crate::reader::bands::{self, Bands};
use crate::records::{Ages, CumulativeDeaths};

/// A stretch of this many days without a row gets a warning, since rows may be missing.
const LONG_SILENCE: i32 = 28;

impl Combiner<'_> {
    /// Running totals for every band at the end of every period; an absent row has no deaths.
    pub fn accumulate(&mut self, totals: &[Total]) -> Vec<CumulativeDeaths> {
        let Some(first) = totals.first() else {
            return Vec::new();
        };
        let present: Bands = totals.iter().map(|total| total.stratum.ages).collect();
        let gaps = bands::gaps(&present);
        // A line list has no row for an age at which nobody died.
        for gap in gaps.iter().filter(|_| !self.layout.is_line_list()) {
            self.warn(
                Kind::CORRECTED,
                format!("no row has the ages {gap}, so they are taken to have no deaths"),
            );
        }
        let mut running =
            BTreeMap::from_iter(present.into_iter().chain(gaps).map(|band| (band, 0.0)));
        let mut rows = Vec::new();
        let mut period = first.period;
        for counts in totals.chunk_by(|one, next| one.period == next.period) {
            let (from, next) = (period.first, counts[0].period.first);
            if dates::days_between(from, next) >= LONG_SILENCE && self.layout.absent.is_none() {
                self.warn( Kind::CORRECTED,format!(
                    "no row is dated from {from} until {next}, so that time is taken to have no deaths"
                ));
            }
            while period.last <= counts[0].period.last {
                if period == counts[0].period {
                    for count in counts {
                        *running.entry(count.stratum.ages).or_default() += count.value;
                    }
                } else {
                    let what = "dates without a row taken to have no deaths";
                    self.count(Kind::CORRECTED, what);
                }
                let date = period.last;
                rows.extend(running.iter().map(|(&ages, &deaths)| CumulativeDeaths {
                    date,
                    ages,
                    deaths,
                }));
                period = time::next(period);
            }
        }
        rows
    }

    /// Warns if the first running totals lack a band, since the cleaning cannot use such a date.
    /// Returns the fault if that leaves no date at all.
    pub fn check_running_totals(&mut self, totals: &Totals) -> Option<ReadError> {
        let dates = Vec::from_iter(totals.aged.chunk_by(|one, next| one.period == next.period));
        let usable = dates.iter().find(|rows| first_gap(rows).is_none());
        let example = if usable.is_some() {
            dates.first()
        } else {
            dates.last()
        }?;
        let gap = first_gap(example)?;
        let hint = self.hint_to_fill(gap, example, totals);
        let Some(usable) = usable else {
            let problem = format!(
                "no date has deaths for every age; on {} the ages {gap} have none",
                example[0].period.last
            );
            self.warn(Kind::EXCLUDED, format!("{problem}; {hint}"));
            return Some(self.error(problem, hint));
        };
        let date = usable[0].period.last;
        self.warn(
            Kind::EXCLUDED,
            format!(
                "no date before {date} can be used, since ages such as {gap} have no value; {hint}"
            ),
        );
        None
    }

    fn hint_to_fill(&self, gap: Ages, rows: &[Total], totals: &Totals) -> String {
        let present = rows.iter().map(|total| total.stratum.ages).collect();
        let mut lacking = totals.lacking.get(&rows[0].period).into_iter().flatten();
        if let Some(hint) = relabel::one_year_short(&present, self.labels) {
            hint
        } else if !lacking.any(|&ages| bands::share_an_age(ages, gap)) {
            r#"check that `bands`, `keep` and `exclude` let these ages through; if a band has no row until its first death, set `absent = "zero"`"#.to_owned()
        } else if self.layout.decoding.suppressed == Some(Suppressed::Missing) {
            r#"set `suppressed` to the number that a cell such as "<5" stands for; if cells are empty until the first death, set `blank = "zero"`"#.to_owned()
        } else if self.layout.sum_over.is_empty() {
            r#"if cells are empty until the first death, set `blank = "zero"`"#.to_owned()
        } else {
            r#"if cells are empty until the first death, set `blank = "zero"`; if rows are left out until then, set `absent = "zero"`"#.to_owned()
        }
    }
}

/// The first ages that the totals of one date leave out. The model tells no older ages apart
/// than [`OLDEST`], so a last band that reaches it need not be open.
fn first_gap(rows: &[Total]) -> Option<Ages> {
    let gaps = bands::gaps(&rows.iter().map(|total| total.stratum.ages).collect());
    gaps.into_iter().find(|gap| gap.first <= OLDEST)
}

/// Takes totals that are running totals already.
pub fn as_given(totals: &[Total]) -> Vec<CumulativeDeaths> {
    let row = |total: &Total| CumulativeDeaths {
        date: total.period.last,
        ages: total.stratum.ages,
        deaths: total.value,
    };
    totals.iter().map(row).collect()
}

/// Adds up the new deaths of one band, on the dates that have any.
pub fn added_up(totals: &[Total]) -> Vec<CumulativeDeaths> {
    let mut rows = as_given(totals);
    let mut so_far = 0.0;
    for row in &mut rows {
        so_far += row.deaths;
        row.deaths = so_far;
    }
    rows
}
