//! `softmatch devices`: the adapters, their limits, and the largest dense job of each.

use serde_json::{Value, json};

use super::console;
use crate::backend::gpu::{Adapter, Kind, Pick, Speeds};
use crate::error::Result;
use crate::memory::{self, size_text};
use crate::solve::DENSE_ENTRY;

#[derive(clap::Args)]
pub struct Args {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let (adapters, free) = (Adapter::all(), memory::free());
    let (threads, largest) = (rayon::current_num_threads(), (free / DENSE_ENTRY).isqrt());
    if args.json {
        let cpu = json!({"threads": threads, "free_bytes": free, "largest_dense_n": largest});
        let adapters: Value = adapters.iter().map(|adapter| record(adapter, free)).collect();
        let record = json!({"cpu": cpu, "adapters": adapters, "advice": Adapter::hint()});
        return console::print(format_args!("{record:#}"));
    }
    let mut text = section(
        "CPU",
        [
            ("threads", threads.to_string()),
            ("free memory", size_text(free)),
            ("largest dense n", largest.to_string()),
        ],
    );
    for adapter in adapters {
        text += &format!("\n\n{}", describe(adapter, free));
    }
    if adapters.is_empty() {
        text += "\n\nNo GPU adapter was found, so every job runs on the CPU. A GPU needs its \
                 Vulkan, Metal or DX12 driver.";
    }
    text.extend(Adapter::hint().map(|hint| format!("\n\nA GPU is out of reach: {hint}.")));
    console::print(text)
}

fn largest_dense(adapter: &Adapter, free: u64) -> usize {
    adapter.limits.largest_dense(adapter.capacity().memory.unwrap_or(free))
}

/// The kinds of large step that `auto` gives to the adapter.
fn uses(adapter: &Adapter) -> Vec<&'static str> {
    let kinds: [(_, Pick); 3] =
        [("dense", |s| s.dense), ("sparse", |s| s.sparse), ("propagation", |s| s.propagation)];
    kinds.into_iter().filter(|kind| adapter.pays(kind.1)).map(|kind| kind.0).collect()
}

/// An adapter as JSON.
pub fn record(adapter: &Adapter, free: u64) -> Value {
    json!({
        "name": adapter.name,
        "kind": adapter.kind.to_string(),
        "software": adapter.kind == Kind::Software,
        "api": adapter.api,
        "driver": adapter.driver,
        "shares_host_memory": adapter.kind.shares_memory(),
        "memory_bytes": adapter.memory,
        "speeds": adapter.speeds.map(|speeds| {
            json!({"dense": speeds.dense, "sparse": speeds.sparse, "propagation": speeds.propagation})
        }),
        "auto": uses(adapter),
        "buffer_bytes": adapter.limits.binding,
        "largest_dense_n": largest_dense(adapter, free),
    })
}

fn describe(adapter: &Adapter, free: u64) -> String {
    let mut kind = adapter.kind.to_string();
    if adapter.kind == Kind::Software {
        kind += ": slower than the CPU backend, and used only on request";
    }
    let memory = match (adapter.memory, adapter.capacity().memory) {
        (Some(bytes), _) => size_text(bytes),
        (None, Some(bytes)) => format!("not reported; plans count on {}", size_text(bytes)),
        (None, None) => "the host's".into(),
    };
    let speeds = adapter.speeds.map_or("not timed; run `softmatch bench`".into(), |speeds| {
        let Speeds { dense, sparse, propagation } = speeds;
        format!("{dense:.2} dense, {sparse:.2} sparse, {propagation:.2} propagation")
    });
    let uses = Some(uses(adapter).join(", ")).filter(|uses| !uses.is_empty());
    section(
        &adapter.name,
        [
            ("kind", kind),
            ("driver", format!("{}, {}", adapter.api, adapter.driver)),
            ("largest buffer", size_text(adapter.limits.binding)),
            ("memory", memory),
            ("largest dense n", largest_dense(adapter, free).to_string()),
            ("times the CPU", speeds),
            ("auto gives it", uses.map_or("nothing".into(), |uses| format!("large steps: {uses}"))),
        ],
    )
}

fn section<const N: usize>(title: &str, fields: [(&str, String); N]) -> String {
    title.to_owned() + &fields.map(|(label, value)| format!("\n  {label:15}  {value}")).concat()
}

/// Keeps Mesa from printing an error about `XDG_RUNTIME_DIR` where there is no desktop session.
///
/// Safe Rust cannot set a variable of the running process, so the process replaces itself with a
/// copy that has one. Call this before anything is read or written.
pub fn quieten_drivers() {
    #[cfg(target_os = "linux")]
    {
        use std::env;
        use std::os::unix::process::CommandExt;

        const VARIABLE: &str = "XDG_RUNTIME_DIR";
        let mut args = env::args_os();
        if env::var_os(VARIABLE).is_none_or(|folder| folder.is_empty())
            && let (Ok(program), Some(name)) = (env::current_exe(), args.next())
            // Started through the dynamic loader, the process is not its own executable.
            && program.file_name() == std::path::Path::new(&name).file_name()
        {
            // This returns only if it fails, and then the message is the only harm.
            let mut copy = std::process::Command::new(program);
            let _ = copy.arg0(name).args(args).env(VARIABLE, "/nonexistent").exec();
        }
    }
}
