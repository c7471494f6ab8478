//! From one country's totals to its records.

use std::collections::{BTreeMap, BTreeSet};

use flow_models::diagnostic::Kind;

use super::combine::{Totals, differences};
use super::combiner::Combiner;
use super::entries::{Name, Names, Total};
use super::layout::Holds;
use super::{deaths, relabel};
use crate::decode::{ReadError, dates};
use crate::reader::bands;
use crate::records::{
    Ages, Cases, Counts, DoseKind, Doses, People, Per, Recipients, Records, Sequences, Vaccination,
    Vaccinations,
};

impl Combiner<'_> {
    pub fn file(&mut self, totals: Totals) -> Result<(), ReadError> {
        let (layout, place) = (self.layout, self.place);
        let unit = layout.unit.unwrap_or_default();
        if layout.holds.is_counts() {
            let rows = self.counts(&totals);
            if !rows.is_empty() {
                self.ledger
                    .insert(place, Records::Counts(Counts::new(unit, rows)));
            }
            return Ok(());
        }
        self.doubt_small_percentages(&totals.aged);
        let Totals {
            mut aged,
            mut of_unknown_age,
            ..
        } = totals;
        let is_deaths = layout.holds == Holds::Deaths;
        // New deaths are added up over time, and other running totals are taken from one another.
        if is_deaths != layout.is_cumulative() {
            aged = self.steady_bands(aged)?;
        }
        if layout.is_cumulative() && !is_deaths {
            self.take_differences(&mut aged)?;
            differences(&mut of_unknown_age);
        }
        if layout.holds == Holds::Vaccinations {
            let rows = self.vaccinations(&aged, &of_unknown_age);
            if !rows.is_empty() {
                self.ledger
                    .insert(place, Records::Vaccinations(Vaccinations::new(unit, rows)));
            }
            return Ok(());
        }
        // Where the file's only other rows are totals, those already include the unknown ages.
        let has_only_totals =
            !aged.is_empty() && aged.iter().all(|it| it.stratum.ages == Ages::ALL);
        if !has_only_totals && of_unknown_age.iter().any(|total| total.value != 0.0) {
            let records = if is_deaths && !layout.is_cumulative() {
                Records::Deaths(deaths::added_up(&of_unknown_age))
            } else {
                self.records(&of_unknown_age)?
            };
            self.ledger.file_unknown_age(place, records);
        }
        if !aged.is_empty() {
            let records = self.records(&aged)?;
            self.ledger.insert(place, records);
        }
        Ok(())
    }

    /// The records of the kinds that have no place for rows of unknown age.
    fn records(&mut self, totals: &[Total]) -> Result<Records, ReadError> {
        Ok(match self.layout.holds {
            Holds::Deaths if self.layout.is_cumulative() => {
                Records::Deaths(deaths::as_given(totals))
            }
            Holds::Deaths => Records::Deaths(self.accumulate(totals)),
            Holds::Population => Records::Population(self.population(totals)?),
            Holds::Doses => Records::Doses(self.doses(totals)?),
            Holds::Sequences => Records::Sequences(weekly_sequences(totals, self.names)),
            _ => Records::Cases(cases(totals)),
        })
    }

    fn take_differences(&mut self, totals: &mut [Total]) -> Result<(), ReadError> {
        differences(totals);
        for total in totals.iter().filter(|total| total.value < 0.0) {
            if self.layout.holds == Holds::Sequences {
                let hint = "correct the row, or set `cumulative` to false if these are new counts";
                return Err(self
                    .error("the running total falls", hint)
                    .on_line(total.line));
            }
            self.ledger
                .correct(self.place, "falls kept as corrections", total.value);
        }
        Ok(())
    }

    /// A workbook's cell that shows 85% holds 0.85, which would be read as under one percent.
    fn doubt_small_percentages(&mut self, totals: &[Total]) {
        let highest = totals.iter().map(|total| total.value).fold(0.0, f64::max);
        if self.layout.unit == Some(Per::Percent)
            && self.layout.is_cumulative()
            && highest > 0.0
            && highest <= 1.0
        {
            self.warn(
                Kind::Doubted,
                r#"no coverage is above 1%; set `unit` to "fraction" if 1 stands for everyone"#,
            );
        }
    }

    fn vaccinations(&self, aged: &[Total], of_unknown_age: &[Total]) -> Vec<Vaccination> {
        let mut begun = BTreeSet::new();
        let mut rows = Vec::with_capacity(aged.len());
        for (totals, is_unknown) in [(aged, false), (of_unknown_age, true)] {
            for total in totals {
                let Some(dose) = total.stratum.dose else {
                    continue;
                };
                let recipients = match total.stratum.ages {
                    _ if is_unknown => Recipients::OfUnknownAge,
                    Ages::ALL => Recipients::Everyone,
                    ages => Recipients::Aged(ages),
                };
                rows.push(Vaccination {
                    product: text_of(total.stratum.sort, self.names),
                    includes_earlier: self.layout.is_cumulative()
                        && begun.insert((total.stratum, is_unknown)),
                    ..Vaccination::new(total.period, recipients, dose, total.value)
                });
            }
        }
        rows.sort_by(|one, other| {
            let key = |row: &Vaccination| (row.period.last, row.recipients, row.dose);
            (key(one), &one.product).cmp(&(key(other), &other.product))
        });
        rows
    }

    /// Puts the first and second doses of each period, age band and product into one row.
    fn doses(&self, totals: &[Total]) -> Result<Vec<Doses>, ReadError> {
        let mut rows = BTreeMap::new();
        for total in totals {
            let ages = Some(total.stratum.ages).filter(|&ages| ages != Ages::ALL);
            let product = text_of(total.stratum.sort, self.names);
            let row = rows
                .entry((total.period, ages, product.clone()))
                .or_insert(Doses {
                    period: total.period,
                    ages,
                    product,
                    first: 0.0,
                    second: 0.0,
                });
            match total.stratum.dose {
                Some(DoseKind::First) => row.first = total.value,
                Some(DoseKind::Second) => row.second = total.value,
                _ => {
                    let problem = "the row does not say whether it counts first or second doses";
                    let hint = "set `dose_column`, or `first_dose_column` and `second_dose_column`";
                    return Err(self.error(problem, hint).on_line(total.line));
                }
            }
        }
        Ok(rows.into_values().collect())
    }

    fn population(&self, totals: &[Total]) -> Result<Vec<People>, ReadError> {
        let present = totals.iter().map(|total| total.stratum.ages).collect();
        if let Some(fault) = bands::fault(&present) {
            let hint = relabel::one_year_short(&present, self.labels).unwrap_or_else(|| {
                r#"give every age one band in every region and sex; make the last one open under `bands`, as in { "100" = "100+" }"#.to_owned()
            });
            return Err(self.error(fault, hint));
        }
        let people = |total: &Total| People {
            ages: total.stratum.ages,
            count: total.value,
        };
        Ok(totals.iter().map(people).collect())
    }
}

fn cases(totals: &[Total]) -> Vec<Cases> {
    let mut rows = Vec::from_iter(totals.iter().map(|total| Cases {
        period: total.period,
        ages: total.stratum.ages,
        count: total.value,
    }));
    rows.sort_by_key(|row| (row.period, row.ages));
    rows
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
        let database = text_of(total.stratum.database, names);
        let lineage = text_of(total.stratum.sort, names).unwrap_or_default();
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
