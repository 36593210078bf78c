//! `softmatch devices` and `softmatch bench`, with an adapter and without one.

use crate::support::{Run, Sandbox};

/// Runs the binary as on a machine without a GPU driver.
pub fn without_adapters(sandbox: &Sandbox, line: &str) -> Run {
    sandbox.command(line).env("WGPU_BACKEND", "noop").output().unwrap().into()
}

#[test]
fn devices_lists_each_adapter_with_its_limits() {
    let sandbox = Sandbox::with(&[]);
    let listing = sandbox.run("devices --json").json();
    let adapter = &listing["adapters"][0];
    assert!(adapter["buffer_bytes"].as_u64().unwrap() >= 128 << 20, "{listing}");
    assert!(adapter["largest_dense_n"].as_u64().unwrap() > 1000, "{listing}");
    assert!(listing["cpu"]["largest_dense_n"].as_u64().unwrap() > 1000, "{listing}");
    let text = sandbox.run("devices").ok().stdout;
    assert!(text.contains(adapter["name"].as_str().unwrap()), "{text}");
}

#[test]
fn a_headless_run_has_no_noise_from_the_driver() {
    let sandbox = Sandbox::with(&[("a", "x y\ny z\n")]);
    for line in ["devices", "align a a --backend gpu", "classes a --backend gpu --iters 8"] {
        let run: Run = sandbox.command(line).env_remove("XDG_RUNTIME_DIR").output().unwrap().into();
        assert!(!run.ok().stderr.contains("XDG"), "{line}");
    }
}

#[test]
fn without_an_adapter_both_commands_show_the_cpu() {
    let sandbox = Sandbox::with(&[]);
    let text = without_adapters(&sandbox, "devices").ok().stdout;
    assert!(text.starts_with("CPU") && text.contains("No GPU adapter"), "{text}");
    let table = without_adapters(&sandbox, "bench --sizes 40").ends(0, &["only the CPU"]).stdout;
    assert!(table.contains("gpu: none") && table.contains("whole solve"), "{table}");
}

#[test]
fn bench_times_both_backends_and_finds_that_they_agree() {
    let record = Sandbox::with(&[]).run("bench --sizes 24 --json").json();
    let (adapter, size) = (&record["adapter"], &record["sizes"][0]);
    assert_eq!(adapter["software"], adapter["kind"] == "software");
    assert_eq!(size["agree"], true, "{record}");
    for side in [&size["cpu"], &size["gpu"]] {
        for step in ["likelihood", "messages", "sparse"] {
            assert!(side["step_seconds"][step].as_f64().unwrap() > 0.0, "{record}");
        }
        assert!(side["stage_seconds"]["anneal"].as_f64().unwrap() > 0.0, "{record}");
        assert!(side["edge_correctness"].as_f64().unwrap() > 0.9, "{record}");
    }
    assert!(record["copy_bytes_per_second"].as_f64().unwrap() > 0.0, "{record}");
    let kernels = size["kernels"].as_array().unwrap();
    for name in ["dual_map", "subgradient", "propagate_rows"] {
        let kernel = kernels.iter().find(|kernel| kernel["name"] == name).expect(name);
        assert!(kernel["dispatches"].as_u64() > Some(1), "{kernel}");
        assert!(kernel["bytes_per_second"].as_f64() > Some(0.0), "{kernel}");
    }
    let runs = kernels.iter().find(|kernel| kernel["name"] == "edits/anneal").unwrap();
    assert!(runs["seconds"].as_f64() > Some(0.0), "{runs}");
}

#[test]
fn bench_keeps_the_speeds_of_a_size_that_is_large_enough() {
    let sandbox = Sandbox::with(&[]);
    let adapter = || sandbox.run("devices --json").json()["adapters"][0].clone();
    let size = if adapter()["software"] == true { 64 } else { 2000 };
    sandbox.run("bench --sizes 16").ok();
    assert!(adapter()["speeds"].is_null());
    sandbox.run(&format!("bench --sizes {size}")).ends(0, &["kept the speeds", "speeds.tsv"]);
    let speeds = &adapter()["speeds"];
    assert!(
        ["dense", "sparse", "propagation"].iter().all(|kind| speeds[kind].is_f64()),
        "{speeds}"
    );
}

#[test]
fn bench_refuses_bad_flags() {
    let sandbox = Sandbox::with(&[]);
    sandbox.run("bench --sizes 1").ends(2, &["--sizes"]);
    sandbox.run("bench --adapter no-such-card").ends(2, &["no-such-card", "--adapter"]);
}
