//! LTCcovid's table of deaths linked to care homes.

use std::collections::{BTreeMap, HashSet};

use super::input::Input;
use super::ledger::Ledger;
use super::reading::Reading;
use super::sum::sum;
use crate::countries::Identity;
use crate::decode::ReadError;
use crate::records::{CareHomeDeaths, Records};

pub fn read(input: Input<'_>) -> Result<Reading, ReadError> {
    let (mut table, [country, all, residents, in_homes]) = input.open_columns([
        "Country",
        "Total number of deaths linked to COVID-19",
        "Number of deaths of care home residents linked to COVID-19",
        "Number of deaths in care homes linked to COVID-19",
    ])?;
    for column in [all, residents, in_homes] {
        table.expect_whole(column);
    }
    let mut ledger = Ledger::new(input.wanted);
    let (mut rows, mut seen, mut found) = (Vec::new(), HashSet::new(), BTreeMap::new());
    while let Some(row) = table.next_row()? {
        let total = row.number(all)?;
        if total <= 0.0 {
            return Err(row.reject(
                all,
                "gives no share",
                "correct the total, or remove the row",
            ));
        }
        let part = |column| match row.optional_count(column)? {
            Some(part) if part > total => Err(row.reject(
                column,
                "is more than the total",
                "correct one of the two cells",
            )),
            part => Ok(part),
        };
        let deaths = CareHomeDeaths {
            total,
            residents: part(residents)?,
            in_homes: part(in_homes)?,
        };
        let identity = Identity::of(&row.text(country));
        let place = ledger.place_of(row, country);
        let repeated = !seen.insert(identity)
            || place.is_some_and(|place| found.insert(place, deaths).is_some());
        if repeated {
            return Err(row.reject(
                country,
                "has a row already",
                "keep one row for each country",
            ));
        }
        rows.push(deaths);
    }
    for (place, deaths) in found {
        ledger.insert(place, Records::CareHomes(deaths));
    }
    let mean_share = |part: fn(&CareHomeDeaths) -> Option<f64>| {
        let shares: Vec<f64> = rows
            .iter()
            .filter_map(|row| Some(part(row)? / row.total))
            .collect();
        (!shares.is_empty()).then(|| sum(shares.iter().copied()) / shares.len() as f64)
    };
    let mean = CareHomeDeaths {
        total: 1.0,
        residents: mean_share(|row| row.residents),
        in_homes: mean_share(|row| row.in_homes),
    };
    Ok(Reading {
        shared: Some(Records::CareHomes(mean)),
        ..ledger.finish(&table)
    })
}
