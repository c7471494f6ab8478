//! The binary, driven as a user drives it. One test program, since each costs a link.

mod caching;
mod own_stages;
mod published;
mod recovery;
mod refresh;
mod severity;
mod slurm;
mod snapshots;
mod stand_ins;
mod support;
