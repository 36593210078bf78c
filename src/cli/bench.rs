//! `softmatch bench`: this machine's GPU beside its CPU.

mod kernels;
mod measure;
mod table;

use std::time::Instant;

use serde_json::{Value, json};

use self::measure::Comparison;
use super::{console, devices};
use crate::backend::gpu::{Adapter, Kind, Speeds};
use crate::error::{Error, ErrorKind, Result};
use crate::memory;
use crate::settings::Settings;
use crate::solve::in_thread_pool;

const SIZES: &[u16] = &[500, 1000, 2000, 4000];
const SOFTWARE_SIZES: &[u16] = &[64, 128];

#[derive(clap::Args)]
pub struct Args {
    /// The numbers of vertices [default: 500,1000,2000,4000; 64,128 on a software adapter]
    #[arg(long, value_name = "N,...", value_delimiter = ',', value_parser = clap::value_parser!(u16).range(16..))]
    sizes: Vec<u16>,
    /// A part of the name of the GPU adapter, as `softmatch devices` lists it
    #[arg(long, value_name = "NAME")]
    adapter: Option<String>,
    /// The number of CPU threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let start = Instant::now();
    let adapter = match Adapter::choose(args.adapter.as_deref()) {
        Err(error) if error.kind() == ErrorKind::Device && args.adapter.is_none() => {
            console::notes(&[format!("{error}, so only the CPU is timed")]);
            None
        }
        chosen => {
            console::notes(Adapter::hint().as_slice());
            Some(chosen?)
        }
    };
    adapter.as_ref().map(Adapter::gpu).transpose()?.inspect(|gpu| gpu.compile_all());
    let start_up = adapter.as_ref().map(|_| start.elapsed().as_secs_f64());
    let settings = Settings { threads: args.threads.map(usize::from), ..Settings::default() };
    in_thread_pool(&settings, || compare(args, adapter, start_up))
}

/// `start_up` is the seconds that it took to open the adapter and compile the kernels.
fn compare(args: &Args, adapter: Option<Adapter>, start_up: Option<f64>) -> Result<()> {
    let software = adapter.as_ref().is_some_and(|adapter| adapter.kind == Kind::Software);
    let usual = if software { SOFTWARE_SIZES } else { SIZES };
    let threads = rayon::current_num_threads();
    let settings = Settings { threads: Some(threads), ..Settings::default() };
    let gpu = adapter.as_ref().map(Adapter::gpu).transpose()?;
    let copy = gpu.as_ref().map(|gpu| gpu.copy_bytes_per_second()).transpose()?;
    if !args.json {
        console::print(table::heading(threads, adapter.as_ref(), start_up.zip(copy)))?;
    }
    let mut comparisons = Vec::new();
    for &size in if args.sizes.is_empty() { usual } else { &args.sizes } {
        let comparison = Comparison::measure(size.into(), gpu.as_deref(), &settings)?;
        if !args.json {
            console::print(table::rows(&comparison, copy))?;
        }
        comparisons.push(comparison);
    }
    // A GPU's start weighs too much in a small job to say anything of a large one.
    let large = comparisons.iter().filter(|c| c.size >= usize::from(usual[usual.len() - 2]));
    let speeds = large.filter_map(|c| Some((c.size, c.speeds()?))).max_by_key(|timed| timed.0);
    if let Some((adapter, (_, speeds))) = adapter.as_ref().zip(speeds) {
        console::notes(&[store(adapter, speeds)]);
    }
    if args.json {
        let record = json!({
            "threads": threads,
            "adapter": adapter.map(|adapter| devices::record(&adapter, memory::free())),
            "start_up_seconds": start_up,
            "copy_bytes_per_second": copy,
            "sizes": comparisons.iter().map(Comparison::record).collect::<Value>(),
        });
        console::print(format_args!("{record:#}"))?;
    }
    if comparisons.iter().any(|comparison| comparison.agrees() == Some(false)) {
        return Err(Error::device("the GPU's results differ from the CPU's; use --backend cpu"));
    }
    Ok(())
}

/// Keeps the speeds for `--backend auto`, and returns a note on how that went.
fn store(adapter: &Adapter, speeds: Speeds) -> String {
    let Some(file) = Speeds::file() else {
        return "the speeds are not kept for --backend auto; set XDG_CACHE_HOME to a folder".into();
    };
    match speeds.store(&file, &adapter.name, &adapter.api) {
        Ok(()) => format!("kept the speeds for --backend auto in {}", file.display()),
        Err(cause) => format!("cannot keep the speeds in {} ({cause})", file.display()),
    }
}
