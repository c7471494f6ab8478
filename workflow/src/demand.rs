//! The threads and memory that a node needs, and how much of them this machine has left.

use std::sync::LazyLock;

/// What a node takes while it runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Demand {
    pub threads: Option<usize>,
    pub bytes: Option<u64>,
}

/// Reads an amount of memory as Slurm does: a number of megabytes, or a number followed by `K`,
/// `M`, `G` or `T`, each 1,024 times the one before. `GB` and `GiB` both mean `G`, and so on.
pub fn parse_memory(text: &str) -> Option<u64> {
    let text = text.trim().to_ascii_uppercase();
    let number = text.trim_end_matches(char::is_alphabetic);
    let power = match &text[number.len()..] {
        "K" | "KB" | "KIB" => 1,
        "" | "M" | "MB" | "MIB" => 2,
        "G" | "GB" | "GIB" => 3,
        "T" | "TB" | "TIB" => 4,
        _ => return None,
    };
    let bytes = number.trim().parse::<f64>().ok()? * 1024_f64.powi(power);
    (1.0..1e18).contains(&bytes).then_some(bytes as u64)
}

/// The memory that nodes may declare between them. It is found only if a node declares some.
static MEMORY: LazyLock<u64> = LazyLock::new(|| {
    if let Ok(text) = std::env::var("FLOW_MEMORY") {
        match parse_memory(&text) {
            Some(bytes) => return bytes,
            None => {
                tracing::warn!("FLOW_MEMORY is ignored, because {text:?} is no amount such as 16G")
            }
        }
    }
    let limits = [
        "/sys/fs/cgroup/memory.max",
        "/sys/fs/cgroup/memory/memory.limit_in_bytes",
    ];
    let limit = |path| std::fs::read_to_string(path).ok()?.trim().parse().ok();
    let allocated = std::env::var("SLURM_MEM_PER_NODE")
        .ok()
        .and_then(|text| parse_memory(&text));
    let known = limits
        .into_iter()
        .filter_map(limit)
        .chain(installed())
        .chain(allocated);
    known.min().unwrap_or(u64::MAX)
});

fn installed() -> Option<u64> {
    if cfg!(target_os = "macos") {
        let mut sysctl = std::process::Command::new("/usr/sbin/sysctl");
        let said = sysctl.args(["-n", "hw.memsize"]).output().ok()?.stdout;
        return String::from_utf8(said).ok()?.trim().parse().ok();
    }
    let facts = std::fs::read_to_string("/proc/meminfo").ok()?;
    parse_memory(
        facts
            .lines()
            .find_map(|line| line.strip_prefix("MemTotal:"))?,
    )
}

/// What the running nodes take between them.
#[derive(Default)]
pub(crate) struct Load {
    threads: usize,
    bytes: u128,
}

impl Load {
    /// Whether a node may start now. One that asks for more than there is runs alone.
    pub fn has_room(&self, demand: Demand, jobs: usize) -> bool {
        let fits = |bytes| self.bytes + u128::from(bytes) <= u128::from(*MEMORY);
        self.threads == 0
            || (self.threads + demand.threads.unwrap_or(1) <= jobs && demand.bytes.is_none_or(fits))
    }

    pub fn add(&mut self, demand: Demand) {
        self.threads += demand.threads.unwrap_or(1);
        self.bytes += u128::from(demand.bytes.unwrap_or(0));
    }

    pub fn remove(&mut self, demand: Demand) {
        self.threads -= demand.threads.unwrap_or(1);
        self.bytes -= u128::from(demand.bytes.unwrap_or(0));
    }
}

#[cfg(test)]
mod tests {
    use super::parse_memory;

    #[test]
    fn memory_is_read_as_slurm_reads_it() {
        let read = ["512", "4G", "1.5 GB", "2gib", " 64 kB"].map(parse_memory);
        assert_eq!(
            read,
            [512 << 20, 4 << 30, 3 << 29, 2 << 30, 64 << 10].map(Some)
        );
        assert_eq!(
            ["", "G", "0", "-1G", "nan", "4 bytes", "1e30"].map(parse_memory),
            [None; 7]
        );
    }
}
