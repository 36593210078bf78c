//! `softmatch classes`: the vertices that cannot be told apart.

use std::collections::HashMap;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::flags::ReadFlags;
use super::inputs::{InputFlags, TakesInputs};
use super::tuning::{self, MachineFlags, TuningFlags};
use super::{align, console, watch};
use crate::backend::gpu::Opening;
use crate::classes::{Class, classes_with};
use crate::control::Status;
use crate::error::Result;
use crate::inputs::Role;
use crate::io::Outputs;
use crate::settings::Settings;

#[derive(clap::Args)]
pub struct Args {
    /// The graph
    a: PathBuf,
    /// A second graph; classes that the best matching pairs share an id
    b: Option<PathBuf>,
    /// Where to write the classes [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Stop after this long, and mark the classes that are not settled
    #[arg(long, value_name = "SECONDS", value_parser = align::seconds)]
    time_limit: Option<Duration>,
    #[command(flatten)]
    inputs: InputFlags<Self>,
    #[command(flatten)]
    tuning: TuningFlags,
    #[command(flatten)]
    pub machine: MachineFlags,
    #[command(flatten)]
    reading: ReadFlags,
}

impl TakesInputs for Args {
    const ROLES: &[Role] = &[Role::Describes];
    const ONE_GRAPH: bool = true;
}

pub fn run(args: &Args) -> Result<()> {
    let start = Instant::now();
    watch::catch_interrupts();
    let base = Settings { max_memory: args.reading.max_memory, ..Settings::default() };
    let mut settings = tuning::settings(base, &args.tuning, &args.machine)?;
    let inputs = [&*args.a].into_iter().chain(args.b.as_deref()).chain(args.inputs.paths());
    let output = Outputs::new(inputs).claim_or_stdout(args.output.as_deref())?;
    let _opening = Opening::start(&settings, [&args.a].into_iter().chain(&args.b));
    let (a, b) = match &args.b {
        Some(b) => args
            .inputs
            .pair(&args.reading, [&args.a, b], &mut settings)
            .map(|read| (read.a, Some(read.b)))?,
        None => (args.inputs.graph(&args.reading, &args.a, &mut settings)?, None),
    };

    settings.time_limit = args.time_limit.map(|limit| limit.saturating_sub(start.elapsed()));
    let found = watch::watched(|watcher| classes_with(&a, b.as_ref(), &settings, watcher))?;
    let graphs = || [("a", &a, &found.a)].into_iter().chain(b.iter().map(|b| ("b", b, &found.b)));
    output.table(|table| {
        table.row(["graph", "vertex", "class", "confirmed"])?;
        for (label, graph, classes) in graphs() {
            for (name, class) in graph.names().iter().zip(classes) {
                table.row([label, name, &class.id.to_string(), &class.confirmed.to_string()])?;
            }
        }
        Ok(())
    })?;

    graphs().for_each(|(label, _, classes)| summarise(label, classes));
    found.warnings.iter().for_each(|warning| console::say(format_args!("warning: {warning}")));
    if found.status != Status::Finished {
        console::say("warning: the run was cut short");
    }
    Ok(())
}

fn summarise(label: &str, classes: &[Class]) {
    let mut sizes = HashMap::new();
    classes.iter().for_each(|class| *sizes.entry((class.id, class.confirmed)).or_insert(0) += 1);
    let largest = sizes.values().max().unwrap_or(&0);
    console::say(format_args!(
        "{label}: vertices {}, classes {}, largest class {largest}",
        classes.len(),
        sizes.len()
    ));
    let open = sizes.keys().filter(|(_, confirmed)| !confirmed).count();
    if open > 0 {
        console::say(format_args!(
            "warning: {open} classes of {label} are not confirmed; some of them may belong together"
        ));
    }
}
