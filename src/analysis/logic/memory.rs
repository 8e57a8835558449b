//! Sees memory running out while there is still enough to say so: a failed allocation aborts.
//! It reads Linux's accounts, and sees nothing elsewhere.

use std::fs;
use std::sync::LazyLock;

/// Each figure of `/proc/self/status` that has a ceiling, with that ceiling in bytes.
static CEILINGS: LazyLock<Vec<(&str, u64)>> = LazyLock::new(|| {
    let read = |path: &str| fs::read_to_string(path).unwrap_or_default();
    let limits = read("/proc/self/limits");
    let groups = read("/proc/self/cgroup");
    let group = groups.lines().find_map(|line| line.strip_prefix("0::")).unwrap_or_default();
    let ceilings = [
        ("VmSize:", figure(&limits, "Max address space")),
        ("VmData:", figure(&limits, "Max data size")),
        ("VmRSS:", figure(&read(&format!("/sys/fs/cgroup{group}/memory.max")), "")),
        ("VmRSS:", figure(&read("/proc/meminfo"), "MemTotal:").map(|kilobytes| kilobytes << 10)),
    ];
    ceilings.into_iter().filter_map(|(name, ceiling)| Some((name, ceiling?))).collect()
});

/// The number after `name` at the start of a line.
fn figure(text: &str, name: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}

/// A table that doubles takes much at once, so a fifth of each ceiling is kept free.
pub fn is_low() -> bool {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    CEILINGS.iter().any(|(name, ceiling)| {
        figure(&status, name).is_some_and(|kilobytes| kilobytes << 10 > ceiling - ceiling / 5)
    })
}
