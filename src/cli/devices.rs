//! `softmatch devices`: the adapters, their limits, and the largest dense job of each.

use serde_json::{Value, json};

use super::console;
use crate::backend::gpu::{Adapter, Kind};
use crate::error::Result;
use crate::memory::{self, size_text};
use crate::solve::DENSE_ENTRY;

/// The memory of a typical card, for an adapter that does not report its own.
const TYPICAL_CARD: u64 = 8 << 30;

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
        return console::print(format_args!("{:#}", json!({"cpu": cpu, "adapters": adapters})));
    }
    let mut text = section(
        "CPU",
        [
            ("threads", threads.to_string()),
            ("free memory", size_text(free)),
            ("largest dense n", largest.to_string()),
        ],
    );
    for adapter in &adapters {
        text += &format!("\n\n{}", describe(adapter, free));
    }
    if adapters.is_empty() {
        text += "\n\nNo GPU adapter was found, so every job runs on the CPU. A GPU needs its \
                 Vulkan, Metal or DX12 driver.";
    }
    console::print(text)
}

/// The largest dense n. Where the adapter has memory of its own, that may be the tighter limit.
fn largest_dense(adapter: &Adapter, free: u64) -> usize {
    adapter.limits.largest_dense(if adapter.kind.shares_memory() { free } else { u64::MAX })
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
        "buffer_bytes": adapter.limits.binding,
        "largest_dense_n": largest_dense(adapter, free),
    })
}

fn describe(adapter: &Adapter, free: u64) -> String {
    let mut kind = adapter.kind.to_string();
    if adapter.kind == Kind::Software {
        kind += ": slower than the CPU backend, and used only on request";
    }
    let mut largest = largest_dense(adapter, free).to_string();
    if !adapter.kind.shares_memory() {
        let (typical, card) = (adapter.limits.largest_dense(TYPICAL_CARD), size_text(TYPICAL_CARD));
        largest +=
            &format!(" if its memory allows, which it does not report ({typical} in {card})");
    }
    section(
        &adapter.name,
        [
            ("kind", kind),
            ("driver", format!("{}, {}", adapter.api, adapter.driver)),
            ("largest buffer", size_text(adapter.limits.binding)),
            ("largest dense n", largest),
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
