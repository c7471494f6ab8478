//! A country's sequences, with all that decides which of them count.

use flow_fetchers::manifest::SequenceRules;
use flow_fetchers::records::Sequences;
use flow_models::calendar::{Date, Timeline};
use serde::Serialize;

use super::settings::Lineages;
use crate::analysis::read::SourceRows;

#[derive(Serialize)]
pub struct SequenceSource {
    pub sequences: Option<SourceRows<Vec<Sequences>>>,
    pub timeline: Timeline,
    pub lineages: Lineages,
    pub database: String,
    pub covered_until: Date,
    pub rules: SequenceRules,
}
