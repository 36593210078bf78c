//! `softmatch distance`: edit distances between many small graphs.

use std::io;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Instant;

use super::flags::one_of;
use super::tuning::MachineFlags;
use super::{console, watch};
use crate::backend::gpu::Opening;
use crate::control::Status;
use crate::distance::{Costs, Distance, DistanceRun, DistanceSettings, distance_with};
use crate::error::{Error, Result};
use crate::graph::Collection;
use crate::io::{
    CollectionOptions, DistanceTables, Format, Output, Outputs, ReadOptions, TableWriter,
    read_collection, read_graph_pairs,
};
use crate::settings::Backend;

const EXAMPLES: &str = "\
Examples:
  softmatch distance edges.tsv --vertex-table vertices.tsv -o distances.tsv
  softmatch distance queries/ library/ --nearest 10
  softmatch distance MUTAG/ --costs 1,inf,1,inf --matchings common.tsv";

/// Takes a result, and says whether it wants more.
type Sink<'a> = &'a mut dyn FnMut(&Distance) -> ControlFlow<()>;

#[derive(clap::Args)]
#[command(before_help = EXAMPLES)]
pub struct Args {
    /// A table with the columns graph, source, target and perhaps label; a TUDataset folder; or a folder
    /// of graph files. A graph has at most 500 vertices
    graphs: PathBuf,
    /// A second collection [default: compare the graphs with each other]
    others: Option<PathBuf>,
    /// Only these pairs of graphs: the first two columns, with or without a header
    #[arg(long, value_name = "FILE", conflicts_with = "nearest")]
    pairs: Option<PathBuf>,
    /// For each of GRAPHS, only the K nearest
    #[arg(long, value_name = "K")]
    nearest: Option<usize>,
    /// To insert or delete a vertex; to relabel one; the same for an edge. inf forbids the edit
    #[arg(long, value_name = "V,RV,E,RE", default_value = "1,1,1,1", allow_hyphen_values = true)]
    costs: Costs,
    /// The seed of every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Where to write a, b, distance and a proven lower bound, as CSV for a .csv name [default: standard output]
    #[arg(short, long, help_heading = "Results", value_name = "FILE")]
    output: Option<PathBuf>,
    /// Where to write the matched vertices of each pair
    #[arg(long, help_heading = "Results", value_name = "FILE")]
    matchings: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    pub machine: MachineFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
struct Reading {
    /// A row of graph, vertex and label for each vertex; one file for each collection
    #[arg(long, value_name = "FILE", num_args = 1..=2)]
    vertex_table: Vec<PathBuf>,
    /// The column or attribute of the vertices' labels, or '' for none [default: label]
    #[arg(long, value_name = "NAME")]
    vertex_label: Option<String>,
    /// The same for the edges [default: label]
    #[arg(long, value_name = "NAME")]
    edge_label: Option<String>,
    /// Read edges as arcs [default: only if every file of a folder says so]
    #[arg(long, conflicts_with = "undirected")]
    directed: bool,
    /// Ignore the direction of edges
    #[arg(long)]
    undirected: bool,
    /// The format of the files in a folder [default: told by content and extension]
    #[arg(long, value_name = "NAME", value_parser = one_of::<Format>(Format::NAMES), hide_possible_values = true)]
    format: Option<Format>,
}

impl Reading {
    fn collection(&self, path: &Path, side: usize) -> Result<Collection> {
        let directed = (self.directed || self.undirected).then_some(self.directed);
        let options = CollectionOptions {
            vertex_table: self.vertex_table.get(side).cloned(),
            vertex_label: self.vertex_label.clone(),
            edge_label: self.edge_label.clone(),
            reading: ReadOptions { directed, format: self.format, ..ReadOptions::default() },
        };
        let file = read_collection(path, &options)?;
        console::notes(&file.notes);
        Ok(file.collection)
    }
}

pub fn run(args: &Args) -> Result<()> {
    let start = Instant::now();
    watch::catch_interrupts();
    let (paths, tables) = (
        Vec::from_iter([&args.graphs].into_iter().chain(&args.others)),
        &args.reading.vertex_table,
    );
    if !tables.is_empty() && tables.len() != paths.len() {
        let (tables, collections) = (tables.len(), paths.len());
        return Err(Error::input(format!(
            "--vertex-table takes one file for each collection, so {collections} and not {tables}"
        )));
    }
    let machine = args.machine.settings()?;
    let mut settings = DistanceSettings {
        costs: args.costs,
        pairs: None,
        nearest: args.nearest,
        matchings: args.matchings.is_some(),
        seed: args.seed,
        backend: machine.backend,
        adapter: machine.adapter,
        threads: machine.threads,
    };
    let _opening = Opening::start(&settings.machine()?, [] as [&Path; 0]);
    let mut outputs = Outputs::new(paths.into_iter().chain(tables).chain(&args.pairs));
    let output = outputs.claim_or_stdout(args.output.as_deref())?;
    let matchings = args.matchings.as_deref().map(|path| outputs.claim(path)).transpose()?;

    let graphs = args.reading.collection(&args.graphs, 0)?;
    let others = args.others.as_deref().map(|path| args.reading.collection(path, 1)).transpose()?;
    let sides = [&graphs, others.as_ref().unwrap_or(&graphs)];
    if let Some(path) = &args.pairs {
        settings.pairs =
            Some(console::noting(|notes| read_graph_pairs(&path.into(), sides, notes))?);
    }

    let (mut pairs, mut exact) = (0u64, 0u64);
    let run = streamed(DistanceTables(sides), &output, matchings.as_ref(), |write| {
        watch::watched(|watcher| {
            distance_with(&graphs, others.as_ref(), &settings, watcher, |found| {
                (pairs, exact) = (pairs + 1, exact + u64::from(found.distance == found.bound));
                write(&found)
            })
        })
    })?;
    console::notes(&run.notes);
    let counts = Vec::from_iter(
        [&graphs].into_iter().chain(&others).map(|side| side.names().len().to_string()),
    );
    let idle = (settings.backend == Backend::Gpu).then(|| "no pair needed it".to_owned());
    let figures = [
        ("graphs", Some(counts.join(" and "))),
        ("pairs", Some(format!("{pairs}, of which {exact} are proved exact"))),
        ("gpu", run.adapter.or(idle)),
        ("time", Some(console::seconds_text(start.elapsed().as_secs_f64()))),
    ];
    for (label, value) in figures.into_iter().filter_map(|(label, value)| Some((label, value?))) {
        console::say(format_args!("{label:16}  {value}"));
    }
    if run.status != Status::Finished && watch::interrupted() {
        console::say("warning: cut short by Ctrl-C; the results hold the pairs that were done");
    }
    Ok(())
}

/// Runs `work`, and writes each result that it hands over. If it fails, no file is replaced. If a
/// write fails, it is told to stop.
fn streamed(
    tables: DistanceTables<'_>,
    output: &Output,
    matchings: Option<&Output>,
    work: impl FnOnce(Sink<'_>) -> Result<DistanceRun>,
) -> Result<DistanceRun> {
    let distances =
        |table: &mut TableWriter<'_>, found: &Distance| tables.write_distance(table, found);
    let vertices =
        |table: &mut TableWriter<'_>, found: &Distance| tables.write_matching(table, found);
    tabulated(output, DistanceTables::DISTANCES, distances, |first| match matchings {
        Some(output) => tabulated(output, DistanceTables::MATCHINGS, vertices, |second| {
            work(&mut |found| {
                first(found)?;
                second(found)
            })
        }),
        None => work(first),
    })
}

/// The same for one table. Its `header` waits for the first row, so that a job that fails prints nothing.
fn tabulated(
    output: &Output,
    header: [&str; 4],
    write: impl Fn(&mut TableWriter<'_>, &Distance) -> io::Result<()>,
    work: impl FnOnce(Sink<'_>) -> Result<DistanceRun>,
) -> Result<DistanceRun> {
    let mut outcome = None;
    let written = output.write(|sink| {
        let (mut table, mut header, mut written) =
            (TableWriter::new(sink, output), Some(header), Ok(()));
        let mut start =
            |table: &mut TableWriter<'_>| header.take().map_or(Ok(()), |header| table.row(header));
        let run = outcome.insert(work(&mut |found| {
            written = start(&mut table).and_then(|()| write(&mut table, found));
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        }));
        if run.is_err() {
            Err(io::ErrorKind::Other.into())
        } else {
            written.and_then(|()| start(&mut table))
        }
    });
    match (outcome, written) {
        (Some(Err(error)), _) | (_, Err(error)) => Err(error),
        (Some(run), Ok(())) => run,
        (None, Ok(())) => Err(Error::system("the output was closed before its first row")),
    }
}
