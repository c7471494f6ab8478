//! The calls of seccomp's user notification, which are all the unsafe code in flow.
//!
//! The crates that wrap them need either the C library libseccomp, which a user would have to
//! install first, or a feature of `libc` that changes the build of every other dependency.

#![expect(unsafe_code, reason = "the standard library has none of these calls")]

use std::ffi::OsString;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd, RawFd};
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use std::sync::mpsc::channel;
use std::{io, thread};

use libc::{seccomp_data, seccomp_notif, seccomp_notif_resp, sock_filter};

/// This request and its flag let the kernel switch straight between a program and its listener.
const SET_FLAGS: libc::Ioctl = libc::_IOW::<u64>(b'!' as u32, 4);
const SYNC_WAKE_UP: libc::c_ulong = 1;

/// Memory is read in aligned pieces of this size, so that no read runs into an unmapped page.
const PIECE: usize = 512;

/// Hears of the system calls that a filter selects, each of which waits for its answer.
pub(super) struct Listener {
    descriptor: OwnedFd,
    /// Whether set-user-id programs gain no privileges under the filter.
    pub is_unprivileged: bool,
}

fn checked(result: impl Into<i64>) -> io::Result<i64> {
    match result.into() {
        ..0 => Err(io::Error::last_os_error()),
        value => Ok(value),
    }
}

impl Listener {
    /// Puts the calling thread, and every process that it starts, under `filter` for good.
    /// `listen` runs on a new thread, and must use no descriptor that another thread has opened.
    ///
    /// That thread alone holds the listener, in a table of descriptors that no child inherits. A
    /// child has copies of all flow's others until it starts its program. Were flow killed then, a
    /// copy of the listener would leave the child waiting for its own answer, with flow's locks.
    pub fn install(
        filter: &mut [sock_filter],
        listen: impl FnOnce(&Self) + Send + 'static,
    ) -> io::Result<()> {
        let (hand_over, handed) = channel();
        let (confirm, confirmed) = channel();
        // This thread must start first, or it would be under the filter too.
        thread::Builder::new().spawn(move || {
            let Ok((number, is_unprivileged)) = handed.recv() else {
                return;
            };
            match take_apart(number) {
                Ok(descriptor) => {
                    let _ = confirm.send(Ok(()));
                    listen(&Self {
                        descriptor,
                        is_unprivileged,
                    });
                }
                Err(cause) => drop(confirm.send(Err(cause))),
            }
        })?;
        let (descriptor, is_unprivileged) = match set_filter(filter) {
            Ok(descriptor) => (descriptor, false),
            Err(_) => (
                give_up_privileges().and_then(|()| set_filter(filter))?,
                true,
            ),
        };
        // SAFETY: This request takes a number and no pointer. A kernel that lacks it is only slower.
        unsafe { libc::ioctl(descriptor.as_raw_fd(), SET_FLAGS, SYNC_WAKE_UP) };
        let _ = hand_over.send((descriptor.as_raw_fd(), is_unprivileged));
        confirmed.recv().map_err(io::Error::other)?
    }

    /// Waits for the next call.
    pub fn receive(&self) -> io::Result<seccomp_notif> {
        let data = seccomp_data {
            nr: 0,
            arch: 0,
            instruction_pointer: 0,
            args: [0; 6],
        };
        let mut call = seccomp_notif {
            id: 0,
            pid: 0,
            flags: 0,
            data,
        };
        let request = libc::SECCOMP_IOCTL_NOTIF_RECV;
        // SAFETY: The kernel writes one `seccomp_notif`, whose size is part of the request.
        checked(unsafe { libc::ioctl(self.descriptor.as_raw_fd(), request, &raw mut call) })?;
        Ok(call)
    }

    /// Lets a call go on, or makes it fail with an error.
    pub fn answer(&self, call: &seccomp_notif, outcome: io::Result<()>) {
        let mut answer = seccomp_notif_resp {
            id: call.id,
            val: 0,
            error: 0,
            flags: 0,
        };
        match outcome {
            Ok(()) => answer.flags = libc::SECCOMP_USER_NOTIF_FLAG_CONTINUE as u32,
            Err(cause) => answer.error = -cause.raw_os_error().unwrap_or(libc::EIO),
        }
        let request = libc::SECCOMP_IOCTL_NOTIF_SEND;
        // SAFETY: The kernel reads one `seccomp_notif_resp`. It fails only if the caller has gone.
        unsafe { libc::ioctl(self.descriptor.as_raw_fd(), request, &raw mut answer) };
    }
}

/// Gives the calling thread a table of descriptors of its own, which holds only the standard
/// streams and a copy of the open descriptor `number`.
fn take_apart(number: RawFd) -> io::Result<OwnedFd> {
    let close = |first: u32, last: u32| {
        let flags = libc::CLOSE_RANGE_UNSHARE;
        // SAFETY: The flag copies the table first, so other threads keep all their descriptors,
        // and this thread is new and owns none.
        checked(unsafe { libc::syscall(libc::SYS_close_range, first, last, flags) })
    };
    let (first_file, kept) = (3, number.unsigned_abs());
    close(kept + 1, u32::MAX)?;
    if kept > first_file {
        close(first_file, kept - 1)?;
    }
    // SAFETY: Nothing else owns the copy in the new table.
    Ok(unsafe { OwnedFd::from_raw_fd(number) })
}

fn set_filter(filter: &mut [sock_filter]) -> io::Result<OwnedFd> {
    // The first flag keeps the filter from slowing the program's arithmetic. Without the second,
    // which needs Linux 5.19, a signal could fail a call for as long as flow works on it.
    let flags = libc::SECCOMP_FILTER_FLAG_SPEC_ALLOW
        | libc::SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV
        | libc::SECCOMP_FILTER_FLAG_NEW_LISTENER;
    let program = libc::sock_fprog {
        len: filter.len().try_into().map_err(io::Error::other)?,
        filter: filter.as_mut_ptr(),
    };
    let mode = libc::SECCOMP_SET_MODE_FILTER;
    // SAFETY: `program` points to `len` instructions, which the kernel copies during the call.
    let made =
        checked(unsafe { libc::syscall(libc::SYS_seccomp, mode, flags, &raw const program) })?;
    // SAFETY: With the flag for a listener, the result is a new descriptor that nothing else owns.
    Ok(unsafe { OwnedFd::from_raw_fd(made as i32) })
}

/// Anyone but root must forgo set-user-id programs before the kernel accepts a filter.
fn give_up_privileges() -> io::Result<()> {
    let (on, unused): (libc::c_ulong, libc::c_ulong) = (1, 0);
    // SAFETY: This option takes numbers and no pointer.
    checked(unsafe { libc::prctl(libc::PR_SET_NO_NEW_PRIVS, on, unused, unused, unused) }).map(drop)
}

/// Fills `buffer` from the memory of another process.
pub(super) fn read_memory(process: u32, address: u64, buffer: &mut [u8]) -> io::Result<()> {
    let here = libc::iovec {
        iov_base: buffer.as_mut_ptr().cast(),
        iov_len: buffer.len(),
    };
    let there = libc::iovec {
        iov_base: std::ptr::without_provenance_mut(address as usize),
        iov_len: buffer.len(),
    };
    // SAFETY: The kernel writes only to `buffer`, and checks the other process's address itself.
    let count = unsafe { libc::process_vm_readv(process as i32, &here, 1, &there, 1, 0) };
    checked(count as i64).map(drop)
}

/// Reads a path, which ends at a zero byte, from the memory of another process.
pub(super) fn read_path(process: u32, address: u64) -> io::Result<PathBuf> {
    let mut path = Vec::new();
    while path.len() < libc::PATH_MAX as usize {
        let next = address.wrapping_add(path.len() as u64);
        let piece = &mut [0; PIECE][next as usize % PIECE..];
        read_memory(process, next, piece)?;
        if let Ok(end) = std::ffi::CStr::from_bytes_until_nul(piece) {
            path.extend_from_slice(end.to_bytes());
            break;
        }
        path.extend_from_slice(piece);
    }
    Ok(OsString::from_vec(path).into())
}
