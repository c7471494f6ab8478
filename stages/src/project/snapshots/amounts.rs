//! How much a country has in a file, to tell when a new copy has lost part of it.

use std::collections::BTreeMap;

use flow_cache::codec;
use flow_fetchers::records::{Per, Records};
use serde::{Deserialize, Serialize};

use crate::error::Result;

/// A new copy is refused if any of its amounts is below this share of the last good copy's.
const LEAST_SHARE: f64 = 0.8;

/// Counts below this are not judged, since an ordinary correction may cut them by a fifth.
const LEAST_COUNT: f64 = 100.0;

/// The name of the amount that is the size of the records in bytes.
const DATA: &str = "data";

/// A country's totals, each under a name such as "deaths aged 80+". The size of the records alone
/// would not show cells that were blanked, or rows that were lost from a sum.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Amounts(BTreeMap<String, f64>);

impl Amounts {
    pub fn of(records: &Records) -> Result<Self> {
        let mut amounts = BTreeMap::<String, f64>::new();
        let mut add = |what: String, count: f64| *amounts.entry(what).or_default() += count;
        match records {
            Records::Deaths(rows) => {
                // Deaths are cumulative, so the last row of each age band is its total.
                let latest = BTreeMap::from_iter(rows.iter().map(|row| (row.ages, row.deaths)));
                for (ages, deaths) in latest {
                    add(format!("deaths aged {ages}"), deaths);
                }
            }
            Records::Doses(rows) => {
                for row in rows {
                    let ages = row
                        .ages
                        .map_or(String::new(), |ages| format!(" aged {ages}"));
                    add(format!("first doses{ages}"), row.first);
                    add(format!("second doses{ages}"), row.second);
                }
            }
            Records::Sequences(rows) => {
                add("sequences".into(), rows.iter().map(|row| row.count).sum())
            }
            Records::Population(rows) => {
                add("people".into(), rows.iter().map(|row| row.count).sum())
            }
            Records::Cases(rows) => add("cases".into(), rows.iter().map(|row| row.count).sum()),
            // A rate is no count, so it cannot be held against the least count.
            Records::Counts(counts) if counts.unit == Per::Count => {
                let totals = counts.rows.iter().filter_map(|row| row.all_ages);
                add("people counted".into(), totals.sum())
            }
            Records::Vaccinations(doses) if doses.unit == Per::Count => {
                add("doses".into(), doses.rows.iter().map(|row| row.value).sum())
            }
            _ => {}
        }
        amounts.retain(|_, count| *count >= 1.0);
        amounts.insert(DATA.into(), codec::encode(records)?.len() as f64);
        Ok(Self(amounts))
    }

    /// Finds the first amount of which `new` keeps too little.
    pub fn sharp_loss(&self, new: Option<&Self>) -> Option<Loss<'_>> {
        for (what, &old) in &self.0 {
            let share_kept = new.and_then(|new| new.0.get(what)).unwrap_or(&0.0) / old;
            if (what == DATA || old >= LEAST_COUNT) && share_kept < LEAST_SHARE {
                return Some(Loss { what, share_kept });
            }
        }
        None
    }
}

/// An amount that has fallen sharply from one copy of a file to the next.
pub(super) struct Loss<'a> {
    pub what: &'a str,
    pub share_kept: f64,
}
