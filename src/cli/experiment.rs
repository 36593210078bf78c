//! `softmatch experiment`: the paper's protocol and tables, on any graphs.

mod method;
mod results;
mod study;

use std::path::{Path, PathBuf};

use self::method::Method;
use self::study::{Noise, Study};
use super::flags::ReadFlags;
use super::tuning::{self, MachineFlags, TuningFlags};
use super::{console, watch};
use crate::error::{Error, Result};
use crate::graph::largest_component;
use crate::io::{Kind, Outputs, read_graph};
use crate::settings::{EdgeWeights, Settings};

const EXAMPLES: &str = "\
Examples:
  softmatch experiment assets/lesmis.txt
  softmatch experiment g.txt --methods nwda+fw,default --add 0,0.1,0.2,0.4 --plot noise.svg";

const PROTOCOL: &str = "\
As in the paper, each graph is cut to its largest component and loses its self-loops, its weights \
(unless --weighted) and its direction (unless --directed), and the L-relaxation takes Jaccard \
weights. The method `default` ignores the flags that tune the others.";

#[derive(clap::Args)]
#[command(before_help = EXAMPLES, after_help = PROTOCOL, allow_negative_numbers = true)]
pub struct Args {
    /// The graphs; each is matched to noisy copies of itself
    #[arg(required = true, value_name = "GRAPH")]
    graphs: Vec<PathBuf>,
    /// What to compare: default, or a name of --relax with or without +fw, +anneal or +auto
    /// [default: the paper's columns for the graph's size, and default]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    methods: Vec<Method>,
    /// The edges to add, as shares of the graph's edges: one for each level of noise
    #[arg(long, value_name = "SHARES", value_delimiter = ',', default_value = "0.2")]
    add: Vec<f64>,
    /// The shares of the edges to remove: one for all levels, or one for each
    #[arg(long, value_name = "SHARES", value_delimiter = ',', default_value = "0")]
    remove: Vec<f64>,
    /// The noisy copies at each level
    #[arg(long, value_name = "N", default_value_t = 30, value_parser = clap::value_parser!(u32).range(1..))]
    draws: u32,
    /// Keep every component
    #[arg(long)]
    all_components: bool,
    /// Keep the self-loops
    #[arg(long)]
    keep_loops: bool,
    /// Write the figures of every draw
    #[arg(long, value_name = "FILE.csv")]
    csv: Option<PathBuf>,
    /// Plot edge correctness against noise
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    tuning: TuningFlags,
    #[command(flatten)]
    pub machine: MachineFlags,
    #[command(flatten)]
    reading: ReadFlags,
}

pub fn run(args: &Args) -> Result<()> {
    watch::catch_interrupts();
    let (edge_weights, max_memory) = (EdgeWeights::Jaccard, args.reading.max_memory);
    let protocol = Settings { edge_weights, max_memory, ..Settings::default() };
    let settings = tuning::settings(protocol, &args.tuning, &args.machine)?;
    let levels = noise_levels(&args.add, &args.remove)?;
    let mut outputs = Outputs::new(&args.graphs);
    let stdout = outputs.claim_or_stdout(None)?;
    let csv = args.csv.as_deref().map(|path| outputs.claim(path)).transpose()?;
    let claim_plot = |path| outputs.claim_as(&Kind::named(&["svg"]), path);
    let plot =
        args.plot.as_deref().map(claim_plot).transpose().map_err(|error| error.within("--plot"))?;
    let mut studies: Vec<_> =
        args.graphs.iter().map(|path| prepare(path, args)).collect::<Result<_>>()?;

    let ended = studies.iter_mut().try_for_each(|study| {
        for &noise in levels.iter().take_while(|_| !watch::interrupted()) {
            let cells = watch::watched(|watcher| study.run(noise, args.draws, &settings, watcher));
            let cells = cells.map_err(|error| error.within(&study.name))?;
            if !cells.is_empty() {
                stdout.write(|sink| writeln!(sink, "{}", results::table(study, &cells)))?;
            }
            study.cells.extend(cells);
        }
        Ok(())
    });
    // Hours of draws are worth keeping, whatever stopped the later ones.
    if studies.iter().any(|study| !study.cells.is_empty()) {
        csv.map(|csv| csv.write(|sink| results::write_csv(sink, &studies))).transpose()?;
        plot.map(|svg| svg.write(|sink| writeln!(sink, "{}", results::plot(&studies))))
            .transpose()?;
    }
    if watch::interrupted() {
        console::say("warning: cut short by Ctrl-C; the results hold the draws that had ended");
    }
    ended
}

/// Pairs the shares of the two flags. A single share serves every level.
fn noise_levels(add: &[f64], remove: &[f64]) -> Result<Vec<Noise>> {
    let count = add.len().max(remove.len());
    if ![1, count].contains(&add.len().min(remove.len())) {
        return Err(Error::input(
            "--add and --remove need as many shares each, or one of them one",
        ));
    }
    if !add.iter().all(|share| share.is_finite() && *share >= 0.0) {
        return Err(Error::input("--add takes shares of 0 or more, such as 0.1,0.2"));
    }
    if !remove.iter().all(|share| (0.0..=1.0).contains(share)) {
        return Err(Error::input("--remove takes shares from 0 to 1, such as 0.1,0.2"));
    }
    let pairs = add.iter().cycle().zip(remove.iter().cycle()).take(count);
    Ok(pairs.map(|(&add, &remove)| Noise { add, remove }).collect())
}

/// Reads a graph, and simplifies it as the protocol asks.
fn prepare(path: &Path, args: &Args) -> Result<Study> {
    let mut options = args.reading.options();
    options.directed.get_or_insert(false);
    options.weighted.get_or_insert(false);
    let file = read_graph(path, &options)?;
    console::notes(&file.notes);
    let mut graph = if args.all_components { file.graph } else { largest_component(&file.graph) };
    if !args.keep_loops {
        graph.loops.fill(0.0);
    }
    if graph.edge_count() == 0 {
        return Err(Error::input("an experiment needs a graph with edges").within(path.display()));
    }
    let short_name = |path: &Path| path.file_stem().map(|stem| stem.to_string_lossy().into_owned());
    let alike = args.graphs.iter().filter(|other| short_name(other) == short_name(path)).count();
    let name = short_name(path).filter(|_| alike == 1).unwrap_or(path.display().to_string());
    let methods =
        if args.methods.is_empty() { Method::usual(&graph) } else { args.methods.clone() };
    Ok(Study { name, graph, methods, cells: Vec::new() })
}
