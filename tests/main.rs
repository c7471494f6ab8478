//! The binary, driven as a user drives it. One test program, since each costs a link.

mod caching;
mod companions;
mod comparing;
mod deconvolve;
mod demo;
mod demo_waning;
mod doubts;
mod inspect;
mod many_files;
mod mistakes;
mod own_stages;
mod protocol;
mod published;
mod recovery;
mod refresh;
mod released;
mod report;
mod sequences;
mod severity;
mod slurm;
mod snapshots;
mod stand_ins;
mod stored;
mod support;
mod waning_inputs;
mod waning_results;
