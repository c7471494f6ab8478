//! The system calls that take a path: the filter that selects them, and what each of them means.

use std::io;
use std::path::{Path, PathBuf};

use libc::{c_long, seccomp_notif, sock_filter};

use super::kernel::{read_memory, read_path};
use super::signals::ROUTINE;
use crate::watch::access::{Access, Intent};

/// Which arguments of a call give a path, counted from 0.
#[derive(Clone, Copy)]
enum Argument {
    Path(usize),
    /// This one is an open folder, and the next is a path that starts from it.
    At(usize),
}

/// What a call does with a path.
#[derive(Clone, Copy)]
enum Use {
    /// It acts on the file, or on the target of a link.
    File(Intent),
    /// It acts on the folder's entry, even if that is a link.
    Entry(Intent),
    /// It measures the file, with the flags in this argument.
    Stat(usize),
    /// It opens the file with the flags in the next argument.
    Open,
    /// It opens the file, and the next argument points to the flags.
    OpenHow,
}

use Argument::{At, Path as Plain};
use Intent::{Append, Edit, Look, Make, Measure, Move, Read, Remove, Replace, Run, Write};
use Use::{Entry, File, Open, OpenHow, Stat};

struct Call(c_long, Argument, Use);

/// A call that takes two paths is listed twice.
const CALLS: &[Call] = &[
    Call(libc::SYS_openat, At(0), Open),
    Call(libc::SYS_openat2, At(0), OpenHow),
    Call(libc::SYS_newfstatat, At(0), Stat(3)),
    Call(libc::SYS_statx, At(0), Stat(2)),
    Call(libc::SYS_faccessat, At(0), File(Look)),
    Call(libc::SYS_faccessat2, At(0), File(Look)),
    Call(libc::SYS_readlinkat, At(0), File(Look)),
    Call(libc::SYS_chdir, Plain(0), File(Look)),
    Call(libc::SYS_execve, Plain(0), File(Run)),
    Call(libc::SYS_execveat, At(0), File(Run)),
    Call(libc::SYS_truncate, Plain(0), File(Write)),
    Call(libc::SYS_fchmodat, At(0), File(Write)),
    Call(libc::SYS_utimensat, At(0), File(Write)),
    Call(libc::SYS_mknodat, At(0), Entry(Make)),
    Call(libc::SYS_mkdirat, At(0), Entry(Make)),
    Call(libc::SYS_unlinkat, At(0), Entry(Remove)),
    Call(libc::SYS_symlinkat, At(1), Entry(Make)),
    Call(libc::SYS_linkat, At(0), Entry(Read)),
    Call(libc::SYS_linkat, At(2), Entry(Make)),
    Call(RENAMEAT, At(0), Entry(Move)),
    Call(RENAMEAT, At(2), Entry(Replace)),
    Call(libc::SYS_renameat2, At(0), Entry(Move)),
    Call(libc::SYS_renameat2, At(2), Entry(Replace)),
];

/// Newer kinds of processor have only the calls above.
#[cfg(target_arch = "x86_64")]
const OLDER_CALLS: &[Call] = &[
    Call(libc::SYS_open, Plain(0), Open),
    Call(libc::SYS_creat, Plain(0), File(Replace)),
    Call(libc::SYS_stat, Plain(0), File(Measure)),
    Call(libc::SYS_lstat, Plain(0), File(Measure)),
    Call(libc::SYS_access, Plain(0), File(Look)),
    Call(libc::SYS_readlink, Plain(0), File(Look)),
    Call(libc::SYS_chmod, Plain(0), File(Write)),
    Call(libc::SYS_mkdir, Plain(0), Entry(Make)),
    Call(libc::SYS_rmdir, Plain(0), Entry(Remove)),
    Call(libc::SYS_unlink, Plain(0), Entry(Remove)),
    Call(libc::SYS_symlink, Plain(1), Entry(Make)),
    Call(libc::SYS_link, Plain(0), Entry(Read)),
    Call(libc::SYS_link, Plain(1), Entry(Make)),
    Call(libc::SYS_rename, Plain(0), Entry(Move)),
    Call(libc::SYS_rename, Plain(1), Entry(Replace)),
];
#[cfg(target_arch = "aarch64")]
const OLDER_CALLS: &[Call] = &[];

/// With these calls a process may leave its group.
const GROUP_CALLS: [c_long; 2] = [libc::SYS_setsid, libc::SYS_setpgid];

/// After one of these, a path may lead elsewhere for the program than for flow.
const MOUNT_CALLS: [c_long; 5] = [
    libc::SYS_chroot,
    libc::SYS_mount,
    libc::SYS_move_mount,
    libc::SYS_pivot_root,
    libc::SYS_setns,
];

/// The crate `libc` does not name this call on every processor.
const RENAMEAT: c_long = if cfg!(target_arch = "x86_64") {
    264
} else {
    38
};

/// The kernel's name for this kind of processor. Programs for another number their calls otherwise.
const ARCHITECTURE: u32 = match cfg!(target_arch = "x86_64") {
    true => 0xC000_003E,
    false => 0xC000_00B7,
};

/// Where a filter finds the call's number, its architecture and its arguments.
const NUMBER_AT: u32 = 0;
const ARCHITECTURE_AT: u32 = 4;
const ARGUMENTS_AT: u32 = 16;

fn statement(code: u32, k: u32) -> sock_filter {
    let code = code as u16;
    sock_filter {
        code,
        jt: 0,
        jf: 0,
        k,
    }
}

fn load(offset: u32) -> sock_filter {
    statement(libc::BPF_LD | libc::BPF_W | libc::BPF_ABS, offset)
}

fn decide(action: u32) -> sock_filter {
    statement(libc::BPF_RET | libc::BPF_K, action)
}

/// Runs the `body` only if the loaded word passes the `test` against `value`.
fn when(test: u32, value: u32, body: &[sock_filter]) -> Vec<sock_filter> {
    let jump = sock_filter {
        jf: body.len() as u8,
        ..statement(libc::BPF_JMP | test | libc::BPF_K, value)
    };
    [&[jump], body].concat()
}

/// The filter that reports every call in the tables, and those that handle routine signals.
pub(super) fn filter() -> Vec<sock_filter> {
    let (allow, report) = (
        decide(libc::SECCOMP_RET_ALLOW),
        decide(libc::SECCOMP_RET_USER_NOTIF),
    );
    let mut native = vec![load(NUMBER_AT)];
    // With this flag the call asks about a file that is already open.
    for (number, flags) in [(libc::SYS_newfstatat, 3), (libc::SYS_statx, 2)] {
        let mut body = vec![load(ARGUMENTS_AT + 8 * flags)];
        body.extend(when(libc::BPF_JSET, libc::AT_EMPTY_PATH as u32, &[allow]));
        body.push(report);
        native.extend(when(libc::BPF_JEQ, number as u32, &body));
    }
    let with_paths = CALLS.iter().chain(OLDER_CALLS).map(|call| call.0);
    for number in with_paths.chain(GROUP_CALLS).chain(MOUNT_CALLS) {
        native.extend(when(libc::BPF_JEQ, number as u32, &[report]));
    }
    // A call whose second argument is null only asks for the handler, as each new child does.
    let mut if_null = vec![load(ARGUMENTS_AT + 12)];
    if_null.extend(when(libc::BPF_JEQ, 0, &[allow]));
    let mut body = vec![load(ARGUMENTS_AT + 8)];
    body.extend(when(libc::BPF_JEQ, 0, &if_null));
    body.push(load(ARGUMENTS_AT));
    for signal in ROUTINE {
        body.extend(when(libc::BPF_JEQ, signal as u32, &[report]));
    }
    body.push(allow);
    native.extend(when(libc::BPF_JEQ, libc::SYS_rt_sigaction as u32, &body));
    // A ring could open files unseen. Programs that are refused one use the ordinary calls.
    let refuse = decide(libc::SECCOMP_RET_ERRNO | libc::ENOSYS as u32);
    native.extend(when(
        libc::BPF_JEQ,
        libc::SYS_io_uring_setup as u32,
        &[refuse],
    ));
    native.push(allow);

    let mut filter = vec![load(ARCHITECTURE_AT)];
    filter.extend(when(libc::BPF_JEQ, ARCHITECTURE, &native));
    filter.push(report);
    filter
}

/// Why the filter reported a call.
pub(super) enum Kind {
    Path,
    Handler,
    Group,
    Mount,
    /// The program is built for another processor, so the call's number says nothing.
    Foreign,
}

pub(super) fn kind(call: &seccomp_notif) -> Kind {
    match c_long::from(call.data.nr) {
        _ if call.data.arch != ARCHITECTURE => Kind::Foreign,
        libc::SYS_rt_sigaction => Kind::Handler,
        number if GROUP_CALLS.contains(&number) => Kind::Group,
        number if MOUNT_CALLS.contains(&number) => Kind::Mount,
        _ => Kind::Path,
    }
}

/// The uses of paths in a call that waits for its answer.
pub(super) fn accesses(call: &seccomp_notif) -> io::Result<Vec<Access>> {
    let mut accesses = Vec::new();
    for Call(number, argument, usage) in CALLS.iter().chain(OLDER_CALLS) {
        if *number == c_long::from(call.data.nr) {
            match access(call, *argument, *usage) {
                Ok(access) => accesses.push(access),
                // The call has a bad argument and will fail by itself, or its process has ended.
                Err(error) if is_moot(&error) => {}
                Err(error) => return Err(error),
            }
        }
    }
    Ok(accesses)
}

pub(super) fn is_moot(error: &io::Error) -> bool {
    matches!(
        error.raw_os_error(),
        Some(libc::EFAULT | libc::ESRCH | libc::ENOENT)
    )
}

fn access(call: &seccomp_notif, argument: Argument, usage: Use) -> io::Result<Access> {
    let (process, values) = (call.pid, call.data.args);
    let (folder, position) = match argument {
        Plain(position) => (libc::AT_FDCWD, position),
        At(position) => (values[position] as i32, position + 1),
    };
    let mut path = read_path(process, values[position])?;
    if let Ok(rest) = path.strip_prefix("/proc/self") {
        path = Path::new(&format!("/proc/{process}")).join(rest);
    }
    let base = match folder {
        _ if path.is_absolute() => PathBuf::new(),
        libc::AT_FDCWD => std::fs::read_link(format!("/proc/{process}/cwd"))?,
        _ => std::fs::read_link(format!("/proc/{process}/fd/{folder}"))?,
    };
    let opened = |flags: i32| (opening(flags), flags & libc::O_NOFOLLOW != 0);
    let (intent, minds_links) = match usage {
        File(intent) | Entry(intent) => (intent, false),
        Stat(flags) => (
            Measure,
            values[flags] as i32 & libc::AT_SYMLINK_NOFOLLOW != 0,
        ),
        Open => opened(values[position + 1] as i32),
        OpenHow => {
            let mut flags = [0; 4];
            read_memory(process, values[position + 1], &mut flags)?;
            opened(i32::from_le_bytes(flags))
        }
    };
    Ok(Access {
        base,
        path,
        intent,
        minds_links,
        follows: !matches!(usage, Entry(_)),
    })
}

fn opening(flags: i32) -> Intent {
    let has = |flag| flags & flag == flag;
    match flags & (libc::O_WRONLY | libc::O_RDWR) {
        // A file without a name is nobody's input, so only its folder is looked at.
        _ if has(libc::O_PATH) || has(libc::O_TMPFILE) => Look,
        _ if has(libc::O_CREAT | libc::O_EXCL) => Make,
        _ if has(libc::O_TRUNC) => Replace,
        libc::O_RDONLY => Read,
        libc::O_WRONLY if has(libc::O_APPEND) => Append,
        libc::O_WRONLY => Write,
        _ => Edit,
    }
}
