//! The measurements of `softmatch bench`, for people.

use super::measure::{Comparison, SPARSE_FACTOR, Times, Timing};
use crate::backend::gpu::{Adapter, Kind};

/// What is being compared.
pub fn heading(threads: usize, adapter: Option<&Adapter>) -> String {
    let gpu = adapter.map_or("none".into(), |adapter| match adapter.kind {
        Kind::Software => format!("{}, a software adapter: its times are no GPU's", adapter.name),
        kind => format!("{}, {kind}", adapter.name),
    });
    let sparse = format!("the sparse step has {SPARSE_FACTOR} n vertices");
    format!("cpu: {threads} thread{}\ngpu: {gpu}\n{sparse}", if threads == 1 { "" } else { "s" })
}

/// The table of one size.
pub fn rows(comparison: &Comparison) -> String {
    let sides = [Some(&comparison.cpu), comparison.gpu.as_ref()];
    let figure = |label: &str, value: &dyn Fn(&Timing) -> Option<String>| {
        line(label, sides.map(|side| side.and_then(value)), None)
    };
    let time = |label: &str, seconds: &dyn Fn(&Timing) -> Option<f64>| {
        let [cpu, gpu] = sides.map(|side| side.and_then(seconds));
        let ratio = cpu.zip(gpu).map(|(cpu, gpu)| cpu / gpu).filter(|ratio| ratio.is_finite());
        let cells = [cpu, gpu].map(|seconds| Some(format!("{:.3} ms", seconds? * 1e3)));
        line(label, cells, ratio.map(|ratio| format!("{ratio:.3}")))
    };
    let section = |title: &str, times: fn(&Timing) -> &Times| {
        let mut names = Vec::new();
        for &(name, _) in sides.into_iter().flatten().flat_map(times) {
            names.extend((!names.contains(&name)).then_some(name));
        }
        let row = |name: &str| {
            let seconds = |side: &Timing| Some(times(side).iter().find(|time| time.0 == name)?.1);
            time(&format!("  {title}: {name}"), &seconds)
        };
        names.into_iter().map(row).collect::<String>()
    };

    let [cpu, gpu, ratio] = ["cpu", "gpu", "cpu / gpu"].map(|title| Some(title.to_owned()));
    let mut text = line(&format!("n = {}", comparison.size), [cpu, gpu], ratio);
    text += &section("step", |side| &side.steps);
    text +=
        &figure("  sweep bandwidth", &|side| Some(format!("{:.2} GB/s", side.bandwidth? / 1e9)));
    text += &section("stage", |side| &side.stages);
    text += &time("  whole solve", &|side| Some(side.solve));
    text += &figure("  edge correctness", &|side| Some(format!("{:.4}", side.edge_correctness)));
    let differences = comparison.difference.zip(comparison.sparse_difference);
    if let Some((agrees, (dense, sparse))) = comparison.agrees().zip(differences) {
        let verdict = if agrees { "agree" } else { "DIFFER" };
        text += &format!("\n  results {verdict}: the soft matrices are {dense:.1e} apart");
        text += &format!(", and {:.2}% of the sparse rows", 100.0 * sparse);
    }
    text
}

fn line(label: &str, cells: [Option<String>; 2], ratio: Option<String>) -> String {
    let [cpu, gpu] = cells.map(|cell| cell.unwrap_or("-".into()));
    let line = format!("\n{label:22}{cpu:>15}{gpu:>15}{:>12}", ratio.unwrap_or_default());
    line.trim_end().to_owned()
}
