//! From one country's totals to its records.

use std::collections::BTreeMap;

use flow_models::vaccine::Dose;

use super::combine::{Combiner, Total, differences};
use super::gather::{Name, Names};
use super::layout::Holds;
use super::time;
use crate::decode::{ReadError, dates};
use crate::reader::bands::{self, Bands};
use crate::records::{Ages, Cases, CumulativeDeaths, Doses, People, Records, Sequences};

/// A stretch of this many days without a row gets a warning, since rows may be missing.
const LONG_SILENCE: i32 = 28;

impl Combiner<'_> {
    pub fn file(&mut self, mut totals: Vec<Total>, names: &Names) -> Result<(), ReadError> {
        if self.layout.is_cumulative() && self.layout.holds != Holds::Deaths {
            differences(&mut totals);
            for total in totals.iter().filter(|total| total.value < 0.0) {
                if self.layout.holds == Holds::Sequences {
                    return Err(self
                        .error("the running total falls", "correct the row")
                        .on_line(total.line));
                }
                self.ledger
                    .count_amount(self.place, "falls kept as corrections", total.value);
            }
        }
        match self.layout.holds {
            Holds::Deaths => {
                let rows = self.deaths(&totals)?;
                self.ledger.file(self.place, Records::Deaths, rows);
            }
            Holds::Population => {
                let rows = self.population(&totals)?;
                self.ledger.file(self.place, Records::Population, rows);
            }
            Holds::Cases => {
                totals.sort_by_key(|total| (total.period, total.series.ages));
                let rows = totals.iter().map(|total| Cases {
                    period: total.period,
                    ages: total.series.ages,
                    count: total.value,
                });
                self.ledger.file(self.place, Records::Cases, rows.collect());
            }
            Holds::Doses => {
                let rows = self.doses(&totals, names)?;
                self.ledger.file(self.place, Records::Doses, rows);
            }
            Holds::Sequences => {
                let rows = weekly_sequences(&totals, names);
                self.ledger.file(self.place, Records::Sequences, rows);
            }
        }
        Ok(())
    }

    /// Puts the first and second doses of each period, age band and product into one row.
    fn doses(&self, totals: &[Total], names: &Names) -> Result<Vec<Doses>, ReadError> {
        let mut rows = BTreeMap::new();
        for total in totals {
            let ages = Some(total.series.ages).filter(|&ages| ages != Ages::ALL);
            let product = text_of(total.series.sort, names);
            let row = rows
                .entry((total.period, ages, product.clone()))
                .or_insert(Doses {
                    period: total.period,
                    ages,
                    product,
                    first: 0.0,
                    second: 0.0,
                });
            match total.series.dose {
                Some(Dose::First) => row.first = total.value,
                Some(Dose::Second) => row.second = total.value,
                None => {
                    let problem = "the row does not say whether it counts first or second doses";
                    let hint = "set `dose_column`, or `first_dose_column` and `second_dose_column`";
                    return Err(self.error(problem, hint).on_line(total.line));
                }
            }
        }
        Ok(rows.into_values().collect())
    }

    fn population(&self, totals: &[Total]) -> Result<Vec<People>, ReadError> {
        if let Some(flaw) = bands::flaw(&totals.iter().map(|total| total.series.ages).collect()) {
            let hint = "give every age one band, from 0 to an open one such as 90+, in every region and sex";
            return Err(self.error(flaw, hint));
        }
        let people = |total: &Total| People {
            ages: total.series.ages,
            count: total.value,
        };
        Ok(totals.iter().map(people).collect())
    }

    fn deaths(&mut self, totals: &[Total]) -> Result<Vec<CumulativeDeaths>, ReadError> {
        if !self.layout.is_cumulative() {
            return self.accumulate(totals);
        }
        let row = |total: &Total| CumulativeDeaths {
            date: total.period.last,
            ages: total.series.ages,
            deaths: total.value,
        };
        Ok(totals.iter().map(row).collect())
    }

    /// Running totals for every band at the end of every period; an absent row has no deaths.
    fn accumulate(&mut self, totals: &[Total]) -> Result<Vec<CumulativeDeaths>, ReadError> {
        let Some(first) = totals.first() else {
            return Ok(Vec::new());
        };
        let present: Bands = totals.iter().map(|total| total.series.ages).collect();
        if let Some((one, other)) = bands::overlap(&present) {
            return Err(self.error(
                format!("the bands change between {one} and {other}, so deaths cannot be added up over time"),
                "merge the finer bands in the file, or give running totals",
            ));
        }
        let gaps = bands::gaps(&present);
        for gap in &gaps {
            let text = format!("no row has the ages {gap}, so they are taken to have no deaths");
            self.ledger.warn(Some(self.place), text);
        }
        let mut running: BTreeMap<Ages, f64> = present
            .into_iter()
            .chain(gaps)
            .map(|band| (band, 0.0))
            .collect();
        let mut rows = Vec::new();
        let mut period = first.period;
        for counts in totals.chunk_by(|one, next| one.period == next.period) {
            let next = counts[0].period.first;
            if dates::days_between(period.first, next) >= LONG_SILENCE {
                let from = period.first;
                let text = format!(
                    "no row is dated from {from} until {next}, so that time is taken to have no deaths"
                );
                self.ledger.warn(Some(self.place), text);
            }
            while period.last <= counts[0].period.last {
                if period == counts[0].period {
                    for count in counts {
                        *running.entry(count.series.ages).or_default() += count.value;
                    }
                } else {
                    self.ledger
                        .count(self.place, "dates without a row taken to have no deaths");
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
        Ok(rows)
    }
}

/// Adds up the sequences of each week, database and lineage.
fn weekly_sequences(totals: &[Total], names: &Names) -> Vec<Sequences> {
    let mut rows = BTreeMap::new();
    for total in totals {
        let is_daily = total.period.first == total.period.last;
        let week = if is_daily {
            dates::week_of(total.period.last)
        } else {
            total.period
        };
        let database = text_of(total.series.database, names);
        let lineage = text_of(total.series.sort, names).unwrap_or_default();
        let row = rows
            .entry((week.last, database.clone(), lineage.clone()))
            .or_insert(Sequences {
                date: week.last,
                database,
                lineage,
                count: 0.0,
            });
        row.count += total.value;
    }
    rows.into_values().collect()
}

fn text_of(name: Option<Name>, names: &Names) -> Option<String> {
    name.map(|name| names.text(name).to_owned())
}
