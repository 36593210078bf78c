//! Whole solves on the GPU. Without an adapter these tests fail.

use std::fmt::Write;

use ndarray::Array2;
use ndarray_npy::ReadNpyExt;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::Value;

use crate::devices::without_adapters;
use crate::support::{Sandbox, data};

/// A folder with Les Misérables as `a`, a copy with 20% more edges as `b`, and their `truth`.
fn lesmis() -> Sandbox {
    Sandbox::with(&[
        ("a", include_str!("../../assets/lesmis.txt")),
        ("b", include_str!("../../assets/lesmis-noisy.txt")),
        ("truth", include_str!("../../assets/lesmis-truth.txt")),
    ])
}

/// The same for a graph with hubs, `size` vertices and weights.
fn synthetic(size: u64, flags: &str) -> Sandbox {
    let (mut edges, mut rng) = (String::new(), Xoshiro256PlusPlus::seed_from_u64(0));
    for i in (1..size).flat_map(|i| [i; 3]) {
        let older = rng.random_range(0..i).pow(2) / i;
        writeln!(edges, "v{i} v{older} {}", rng.random_range(1..6)).unwrap();
    }
    let sandbox = Sandbox::with(&[("a", &edges)]);
    sandbox.run(&format!("perturb a --add 0.1 --remove 0.03 -o b --truth truth {flags}")).ok();
    sandbox
}

/// Aligns `a` and `b`, and returns the report and the matching.
fn align(sandbox: &Sandbox, backend: &str, flags: &str) -> (Value, String) {
    let run = sandbox.run(&format!("align a b --backend {backend} --report report.json {flags}"));
    let matching = run.ok().stdout;
    let report: Value = serde_json::from_str(&sandbox.read("report.json")).unwrap();
    assert_eq!(report["adapter"].is_string(), backend == "gpu", "{report}");
    (report, matching)
}

fn metric(report: &Value, name: &str) -> f64 {
    report["metrics"][name].as_f64().unwrap()
}

fn stage<'a>(report: &'a Value, name: &str) -> &'a Value {
    report["stages"].as_array().unwrap().iter().find(|stage| stage["name"] == name).expect(name)
}

/// The largest share of a row's mass that the two backends put in different places.
fn distance_between_backends(sandbox: &Sandbox, flags: &str) -> f32 {
    let [gpu, cpu] = ["gpu", "cpu"].map(|backend| {
        align(sandbox, backend, &format!("{flags} --soft {backend}.npy"));
        let file = std::fs::File::open(sandbox.path(&format!("{backend}.npy"))).unwrap();
        Array2::<f32>::read_npy(file).unwrap()
    });
    let flat = 1.0 / cpu.ncols() as f32;
    assert!(cpu.iter().any(|&weight| weight > 2.0 * flat), "the steps did next to nothing");
    let rows = (gpu - cpu).mapv(f32::abs).sum_axis(ndarray::Axis(1));
    rows.into_iter().max_by(f32::total_cmp).unwrap() / 2.0
}

#[test]
fn the_papers_methods_reach_its_quality_with_one_wait_in_eight_steps() {
    for method in ["nwda", "s-nwda"] {
        let flags = format!("--unweighted --relax {method} --iters 400 --refine fw");
        let (report, _) = align(&lesmis(), "gpu", &flags);
        assert!(metric(&report, "edge_correctness") >= 0.8, "{method}: {}", report["metrics"]);
        assert_light_traffic(stage(&report, method), 77);
    }
}

/// Asserts at most one wait in 8 steps, and that no `size` by `size` matrix came back.
fn assert_light_traffic(stage: &Value, size: u64) {
    let count = |name: &str| stage[name].as_u64().unwrap();
    assert!(count("dispatches") > count("steps") && count("steps") >= 8, "{stage}");
    assert!(count("waits") <= count("steps").div_ceil(8), "{stage}");
    assert!(count("bytes_from_device") < size * size * 4, "{stage}");
}

#[test]
fn no_matrix_moves_before_hardening() {
    let (size, flags) = (200, "--relax s-nwda --iters 8 --batch 100 --refine anneal --unweighted");
    let (report, _) = align(&synthetic(size, ""), "gpu", flags);
    for stage in ["s-nwda", "anneal"].map(|name| stage(&report, name)) {
        assert_light_traffic(stage, size);
        assert!(stage["bytes_to_device"].as_u64().unwrap() < size * size * 4, "{stage}");
    }
    assert!(stage(&report, "harden")["bytes_from_device"].as_u64().unwrap() >= size * size * 4);
}

#[test]
fn the_default_pipeline_finds_the_truth_and_repeats_exactly() {
    let sandbox = synthetic(60, "");
    let (report, matching) = align(&sandbox, "gpu", "--truth truth --threads 1");
    assert!(metric(&report, "accuracy") >= 0.95, "{}", report["metrics"]);
    assert!(report["totals"]["dispatches"].as_u64().unwrap() > 100, "{report}");
    assert_eq!(align(&sandbox, "gpu", "--threads 3").1, matching);
}

#[test]
fn growth_stays_on_the_device_and_is_as_accurate_as_on_the_cpu() {
    let sandbox = synthetic(500, "");
    let [gpu, cpu] =
        ["gpu", "cpu"].map(|backend| align(&sandbox, backend, "--mode sparse --truth truth").0);
    let accuracies = [&gpu, &cpu].map(|report| metric(report, "accuracy"));
    assert!(accuracies[1] > 0.9 && (accuracies[0] - accuracies[1]).abs() <= 0.01, "{accuracies:?}");
    let count = |name: &str| stage(&gpu, "grow")[name].as_u64().unwrap();
    assert!(count("dispatches") > 10 * count("steps") && count("steps") > 3, "{gpu}");
    // A census comes back for every two sweeps, and a matching for each fit.
    assert!(count("waits") <= 2 * count("steps"), "{gpu}");
    for report in [gpu, cpu] {
        assert!((0.01..1.0).contains(&report["kernel_share"].as_f64().unwrap()), "{report}");
    }
}

#[test]
fn the_first_steps_of_nwda_queue_few_idle_sweeps() {
    let (report, _) = align(&lesmis(), "gpu", "--relax nwda --iters 8 --refine none");
    assert!(stage(&report, "nwda")["dispatches"].as_u64().unwrap() < 8 * 100, "{report}");
}

#[test]
fn weights_direction_seeds_and_similarity_count() {
    let sandbox = synthetic(60, "--directed");
    let truth = sandbox.read("truth");
    let pairs: Vec<&str> = truth.lines().filter(|line| line.starts_with('v')).collect();
    sandbox.write("seeds", pairs[..3].join("\n"));
    sandbox.write("scores", pairs[40..].join("\t1\n") + "\t1\n");
    let flags = "--directed --seeds seeds --similarity scores";
    let (report, matching) = align(&sandbox, "gpu", &format!("{flags} --truth truth"));
    assert!(report["a"]["directed"] == true && report["a"]["weighted"] == true);
    assert!(metric(&report, "accuracy") >= 0.95, "{}", report["metrics"]);
    assert!(pairs[..3].iter().all(|seed| matching.contains(&format!("\n{seed}\t"))), "{matching}");
    let relaxation = format!("{flags} --relax nwda --iters 4 --refine none");
    assert!(distance_between_backends(&sandbox, &relaxation) < 0.01);
}

#[test]
fn graphs_of_one_vertex_or_no_edges_are_matched() {
    for (a, b, pairs) in [("x\n", "y\n", 1.0), ("x\ny\n", "p q\nq r\n", 2.0)] {
        let (report, _) = align(&Sandbox::with(&[("a", a), ("b", b)]), "gpu", "");
        assert_eq!(metric(&report, "matched"), pairs);
    }
}

#[test]
fn a_time_limit_leaves_a_complete_matching() {
    let flags = "--relax s-nwda --iters 100000000 --time-limit 2";
    let (report, _) = align(&lesmis(), "gpu", flags);
    assert!(report["status"] == "time-limit" && metric(&report, "matched") == 77.0, "{report}");
}

#[test]
fn only_auto_does_without_an_adapter() {
    let sandbox = lesmis();
    without_adapters(&sandbox, "align a b --backend gpu").ends(1, &["no GPU", "--backend cpu"]);
    without_adapters(&sandbox, "align a b --adapter any").ends(0, &["chose the CPU", "no GPU"]);
}

#[test]
fn a_small_job_loads_no_driver() {
    let sandbox = lesmis();
    let logs_wgpu = |line: &str| {
        let output = sandbox.command(line).env("RUST_LOG", "debug").output().unwrap();
        String::from_utf8_lossy(&output.stderr).contains("wgpu")
    };
    assert!(logs_wgpu("devices") && !logs_wgpu("align a b"));
}

#[test]
fn an_adapter_is_chosen_by_a_part_of_its_name() {
    let sandbox = lesmis();
    let listing = sandbox.run("devices --json").json();
    let name = listing["adapters"][0]["name"].as_str().unwrap();
    let part = name.split(' ').next().unwrap().to_uppercase();
    sandbox.run(&format!("align a b --refine none --adapter {part}")).ends(0, &[name]);
    sandbox.run("align a b --adapter no-such-card").ends(2, &["no-such-card", name]);
}

#[test]
#[ignore = "needs SOFTMATCH_DATA"]
fn a_short_run_on_polblogs_agrees_with_the_cpu() {
    let sandbox = Sandbox::with(&[]);
    for name in ["a", "b"] {
        std::fs::copy(data(&format!("pairs/polblogs/{name}.txt")), sandbox.path(name)).unwrap();
    }
    let distance = distance_between_backends(&sandbox, "--relax s-nwda --iters 8 --refine none");
    assert!(distance < 0.01, "{distance}");
}

#[test]
#[ignore = "takes a minute on a software adapter"]
fn a_matrix_past_a_128_mib_binding_agrees_with_the_cpu() {
    let flags = "--unweighted --mode dense --relax none --refine anneal --refine-iters 1";
    let distance = distance_between_backends(&synthetic(6000, ""), flags);
    assert!(distance < 0.001, "{distance}");
}
