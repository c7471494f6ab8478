//! The binary, driven as a user drives it. One test program, since each costs a link.

mod caching;
mod published;
mod slurm;
mod support;
