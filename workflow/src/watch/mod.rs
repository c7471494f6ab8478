//! Watches which files a program reaches, where the kernel can tell, and brings those of the
//! project into its scratch folder as it asks for them.

#![cfg_attr(not(target_os = "linux"), allow(dead_code))]

mod access;
mod differences;
#[cfg(all(
    target_os = "linux",
    any(target_arch = "x86_64", target_arch = "aarch64")
))]
mod linux;
mod listing;
mod mirror;
mod places;
pub(crate) mod reads;
mod review;
mod state;
mod trace;
#[cfg(not(all(
    target_os = "linux",
    any(target_arch = "x86_64", target_arch = "aarch64")
)))]
mod unsupported;

pub(crate) use differences::unwatched;
#[cfg(all(
    target_os = "linux",
    any(target_arch = "x86_64", target_arch = "aarch64")
))]
pub(crate) use linux::Watcher;
pub(crate) use mirror::Mirror;
pub(crate) use places::Places;
pub(crate) use review::Review;
pub(crate) use trace::Trace;
#[cfg(not(all(
    target_os = "linux",
    any(target_arch = "x86_64", target_arch = "aarch64")
)))]
pub(crate) use unsupported::Watcher;
