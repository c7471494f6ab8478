//! Watches which files a program reaches, where the kernel can tell.

#[cfg_attr(not(target_os = "linux"), allow(dead_code))]
mod access;
#[cfg(all(
    target_os = "linux",
    any(target_arch = "x86_64", target_arch = "aarch64")
))]
mod linux;
pub(crate) mod reads;
mod review;
mod routes;
#[cfg_attr(not(target_os = "linux"), allow(dead_code))]
mod trace;
#[cfg(not(all(
    target_os = "linux",
    any(target_arch = "x86_64", target_arch = "aarch64")
)))]
mod unsupported;

#[cfg(all(
    target_os = "linux",
    any(target_arch = "x86_64", target_arch = "aarch64")
))]
pub(crate) use linux::Watcher;
pub(crate) use review::{Review, unwatched};
pub(crate) use trace::{Places, Trace};
#[cfg(not(all(
    target_os = "linux",
    any(target_arch = "x86_64", target_arch = "aarch64")
)))]
pub(crate) use unsupported::Watcher;
