//! `softmatch score`: the measures of any tool's matching.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::console;
use super::flags::{self, ReadFlags};
use crate::error::Result;
use crate::graph::{Metrics, accuracy, score};
use crate::io::Outputs;

#[derive(clap::Args)]
pub struct Args {
    /// The first graph
    a: PathBuf,
    /// The second graph
    b: PathBuf,
    /// Two columns of names, of A and of B, with or without a header
    matching: PathBuf,
    /// The true pairs; adds the accuracy
    #[arg(long, value_name = "FILE")]
    truth: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Where to write the measures [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    reading: ReadFlags,
}

pub fn run(args: &Args) -> Result<()> {
    let inputs = [&args.a, &args.b, &args.matching].into_iter().chain(&args.truth);
    let output = Outputs::new(inputs).claim_or_stdout(args.output.as_deref())?;
    let (a, b) = args.reading.pair(&args.a, &args.b)?;
    let pairs = flags::pairs(&args.matching, &a, &b)?;
    let mut record = metrics_json(&score(&a, &b, &pairs)?);
    if let Some(path) = &args.truth {
        record["accuracy"] = accuracy(&pairs, &flags::truth(path, &a, &b)?).into();
    }
    console::write_record(&output, &record, args.json)
}

/// The measures as a JSON object, under the names of their fields.
pub fn metrics_json(metrics: &Metrics) -> Value {
    json!({
        "matched": metrics.matched,
        "conserved_edges": metrics.conserved_edges,
        "edge_correctness": metrics.edge_correctness,
        "induced_conserved_structure": metrics.induced_conserved_structure,
        "s3": metrics.s3,
        "lccs_vertices": metrics.lccs_vertices,
        "lccs_edges": metrics.lccs_edges,
        "overlap": metrics.overlap,
        "disagreement": metrics.disagreement,
    })
}
