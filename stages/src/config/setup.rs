//! The settings that say where and how a project runs. None of them changes a built-in result.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::snapshot::DEMO;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Setup {
    pub snapshot: String,
    pub out: PathBuf,
    pub cache: PathBuf,
}

impl Default for Setup {
    fn default() -> Self {
        Self {
            snapshot: DEMO.into(),
            out: "results".into(),
            cache: ".flow".into(),
        }
    }
}
