//! What `softmatch bench` found on this machine, kept in the user's cache for `auto` to read.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// How many times as fast as the CPU an adapter was, by the kind of step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Speeds {
    /// In annealing.
    pub dense: f64,
    /// In sparse growth.
    pub sparse: f64,
    /// In belief propagation.
    pub propagation: f64,
}

/// Picks the speed of one kind of step.
pub type Pick = fn(Speeds) -> f64;

impl Speeds {
    /// The file, which has a line for each adapter: its name, its API and the speeds, between tabs.
    pub fn file() -> Option<PathBuf> {
        let folder = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
        let in_home = if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" };
        let cache = folder("XDG_CACHE_HOME").or_else(|| folder("LOCALAPPDATA"));
        Some(cache.or_else(|| Some(folder("HOME")?.join(in_home)))?.join("softmatch/speeds.tsv"))
    }

    pub(super) fn stored(name: &str, api: &str) -> Option<Self> {
        Self::read(&Self::file()?, name, api)
    }

    /// A file that is missing or damaged counts as no timing.
    fn read(file: &Path, name: &str, api: &str) -> Option<Self> {
        let (text, key) = (fs::read_to_string(file).ok()?, key(name, api));
        let fields = text.lines().find_map(|line| line.strip_prefix(&key))?.split('\t');
        let speed = |field: &str| field.parse().ok().filter(|x: &f64| x.is_finite() && *x >= 0.0);
        let [dense, sparse, propagation] =
            fields.map(speed).collect::<Option<Vec<_>>>()?.try_into().ok()?;
        Some(Self { dense, sparse, propagation })
    }

    /// Replaces the line of this adapter in `file`.
    pub fn store(self, file: &Path, name: &str, api: &str) -> io::Result<()> {
        let (old, key) = (fs::read_to_string(file).unwrap_or_default(), key(name, api));
        let own = format!("{key}{:.4}\t{:.4}\t{:.4}", self.dense, self.sparse, self.propagation);
        let lines = old.lines().filter(|line| !line.starts_with(&key)).chain([&*own, ""]);
        file.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::write(file, Vec::from_iter(lines).join("\n"))
    }
}

fn key(name: &str, api: &str) -> String {
    format!("{name}\t{api}\t")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_adapter_keeps_its_last_timing_and_damage_counts_as_none() {
        let folder = tempfile::tempdir().unwrap();
        let file = &folder.path().join("new/speeds.tsv");
        let speeds = |dense| Speeds { dense, sparse: 0.5, propagation: 3.0 };
        assert_eq!(Speeds::read(file, "card", "vulkan"), None);
        for (name, dense) in [("card", 1.0), ("card 2", 2.0), ("card", 7.25)] {
            speeds(dense).store(file, name, "vulkan").unwrap();
        }
        assert_eq!(Speeds::read(file, "card", "vulkan"), Some(speeds(7.25)));
        assert_eq!(Speeds::read(file, "card 2", "vulkan"), Some(speeds(2.0)));
        assert_eq!(Speeds::read(file, "card", "dx12"), None);
        for damaged in ["1\t2", "1\tNaN\t2", "1\t-2\t2", "fast\t1\t1"] {
            fs::write(file, format!("card\tvulkan\t{damaged}\n")).unwrap();
            assert_eq!(Speeds::read(file, "card", "vulkan"), None, "{damaged}");
        }
    }
}
