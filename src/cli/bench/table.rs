//! The measurements of `softmatch bench`, for people.

use super::measure::{Comparison, SPARSE_FACTOR, Times, Timing};
use crate::backend::gpu::{Adapter, KernelTime, Kind};

/// What is being compared. `figures` are the seconds of the GPU's start, and the speed of its copy.
pub fn heading(threads: usize, adapter: Option<&Adapter>, figures: Option<(f64, f64)>) -> String {
    let mut gpu = adapter.map_or("none".into(), |adapter| match adapter.kind {
        Kind::Software => format!("{}, a software adapter: its times are no GPU's", adapter.name),
        kind => format!("{}, {kind}", adapter.name),
    });
    if let Some((start_up, copy)) = figures {
        gpu += &format!("\nit starts in {start_up:.2} s, and a plain copy moves {}", speed(copy));
    }
    let sparse = format!("the sparse step has {SPARSE_FACTOR} n vertices");
    format!("cpu: {threads} thread{}\ngpu: {gpu}\n{sparse}", if threads == 1 { "" } else { "s" })
}

/// The tables of one size. `copy` is the bytes a second of a plain copy on the GPU.
pub fn rows(comparison: &Comparison, copy: Option<f64>) -> String {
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
    text += &figure("  sweep bandwidth", &|side| side.bandwidth.map(speed));
    text += &section("stage", |side| &side.stages);
    text += &time("  whole solve", &|side| Some(side.solve));
    text += &figure("  edge correctness", &|side| Some(format!("{:.4}", side.edge_correctness)));
    let differences = comparison.difference.zip(comparison.sparse_difference);
    if let Some((agrees, (dense, sparse))) = comparison.agrees().zip(differences) {
        let verdict = if agrees { "agree" } else { "DIFFER" };
        text += &format!("\n  results {verdict}: the soft matrices are {dense:.1e} apart");
        text += &format!(", and {:.2}% of the sparse rows", 100.0 * sparse);
    }
    if let Some(copy) = copy.filter(|_| comparison.gpu.is_some()) {
        text += &kernels(&comparison.kernels, copy);
    }
    text
}

fn kernels(times: &[KernelTime], copy: f64) -> String {
    if times.is_empty() {
        return "\n  the adapter has no clock by which to time each kernel".into();
    }
    let row = |time: &KernelTime| {
        let each = (time.dispatches > 0).then(|| time.seconds / time.dispatches as f64);
        let moved = time.bytes_per_second();
        let cells = [each.map(|seconds| format!("{:.1} µs", seconds * 1e6)), moved.map(speed)];
        line(&format!("  {}", time.name), cells, moved.map(|moved| format!("{:.2}", moved / copy)))
    };
    let [each, moved, share] = ["a dispatch", "moves", "of a copy"].map(|title| Some(title.into()));
    format!(
        "\n{}{}",
        line("kernel", [each, moved], share),
        String::from_iter(times.iter().map(row))
    )
}

fn speed(bytes_per_second: f64) -> String {
    format!("{:.2} GB/s", bytes_per_second / 1e9)
}

fn line(label: &str, cells: [Option<String>; 2], ratio: Option<String>) -> String {
    let [cpu, gpu] = cells.map(|cell| cell.unwrap_or("-".into()));
    let line = format!("\n{label:26}{cpu:>15}{gpu:>15}{:>12}", ratio.unwrap_or_default());
    line.trim_end().to_owned()
}
