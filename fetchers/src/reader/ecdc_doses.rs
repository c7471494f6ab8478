//! ECDC's vaccine tracker.

use std::collections::BTreeMap;

use super::codes;
use super::input::Input;
use super::ledger::{Ledger, Place};
use super::reading::Reading;
use super::span::Spans;
use super::sum::Sum;
use crate::decode::{Band, Column, ReadError, ages, dates, quoted};
use crate::records::{Ages, Doses, Period, Records};

/// The tracker counts the same doses under several groupings.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Grouping {
    Everyone,
    Adults,
    Under18,
    FinerChildren,
    /// The rows split the ages only at 60, as `1_Age<60` and `1_Age60+`.
    Coarse,
}

type Key = (Period, Option<Ages>, Option<String>, Grouping);

pub fn read(input: Input<'_>) -> Result<Reading, ReadError> {
    let columns = [
        "YearWeekISO",
        "ReportingCountry",
        "Region",
        "TargetGroup",
        "Vaccine",
        "FirstDose",
        "SecondDose",
    ];
    let (mut table, [week, country, region, target, vaccine, first, second]) =
        input.open_columns(columns)?;
    let further: Vec<Column> = (table.columns())
        .filter(|&column| {
            let heading = table.heading(column).to_lowercase().replace([' ', '_'], "");
            heading.starts_with("doseadditional") || heading == "unknowndose"
        })
        .collect();
    for &column in further.iter().chain(&[first, second]) {
        table.expect_whole(column);
    }
    let mut ledger = Ledger::new(input.wanted);
    let mut spans = Spans::default();
    let mut found: BTreeMap<Place, BTreeMap<Key, [Sum; 2]>> = BTreeMap::new();
    while let Some(row) = table.next_row()? {
        let Some(place) = ledger.place_of(row, country) else {
            continue;
        };
        if !row.is(region, &row.text(country)) && ledger.find(&row.text(region)) != Some(place) {
            ledger.count(place, "rows of single regions set aside");
            continue;
        }
        let Some((grouping, ages)) = target_group(&row.text(target)) else {
            let name = row.text(target).to_uppercase();
            let what = format!("rows of the target group {} set aside", quoted(&name));
            match name.as_str() {
                "HCW" | "LTCF" | "AGEUNK" => ledger.count(place, what),
                _ => ledger.count_fault(place, what),
            }
            continue;
        };
        let period = dates::week(&row.text(week))
            .ok_or_else(|| row.reject(week, "is not an ISO week", "write it as 2021-W07"))?;
        spans.include(place, period.last, row.line());
        let key = (period, ages, codes::product(&row.text(vaccine)), grouping);
        let sums = found.entry(place).or_default().entry(key).or_default();
        for (sum, column) in sums.iter_mut().zip([first, second]) {
            match row.optional_number(column)? {
                Some(doses) => {
                    sum.add(doses);
                    if doses < 0.0 {
                        ledger.count_amount(place, "negative values kept as corrections", doses);
                    }
                }
                None => ledger.count_fault(place, "empty cells of doses read as 0"),
            }
        }
        for &column in further.iter().filter(|_| grouping == Grouping::Everyone) {
            if let Some(doses) = row.optional_number(column)?.filter(|&doses| doses != 0.0) {
                ledger.count_amount(
                    place,
                    "counts of boosters and unknown doses set aside",
                    doses,
                );
            }
        }
    }
    spans.check(&table)?;
    for (place, sums) in found {
        let rows = one_grouping(sums, place, &mut ledger);
        ledger.file(place, Records::Doses, rows);
    }
    Ok(ledger.finish(&table))
}

/// `None` for a group that is not one of age.
fn target_group(label: &str) -> Option<(Grouping, Option<Ages>)> {
    let coarse = label.strip_prefix("1_");
    let Band::Known(ages) = ages::parse(coarse.unwrap_or(label))? else {
        return None;
    };
    let grouping = match (ages.first, ages.last) {
        (0, None) => return Some((Grouping::Everyone, None)),
        _ if coarse.is_some() => Grouping::Coarse,
        (0, Some(17)) => Grouping::Under18,
        (_, Some(..18)) => Grouping::FinerChildren,
        (18.., _) => Grouping::Adults,
        _ => return None,
    };
    Some((grouping, Some(ages)))
}

/// Keeps the rows for everyone, and bands that count each dose once.
fn one_grouping(sums: BTreeMap<Key, [Sum; 2]>, place: Place, ledger: &mut Ledger) -> Vec<Doses> {
    let has = |grouping| sums.keys().any(|key| key.3 == grouping);
    let coarse = has(Grouping::Coarse) && !has(Grouping::Adults);
    let under_18 = has(Grouping::Under18);
    let mut rows = Vec::new();
    for ((period, ages, product, grouping), [first, second]) in sums {
        let kept = match grouping {
            Grouping::Everyone | Grouping::Adults => true,
            Grouping::Coarse => coarse,
            Grouping::Under18 => !coarse,
            Grouping::FinerChildren => !coarse && !under_18,
        };
        if kept {
            let (first, second) = (first.total(), second.total());
            rows.push(Doses {
                period,
                ages,
                product,
                first,
                second,
            });
        } else {
            ledger.count(
                place,
                "rows set aside because other bands count the same doses",
            );
        }
    }
    rows
}
