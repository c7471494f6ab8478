//! The settings that say where and how a project runs, and the stages that it adds.

use std::path::PathBuf;

use flow_fetchers::download::{Archive, Limits, Logins};
use flow_workflow::slurm;
use serde::{Deserialize, Serialize};

use super::snapshot::DEMO;
use crate::project::own::Stages;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Setup {
    pub snapshot: String,
    pub stages: Stages,
    pub out: PathBuf,
    pub cache: PathBuf,
    pub download: Limits,
    /// Where a pinned file is looked for, by its git blob id, when none of its addresses has it.
    #[serde(default)]
    pub archives: Vec<Archive>,
    #[serde(default)]
    pub logins: Logins,
    pub slurm: slurm::Settings,
}

impl Default for Setup {
    fn default() -> Self {
        Self {
            snapshot: DEMO.into(),
            stages: Stages::new(),
            out: "results".into(),
            cache: ".flow".into(),
            download: Limits::default(),
            archives: vec![Archive::software_heritage()],
            logins: Logins::new(),
            slurm: slurm::Settings::default(),
        }
    }
}
