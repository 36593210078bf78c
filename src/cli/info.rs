//! `softmatch info`: how a file was read.

use std::path::PathBuf;

use serde_json::json;

use super::console;
use super::flags::ReadFlags;
use crate::error::Result;
use crate::graph::largest_component_vertices;
use crate::io::{Output, read_graph};

#[derive(clap::Args)]
pub struct Args {
    /// The graph, or - for standard input
    file: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: ReadFlags,
}

pub fn run(args: &Args) -> Result<()> {
    let file = read_graph(&args.file, &args.reading.options())?;
    console::notes(&file.notes);
    let graph = &file.graph;
    let mut record = json!({
        "format": file.format.to_string(),
        "vertices": graph.vertex_count(),
        "edges": graph.edge_count(),
        "self_loops": graph.loop_count(),
        "directed": graph.is_directed(),
        "weighted": graph.is_weighted(),
        "largest_component": largest_component_vertices(graph).len(),
    });
    if let Some(relations) = graph.relations() {
        record["relations"] = relations.names.len().into();
        record["triples"] = relations.triples.len().into();
    }
    console::write_record(&Output::stdout(), &record, args.json)
}
