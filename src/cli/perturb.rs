//! `softmatch perturb`: a noisy, renamed copy of a graph, and the true matching.

use std::path::PathBuf;

use super::console;
use super::flags::ReadFlags;
use crate::error::Result;
use crate::graph::{largest_component, perturb, shuffled_edges};
use crate::io::{Budget, Kind, Outputs, TableWriter, write_graph, write_pairs};

#[derive(clap::Args)]
pub struct Args {
    /// The graph to copy
    graph: PathBuf,
    /// The edges to add, as a share of the graph's edges
    #[arg(long, value_name = "SHARE", default_value_t = 0.2, allow_negative_numbers = true)]
    add: f64,
    /// The share of the edges to remove
    #[arg(long, value_name = "SHARE", default_value_t = 0.0, allow_negative_numbers = true)]
    remove: f64,
    /// Copy only the largest connected component
    #[arg(long)]
    largest_component: bool,
    /// The seed of every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Where to write the copy: an edge list, as CSV for a .csv name [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Where to write each vertex with its name in the copy
    #[arg(long, value_name = "FILE")]
    truth: Option<PathBuf>,
    #[command(flatten)]
    reading: ReadFlags,
}

pub fn run(args: &Args) -> Result<()> {
    let mut outputs = Outputs::new([&args.graph]);
    let output = outputs.claim_as(&Kind::COPY, args.output.as_deref().unwrap_or("-".as_ref()))?;
    let truth = args.truth.as_deref().map(|path| outputs.claim(path)).transpose()?;
    let mut graph = args.reading.graph(&args.graph)?;
    // The copy is listed, built and then shuffled, with room for as many new edges as there can be.
    let (size, edges) = (graph.vertex_count(), graph.edge_count());
    let added = ((args.add * edges as f64) as usize).min(size.saturating_mul(size));
    Budget(args.reading.max_memory).check_graph(2 * size, added.saturating_add(edges))?;
    if args.largest_component {
        graph = largest_component(&graph);
    }
    let copy = perturb(&graph, args.add, args.remove, args.seed)?;

    let edges = shuffled_edges(&copy.graph, args.seed);
    let mut staged =
        vec![output.stage(|sink| {
            write_graph(&mut TableWriter::new(sink, &output), &copy.graph, &edges)
        })?];
    if let Some(truth) = &truth {
        staged.push(truth.stage(|sink| {
            write_pairs(&mut TableWriter::new(sink, truth), &graph, &copy.graph, &copy.truth)
        })?);
    }
    staged.into_iter().try_for_each(|file| file.commit())?;

    if copy.shortfall > 0 {
        console::notes(&[format!("the graph has no room for {} of the new edges", copy.shortfall)]);
    }
    let (vertices, edges) = (copy.graph.vertex_count(), copy.graph.edge_count());
    let (added, removed) = (copy.added, copy.removed);
    console::say(format_args!(
        "{vertices} vertices, {edges} edges: {added} added, {removed} removed"
    ));
    Ok(())
}
