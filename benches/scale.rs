//! The sparse mode at scale: quality, time and peak memory of the real binary, files included.
//!
//! `cargo bench --bench scale -- NAME...` runs the rows whose names contain any NAME. The public
//! pairs are read from the folder that `SOFTMATCH_DATA` names.

#[path = "scale/families.rs"]
mod families;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use families::{Edge, erdos_renyi, geometric, power_law, shuffled_lines};
use serde_json::Value;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Where the files `a.txt`, `b.txt` and `truth.txt` of a row come from.
#[derive(Clone, Copy)]
enum Source {
    /// A folder of that name under `pairs`.
    Public,
    /// A graph of so many vertices, and a copy with these shares of its edges removed and added.
    Drawn(fn(usize, u64) -> Vec<Edge>, usize, [f64; 2]),
}

const SPARSE: &[&str] = &["sparse"];
const BOTH: &[&str] = &["dense", "sparse"];
const ROWS: [(&str, Source, &[&str]); 12] = [
    ("facebook", Source::Public, SPARSE),
    ("power-law-100k", Source::Drawn(power_law, 100_000, [0.1, 0.1]), SPARSE),
    ("power-law-1m", Source::Drawn(power_law, 1_000_000, [0.1, 0.1]), SPARSE),
    ("erdos-renyi-50k", Source::Drawn(erdos_renyi, 50_000, [0.02, 0.0]), SPARSE),
    ("geometric-50k", Source::Drawn(geometric, 50_000, [0.02, 0.0]), SPARSE),
    ("yeast", Source::Public, BOTH),
    ("arenas", Source::Public, BOTH),
    ("euroroad", Source::Public, BOTH),
    ("polblogs", Source::Public, BOTH),
    ("chameleon", Source::Public, BOTH),
    ("japanesebook", Source::Public, BOTH),
    ("flights", Source::Public, BOTH),
];
/// The one row of a run that only checks that the benchmark works.
const SMOKE: [(&str, Source, &[&str]); 1] =
    [("erdos-renyi-2k", Source::Drawn(erdos_renyi, 2000, [0.02, 0.0]), SPARSE)];

/// What a command took.
struct Cost {
    seconds: f64,
    /// Where the system tells it.
    peak_kibibytes: Option<u64>,
}

/// Runs the binary in `folder` with the arguments in `line`.
fn softmatch(folder: &Path, line: &str) -> Result<Cost> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_softmatch"));
    command.current_dir(folder).args(line.split(' ')).stdout(Stdio::null());
    let log = folder.join("log.txt");
    let start = Instant::now();
    let mut child = command.stderr(std::fs::File::create(&log)?).spawn()?;
    let mut peak_kibibytes = None;
    loop {
        peak_kibibytes = peak_kibibytes.max(high_water_mark(child.id()));
        match child.try_wait()? {
            None => std::thread::sleep(Duration::from_millis(10)),
            Some(status) if status.success() => break,
            Some(_) => return Err(std::fs::read_to_string(&log)?.into()),
        }
    }
    Ok(Cost { seconds: start.elapsed().as_secs_f64(), peak_kibibytes })
}

/// The most resident memory that a running process has had, on Linux.
fn high_water_mark(process: u32) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()
}

/// Puts the three files of a row into `folder`. Returns false if they are not to be had.
fn prepare(name: &str, source: Source, folder: &Path) -> Result<bool> {
    match (source, std::env::var_os("SOFTMATCH_DATA").map(PathBuf::from)) {
        (Source::Public, None) => return Ok(false),
        (Source::Public, Some(data)) => {
            for file in ["a.txt", "b.txt", "truth.txt"] {
                let content = std::fs::read(data.join("pairs").join(name).join(file))?;
                std::fs::write(folder.join(file), content)?;
            }
        }
        (Source::Drawn(family, size, [remove, add]), _) => {
            std::fs::write(folder.join("a.txt"), shuffled_lines(&family(size, 0)).join("\n"))?;
            let noise = format!("--remove {remove} --add {add}");
            softmatch(folder, &format!("perturb a.txt {noise} -o b.txt --truth truth.txt"))?;
        }
    }
    Ok(true)
}

/// Aligns the pair in `folder`, prints its line of the table, and returns its seconds.
fn measure(name: &str, mode: &str, folder: &Path) -> Result<f64> {
    let line = format!("align a.txt b.txt --mode {mode} --truth truth.txt --report report.json");
    let Cost { seconds, peak_kibibytes } = softmatch(folder, &line)?;
    let report: Value = serde_json::from_slice(&std::fs::read(folder.join("report.json"))?)?;
    let metric = |key: &str| report["metrics"][key].as_f64().ok_or("the report lacks a metric");
    let (vertices, peak) = (report["a"]["vertices"].to_string(), peak_kibibytes.map(|k| k >> 10));
    println!(
        "{name:15}  {mode:6}  {vertices:>8}  {:16.4}  {:8.4}  {seconds:7.1}  {:>8}",
        metric("edge_correctness")?,
        metric("accuracy")?,
        peak.map_or("unknown".into(), |mebibytes| mebibytes.to_string()),
    );
    Ok(seconds)
}

fn main() -> Result<()> {
    let (flags, names): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|word| word.starts_with('-'));
    // `cargo test --benches` passes no `--bench`.
    let rows = if flags.iter().any(|flag| flag == "--bench") { &ROWS[..] } else { &SMOKE };
    let is_wanted = |row: &str| names.is_empty() || names.iter().any(|name| row.contains(name));
    println!("pair             mode    vertices  edge correctness  accuracy  seconds  peak MiB");
    let mut power_law_seconds = Vec::new();
    for &(name, source, modes) in rows.iter().filter(|row| is_wanted(row.0)) {
        let folder = tempfile::tempdir()?;
        if !prepare(name, source, folder.path())? {
            println!("{name:15}  not run: it needs SOFTMATCH_DATA");
            continue;
        }
        for mode in modes {
            let seconds = measure(name, mode, folder.path())?;
            power_law_seconds.extend(name.starts_with("power-law").then_some(seconds));
        }
    }
    if let [small, large] = power_law_seconds[..] {
        println!("ten times the vertices took {:.1} times as long", large / small);
    }
    Ok(())
}
