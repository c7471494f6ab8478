//! Ends the commands' processes if flow itself is killed.

use std::collections::BTreeSet;
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::process::Stdio;
use std::sync::{Mutex, PoisonError};

/// One shell that outlives a killed flow. It is sent the live groups, a line of numbers at each
/// change, and kills those on the last line when the pipe closes.
pub(crate) struct Watchdog {
    shell: Option<std::process::Child>,
    groups: BTreeSet<i32>,
}

const WATCH: &str = r#"while read -r line; do live=$line; done
for group in $live; do kill -s KILL -- "-$group"; done"#;

static WATCHDOG: Mutex<Option<Watchdog>> = Mutex::new(None);

impl Watchdog {
    /// Without a working shell, commands still run; only this last safeguard is missing.
    fn start() -> Self {
        let mut shell = std::process::Command::new("/bin/sh");
        shell
            .args(["-c", WATCH])
            .env_clear()
            .current_dir("/")
            .process_group(0);
        shell
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        Self {
            shell: shell.spawn().ok(),
            groups: BTreeSet::new(),
        }
    }

    pub fn update(change: impl FnOnce(&mut BTreeSet<i32>) -> bool) {
        let mut watchdog = WATCHDOG.lock().unwrap_or_else(PoisonError::into_inner);
        let Self { shell, groups } = watchdog.get_or_insert_with(Self::start);
        if change(groups)
            && let Some(pipe) = shell.as_mut().and_then(|shell| shell.stdin.as_mut())
        {
            let line: String = groups.iter().map(|group| format!("{group} ")).collect();
            let _ = pipe.write_all((line + "\n").as_bytes());
        }
    }
}

/// The shell's process id. It is started if need be.
#[cfg_attr(not(target_os = "linux"), allow(dead_code))]
pub(crate) fn id() -> Option<u32> {
    let mut watchdog = WATCHDOG.lock().unwrap_or_else(PoisonError::into_inner);
    let shell = &watchdog.get_or_insert_with(Watchdog::start).shell;
    shell.as_ref().map(std::process::Child::id)
}
