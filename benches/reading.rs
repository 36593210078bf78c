//! Reading edge lists of growing size, beside a plain split of the same lines.
//!
//! Equal rates at all sizes would be perfect scaling. The largest list has ten million edges.

use std::hint::black_box;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::time::Instant;

use rand::{RngExt, SeedableRng};
use softmatch::{ReadOptions, read_graph};

/// Writes `edges` random edges among a tenth as many vertices.
fn write_list(path: &Path, edges: u32) -> std::io::Result<()> {
    let mut rng = rand::rngs::Xoshiro256PlusPlus::seed_from_u64(0);
    let mut file = BufWriter::new(std::fs::File::create(path)?);
    for _ in 0..edges {
        writeln!(file, "{} {}", rng.random_range(0..edges / 10), rng.random_range(0..edges / 10))?;
    }
    file.flush()
}

/// The least that any reader must do: load the file and parse its numbers.
fn split_only(path: &Path) -> usize {
    let text = std::fs::read_to_string(path).unwrap();
    text.split_ascii_whitespace().map(|word| word.parse::<usize>().unwrap()).sum()
}

/// The shortest of three runs, in seconds.
fn seconds<T>(work: impl Fn() -> T) -> f64 {
    let once = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed().as_secs_f64()
    };
    (0..3).map(once).fold(f64::INFINITY, f64::min)
}

fn main() -> std::io::Result<()> {
    let file = tempfile::NamedTempFile::new()?;
    // `cargo test --benches` passes no `--bench`, and only checks that this runs.
    let measuring = std::env::args().any(|argument| argument == "--bench");
    let sizes = if measuring { &[100_000, 1_000_000, 10_000_000][..] } else { &[1000] };
    println!("     edges  seconds  ns/edge  times a plain split");
    for &edges in sizes {
        write_list(file.path(), edges)?;
        let read = seconds(|| read_graph(file.path(), &ReadOptions::default()).unwrap());
        let ratio = read / seconds(|| split_only(file.path()));
        println!("{edges:10}  {read:7.3}  {:7.0}  {ratio:19.1}", 1e9 * read / f64::from(edges));
    }
    Ok(())
}
