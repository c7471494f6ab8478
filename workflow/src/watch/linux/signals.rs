//! Keeps signals from failing the calls that wait for the watcher.
//!
//! A call such as `stat` is never interrupted outside flow, so programs do not try it again. While
//! it waits to be heard it can be, unless the signal's handler asks for calls to be restarted.

use std::fs::File;
use std::os::unix::fs::FileExt;

use libc::seccomp_notif;

use super::kernel::read_memory;

/// These signals arrive while all is well. The others come to end the program.
pub(super) const ROUTINE: [i32; 7] = [
    libc::SIGALRM,
    libc::SIGCHLD,
    libc::SIGIO,
    libc::SIGPROF,
    libc::SIGUSR1,
    libc::SIGUSR2,
    libc::SIGVTALRM,
];

/// The kernel's record of a handler starts with its address, and the flags follow.
const FLAGS_AT: u64 = 8;

/// Handles a call that sets a handler, and says whether its signal may now fail other calls.
///
/// The shell dash sets such a handler for the end of a child, and `test -e` would now and then deny
/// that a file exists. That handler is made to restart calls, if the program `is_held` so that its
/// memory can be written. A timer's is left alone, since a time-out relies on the interruption.
pub(super) fn may_interrupt(call: &seccomp_notif, is_held: bool) -> bool {
    let [signal, address, ..] = call.data.args;
    let word = |offset: u64| {
        let mut bytes = [0; 8];
        read_memory(call.pid, address.wrapping_add(offset), &mut bytes).ok()?;
        Some(u64::from_ne_bytes(bytes))
    };
    let (Some(handler), Some(flags)) = (word(0), word(FLAGS_AT)) else {
        return false;
    };
    let restarting = flags | libc::SA_RESTART as u64;
    if handler <= libc::SIG_IGN as u64 || flags == restarting {
        return false;
    }
    let restart = || {
        let memory = File::options()
            .write(true)
            .open(format!("/proc/{}/mem", call.pid))?;
        memory.write_all_at(&restarting.to_ne_bytes(), address + FLAGS_AT)
    };
    !(is_held && signal == libc::SIGCHLD as u64 && restart().is_ok())
}
