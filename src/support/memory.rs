//! How much memory the process can still take.

use std::fs::read_to_string;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

use crate::error::{Error, Result};

/// Needs below this are granted without the cost of asking the system.
pub const TRIFLE: u64 = 32 << 20;

/// The least of what the machine has free and what each cgroup above the process still allows.
pub fn free() -> u64 {
    let mut system = System::new();
    system.refresh_memory();
    // On macOS, "available" includes the pages that are in active use.
    let unused = system.total_memory().saturating_sub(system.used_memory());
    let machine = Some(system.available_memory().min(unused)).filter(|&bytes| bytes > 0);
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let mounts = read_to_string("/proc/self/mountinfo").unwrap_or_default();
    machine.into_iter().chain(cgroup_room(&groups, &mounts)).min().unwrap_or(u64::MAX)
}

static PROCESS_LIMIT: OnceLock<u64> = OnceLock::new();

/// Makes `bytes` the limit of the whole process. That is for the command: the library cannot know
/// what else its caller holds.
pub fn limit_process(bytes: u64) {
    PROCESS_LIMIT.get_or_init(|| bytes);
}

/// The limit of the whole process and the memory that it holds now, if it has a limit.
pub fn process_limit_and_use() -> Option<(u64, u64)> {
    // Readers ask for each row. In so short a time, they touch a megabyte at most.
    const LIFE: Duration = Duration::from_micros(500);
    static LAST: Mutex<Option<(Instant, u64)>> = Mutex::new(None);
    let limit = *PROCESS_LIMIT.get()?;
    let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
    if last.is_none_or(|(asked, _)| asked.elapsed() > LIFE) {
        *last = resident().map(|bytes| (Instant::now(), bytes));
    }
    Some((limit, (*last)?.1))
}

/// The memory that the process holds, if the system tells.
fn resident() -> Option<u64> {
    let (own, mut system) = (sysinfo::get_current_pid().ok()?, System::new());
    let wanted = ProcessRefreshKind::nothing().without_tasks().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, wanted);
    Some(system.process(own)?.memory())
}

/// A number of bytes for people.
pub fn size_text(bytes: u64) -> String {
    let units = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
    let power = bytes.max(1).ilog2() / 10;
    format!("{:.1} {}", bytes as f64 / 1024f64.powi(power as i32), units[power as usize])
}

/// Parses a number of bytes, such as `512M` or `1.5GiB`. All units are powers of 1,024.
pub fn parse_size(text: &str) -> Result<u64> {
    let lower = text.trim().to_lowercase();
    let number = lower.trim_end_matches(char::is_alphabetic);
    let unit = lower[number.len()..].trim_end_matches("ib").trim_end_matches('b');
    let power = ["", "k", "m", "g", "t"].iter().position(|known| *known == unit);
    let bytes =
        number.trim().parse::<f64>().ok().zip(power).map(|(n, p)| n * 1024f64.powi(p as i32));
    let bytes = bytes.filter(|bytes| bytes.is_finite() && *bytes >= 1.0).map(|bytes| bytes as u64);
    bytes.ok_or_else(|| Error::input("give a size such as 500M or 8G"))
}

/// The room under the tightest limit, from the texts of `/proc/self/cgroup` and `mountinfo`.
///
/// A scheduler such as Slurm limits the job, and runs the process some levels below it.
fn cgroup_room(groups: &str, mounts: &str) -> Option<u64> {
    let folders = mounts.lines().filter_map(|mount| own_folder(groups, mount));
    let tightest = |(top, own): (&Path, PathBuf)| {
        own.ancestors().take_while(|folder| folder.starts_with(top)).filter_map(room_in).min()
    };
    folders.filter_map(tightest).min()
}

/// If `mount` is a hierarchy that limits memory: its folder, and that of the process's group.
fn own_folder<'a>(groups: &str, mount: &'a str) -> Option<(&'a Path, PathBuf)> {
    let (place, kind) = mount.split_once(" - ")?;
    let has = |list: &str, controller: &str| list.split(',').any(|name| name == controller);
    let controller = match kind.split(' ').collect::<Vec<_>>()[..] {
        ["cgroup2", ..] => "",
        ["cgroup", _, options] if has(options, "memory") => "memory",
        _ => return None,
    };
    let mut listed = groups.lines().filter_map(|line| line.split_once(':')?.1.split_once(':'));
    let (_, group) = listed.find(|(controllers, _)| has(controllers, controller))?;
    let mut fields = place.split(' ').skip(3);
    let (root, top) = (fields.next()?, Path::new(fields.next()?));
    // A container sees only its own part of the hierarchy.
    Some((top, top.join(Path::new(group).strip_prefix(root).unwrap_or(Path::new("")))))
}

/// A group's limit less its anonymous and shared memory. The page cache does not count, as it gives
/// way. Past `memory.high` the group is throttled, so that is a limit too.
fn room_in(folder: &Path) -> Option<u64> {
    let read = |name: &str| read_to_string(folder.join(name)).ok();
    let limits = ["memory.max", "memory.high", "memory.limit_in_bytes"].map(read);
    let limit = limits.iter().flatten().filter_map(|text| text.trim().parse::<u64>().ok()).min()?;
    let statistics = read("memory.stat").unwrap_or_default();
    let counter = |names: [&str; 2]| {
        let mut counters = statistics.lines().filter_map(|line| line.split_once(' '));
        // Version 1 has a group's own count first, and then the total with the groups below it.
        counters.rfind(|(name, _)| names.contains(name))?.1.parse::<u64>().ok()
    };
    let used = [["anon", "total_rss"], ["shmem", "total_shmem"]].map(counter);
    Some(limit.saturating_sub(used.into_iter().flatten().sum()))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The room that a process in `groups` finds in a hierarchy of `files`, mounted from `root`.
    fn room(groups: &str, root: &str, kind: &str, files: &[(&str, &str)]) -> Option<u64> {
        let top = tempfile::tempdir().unwrap();
        for (name, content) in files {
            let path = top.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, content).unwrap();
        }
        cgroup_room(groups, &format!("36 32 0:33 {root} {} rw - {kind}", top.path().display()))
    }

    #[test]
    fn a_parents_limit_binds_in_version_2() {
        let files = [
            ("job/memory.max", "1000\n"),
            ("job/memory.stat", "anon 300\nfile 600\n"),
            ("job/step/memory.max", "max\n"),
            ("job/step/task/memory.max", "900\n"),
            ("other/memory.max", "5\n"),
        ];
        assert_eq!(room("0::/job/step/task\n", "/", "cgroup2 cgroup2 rw", &files), Some(700));
        assert_eq!(room("0::/\n", "/", "cgroup2 cgroup2 rw", &files), None);
    }

    #[test]
    fn throttling_is_a_limit_and_shared_memory_does_not_give_way() {
        let files = [
            ("memory.max", "max\n"),
            ("memory.high", "800\n"),
            ("memory.stat", "anon 300\nfile 450\nshmem 200\n"),
        ];
        assert_eq!(room("0::/\n", "/", "cgroup2 cgroup2 rw", &files), Some(300));
    }

    #[test]
    fn a_container_finds_its_limit_in_version_1() {
        let files = [
            ("memory.limit_in_bytes", "9000\n"),
            ("inner/memory.limit_in_bytes", "500\n"),
            ("inner/memory.stat", "rss 1\nshmem 2\ntotal_rss 70\ntotal_shmem 30\n"),
        ];
        let groups = "5:cpu:/elsewhere\n4:memory:/docker/1/inner\n0::/\n";
        assert_eq!(room(groups, "/docker/1", "cgroup cgroup rw,memory", &files), Some(400));
        assert_eq!(room(groups, "/docker/1", "cgroup cgroup rw,cpu", &files), None);
    }
}
