//! From one country's totals to its records.

use std::collections::BTreeMap;

use super::columns::Dose;
use super::combine::{Combiner, Total, differences};
use super::gather::{Name, Names};
use super::{Holds, time};
use crate::decode::{ReadError, dates};
use crate::reader::bands::{self, Bands};
use crate::records::{Ages, Cases, CumulativeDeaths, Doses, People, Records, Sequences};

/// So many days without a row may be a hole in the file.
const LONG_SILENCE: i32 = 28;

impl Combiner<'_> {
    pub fn file(&mut self, mut totals: Vec<Total>, names: &Names) -> Result<(), ReadError> {
        let text = |name: Option<Name>| name.map(|name| names.text(name).to_owned());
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
                let mut doses = BTreeMap::new();
                for Total {
                    period,
                    series,
                    value,
                    ..
                } in totals
                {
                    let ages = Some(series.ages).filter(|&ages| ages != Ages::ALL);
                    let (first, second) = doses
                        .entry((period, ages, text(series.sort)))
                        .or_insert((0.0, 0.0));
                    *(if series.dose == Some(Dose::Second) {
                        second
                    } else {
                        first
                    }) = value;
                }
                let rows = doses
                    .into_iter()
                    .map(|((period, ages, product), (first, second))| Doses {
                        period,
                        ages,
                        product,
                        first,
                        second,
                    });
                self.ledger.file(self.place, Records::Doses, rows.collect());
            }
            Holds::Sequences => {
                let mut weeks = BTreeMap::new();
                for Total {
                    period,
                    series,
                    value,
                    ..
                } in totals
                {
                    let daily = period.first == period.last;
                    let date = if daily {
                        dates::week_of(period.last)
                    } else {
                        period
                    }
                    .last;
                    let key = (
                        date,
                        text(series.database),
                        text(series.sort).unwrap_or_default(),
                    );
                    *weeks.entry(key).or_insert(0.0) += value;
                }
                let rows = weeks
                    .into_iter()
                    .map(|((date, database, lineage), count)| Sequences {
                        date,
                        database,
                        lineage,
                        count,
                    });
                self.ledger
                    .file(self.place, Records::Sequences, rows.collect());
            }
        }
        Ok(())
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
