//! The settings that say where and how a project runs, and the stages that it adds.

use std::path::PathBuf;

use flow_fetchers::download::{Archive, Limits, Logins};
use flow_workflow::slurm;
use serde::{Deserialize, Serialize};

use super::snapshot::DEMO;
use crate::project::own::Stages;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Setup {
    /// The data to analyse: a snapshot's name, or the path of its manifest; also `--snapshot`.
    /// `none` runs only your own stages.
    pub snapshot: String,
    /// Your own stages, by name. Each runs a program, as one node or as one for each item.
    pub stages: Stages,
    /// The output folder; also `--out`.
    pub out: PathBuf,
    /// The cache folder, which projects may share; also `--cache` or `FLOW_CACHE`.
    pub cache: PathBuf,
    pub download: Limits,
    /// Where a pinned file is looked for when none of its addresses has it. `{git_blob}` stands for
    /// its git blob id.
    #[serde(default)]
    pub archives: Vec<Archive>,
    /// How to sign in to each server, by its host or by `HOST:PORT`.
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
