//! How much a country has in a file, to tell when a new copy has lost part of it.

use std::collections::BTreeMap;

use flow_cache::codec;
use flow_fetchers::records::Records;
use serde::{Deserialize, Serialize};

use crate::error::Result;

/// A copy with less than this share of any of the last good one's amounts has shrunk sharply.
const LEAST_SHARE: f64 = 0.8;

/// A smaller count may fall that far by an ordinary correction.
const LEAST_COUNT: f64 = 100.0;

/// The size of the records.
const DATA: &str = "data";

/// By what they count. The size alone would miss blanked cells, and rows lost from a sum.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Amounts(BTreeMap<String, f64>);

impl Amounts {
    pub fn of(records: &Records) -> Result<Self> {
        let mut amounts = BTreeMap::<String, f64>::new();
        let mut add = |what: String, count: f64| *amounts.entry(what).or_default() += count;
        match records {
            Records::Deaths(rows) => {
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
            _ => {}
        }
        amounts.retain(|_, count| *count >= 1.0);
        amounts.insert(DATA.into(), codec::encode(records)?.len() as f64);
        Ok(Self(amounts))
    }

    /// The first amount of which `new` keeps too little, with the share that it keeps.
    pub fn sharp_loss(&self, new: Option<&Self>) -> Option<(&str, f64)> {
        let judged = (self.0.iter()).filter(|&(what, &old)| what == DATA || old >= LEAST_COUNT);
        let mut shares = judged.map(|(what, old)| {
            let kept = new.and_then(|new| new.0.get(what)).unwrap_or(&0.0);
            (what.as_str(), kept / old)
        });
        shares.find(|&(_, share)| share < LEAST_SHARE)
    }
}
