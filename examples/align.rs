//! Aligns two graph files, and prints each pair with its confidence.
//!
//!     cargo run --example align assets/lesmis.txt assets/lesmis-noisy.txt

use softmatch::{ReadOptions, Settings, align, read_pair};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let paths: Vec<_> = std::env::args_os().skip(1).collect();
    let [a, b] = &paths[..] else { return Err("give two graph files".into()) };
    let (a, b) = read_pair(a, b, &ReadOptions::default())?;
    let (a, b) = (a.graph, b.graph);

    let mut settings = Settings::default();
    settings.restarts = 2;
    let alignment = align(&a, &b, &settings)?;

    for (i, j) in alignment.pairs() {
        println!("{}\t{}\t{:.2}", a.names()[i], b.names()[j], alignment.confidence[i]);
    }
    for warning in &alignment.warnings {
        eprintln!("warning: {warning}");
    }
    eprintln!("edge correctness {:.4}", alignment.metrics.edge_correctness);
    Ok(())
}
