//! `flow worker`

use std::path::PathBuf;

use clap::Args;
use flow_stages::Result;
use flow_stages::project::cluster;
use flow_workflow::Cancel;

use super::execute;

/// Do the work of one Slurm job. `flow run --executor slurm` starts this
#[derive(Args)]
pub struct Worker {
    /// The job's folder in the cache
    job: PathBuf,
}

impl Worker {
    pub fn execute(self) -> Result<()> {
        let cancel = Cancel::default();
        execute::block_on(&cancel, cluster::work(&self.job, &cancel))
    }
}
