//! ECDC's vaccine tracker.

use std::collections::BTreeMap;

use flow_models::diagnostic::Kind;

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
    UnknownAge,
}

/// `ALL` counts these ages, although Germany's includes children.
const ADULTS: Ages = Ages {
    first: 18,
    last: None,
};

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
            ledger.exclude(place, "rows of single regions set aside");
            continue;
        }
        let Some((grouping, ages)) = target_group(&row.text(target)) else {
            let name = row.text(target).to_uppercase();
            let what = format!("rows of the target group {} set aside", quoted(&name));
            match name.as_str() {
                "HCW" | "LTCF" => ledger.exclude(place, what),
                _ => ledger.lose(place, what),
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
                        ledger.correct(place, "negative values kept as corrections", doses);
                    }
                }
                None => {
                    ledger.count_warning(place, Kind::CORRECTED, "empty cells of doses read as 0")
                }
            }
        }
        for &column in further.iter().filter(|_| grouping == Grouping::Everyone) {
            if let Some(doses) = row.optional_number(column)?.filter(|&doses| doses != 0.0) {
                ledger.count_amount(
                    place,
                    Kind::EXCLUDED,
                    "counts of boosters and unknown doses set aside",
                    doses,
                );
            }
        }
    }
    spans.check(&table)?;
    let mut unknown_age = BTreeMap::new();
    for (place, sums) in found {
        let rows = Vec::from_iter(sums.into_iter().map(grouped));
        let unknown = rows
            .iter()
            .filter(|row| row.grouping == Grouping::UnknownAge);
        let unknown = Vec::from_iter(unknown.map(|row| row.doses.clone()));
        if unknown.iter().any(|row| row.first + row.second != 0.0) {
            unknown_age.insert(ledger.name(place).clone(), Records::Doses(unknown));
        }
        let rows = one_grouping(rows, place, &mut ledger);
        ledger.file(place, Records::Doses, rows);
    }
    Ok(Reading {
        unknown_age,
        ..ledger.finish(&table)
    })
}

/// `None` for a group that is not one of age.
fn target_group(label: &str) -> Option<(Grouping, Option<Ages>)> {
    if label.eq_ignore_ascii_case("AgeUNK") {
        return Some((Grouping::UnknownAge, None));
    }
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

/// A row with the grouping that it belongs to.
struct Grouped {
    grouping: Grouping,
    doses: Doses,
}

fn grouped(((period, ages, product, grouping), sums): (Key, [Sum; 2])) -> Grouped {
    let [first, second] = sums.map(Sum::total);
    let doses = Doses {
        period,
        ages,
        product,
        first,
        second,
    };
    Grouped { grouping, doses }
}

/// Keeps bands that count each dose once, and the rows of `ALL`. These are the total where there
/// are bands for adults, and otherwise they are the one band for adults.
fn one_grouping(rows: Vec<Grouped>, place: Place, ledger: &mut Ledger) -> Vec<Doses> {
    let has = |grouping| rows.iter().any(|row| row.grouping == grouping);
    let coarse = has(Grouping::Coarse) && !has(Grouping::Adults);
    let has_adult_bands = coarse || has(Grouping::Adults);
    let children = match has(Grouping::Under18) {
        true => Grouping::Under18,
        false => Grouping::FinerChildren,
    };
    let coarse_has_children = coarse && counts_children_twice(&rows, children);
    let mut kept = Vec::new();
    for Grouped {
        grouping,
        mut doses,
    } in rows
    {
        match grouping {
            Grouping::UnknownAge => continue,
            Grouping::Everyone if !has_adult_bands => doses.ages = Some(ADULTS),
            Grouping::Everyone | Grouping::Adults => {}
            Grouping::Coarse if coarse_has_children => {}
            Grouping::Coarse if coarse => {
                doses.ages = doses.ages.map(|ages| Ages {
                    first: ages.first.max(ADULTS.first),
                    ..ages
                });
            }
            _ if grouping == children && !coarse_has_children => {}
            _ => {
                ledger.count(
                    place,
                    Kind::Redundant,
                    "rows set aside because other bands count the same doses",
                );
                continue;
            }
        }
        kept.push(doses);
    }
    kept.sort_by_key(|row| (row.period, row.ages));
    kept
}

/// `1_Age<60` is 18–59, but some countries put their `children` in it too. The two coarse bands
/// then exceed `ALL` by about the children's doses.
fn counts_children_twice(rows: &[Grouped], children: Grouping) -> bool {
    let first_doses = |grouping| {
        let own = rows.iter().filter(|row| row.grouping == grouping);
        own.map(|row| row.doses.first).sum::<f64>()
    };
    let (adults, children) = (first_doses(Grouping::Everyone), first_doses(children));
    adults > 0.0 && children > 0.0 && first_doses(Grouping::Coarse) - adults > children / 2.0
}
