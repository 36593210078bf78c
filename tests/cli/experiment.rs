//! `softmatch experiment`, and through it the paper's own method.

use std::collections::BTreeMap;

use crate::align::lesmis;
use crate::support::{Sandbox, data};

/// The edge correctness of each draw in `e.csv`, under the key `graph add method`.
fn draws(sandbox: &Sandbox) -> BTreeMap<String, Vec<f64>> {
    let mut draws = BTreeMap::<_, Vec<_>>::new();
    for row in csv::Reader::from_path(sandbox.path("e.csv")).unwrap().records() {
        let row = row.unwrap();
        let key = format!("{} {} {}", &row[0], &row[1], &row[3]);
        draws.entry(key).or_default().push(row[5].parse().unwrap());
    }
    draws
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

#[test]
fn the_table_the_csv_and_the_plot_agree() {
    let sandbox = lesmis();
    sandbox.write("<&>.txt", sandbox.read("a.txt"));
    let flags = "--add 0,0.3 --draws 4 --iters 20 --csv e.csv --plot e.svg";
    let table = sandbox.run(&format!("experiment <&>.txt {flags}")).ok().stdout;
    let draws = draws(&sandbox);
    assert_eq!(draws.len(), 2 * 6);
    assert_eq!(draws["<&> 0 default"], [1.0; 4]);
    let noisy = &draws["<&> 0.3 nwda"];
    let spread = ndarray::aview1(noisy).std(1.0);
    assert!(spread > 0.0, "the draws must differ");
    assert!(table.contains(&format!("{:.3} ± {spread:.3}", mean(noisy))), "{table}");

    let plot = sandbox.read("e.svg");
    let mut reader = quick_xml::Reader::from_str(&plot);
    while reader.read_event().unwrap() != quick_xml::events::Event::Eof {}
    // Each method has a line, a sample of it in the legend, and a mark for each level of noise.
    assert_eq!(
        (plot.matches("stroke-width=\"2\"").count(), plot.matches("<circle").count()),
        (12, 12)
    );
    assert!(plot.contains("\n&lt;&amp;&gt;\n") && plot.contains("\nnwda+fw\n"));
}

#[test]
fn a_column_does_not_depend_on_the_others_or_on_the_threads() {
    let sandbox = lesmis();
    let column = |flags: &str| {
        sandbox.run(&format!("experiment a.txt --draws 3 --iters 20 --csv e.csv {flags}")).ok();
        draws(&sandbox).remove("a 0.2 s-nwda+fw").unwrap()
    };
    let alone = column("--methods s-nwda+fw --threads 1");
    assert_eq!(alone, column("--methods s-nwda+fw,spectral,s-nwda --threads 2"));
    assert_ne!(alone, column("--methods s-nwda+fw --seed 1"));
}

#[test]
fn graphs_are_simplified_and_large_ones_get_the_sampled_method() {
    let edges = (0..70).flat_map(|i| (0..i).map(move |k| format!("{i} {k} {}\n", 1 + k % 3)));
    let sandbox = Sandbox::with(&[("g.txt", &(edges.collect::<String>() + "x y 1\n0 0 1\n"))]);
    let run =
        |flags| sandbox.run(&format!("experiment g.txt --draws 1 --iters 2 {flags}")).ok().stdout;
    let table = run("");
    assert!(table.contains("70 vertices, 2415 edges") && table.contains(" s-nwda+fw "), "{table}");
    assert!(!table.contains("fw-c"), "{table}");
    assert!(run("--all-components --methods spectral").contains("72 vertices, 2416 edges"));
}

#[test]
fn bad_flags_are_named() {
    let sandbox = lesmis();
    for flags in ["--methods nwda+best", "--add -0.1", "--remove 2", "--draws 0", "--plot e.png"] {
        let flag = flags.split(' ').next().unwrap();
        sandbox.run(&format!("experiment a.txt {flags}")).ends(2, &[flag]);
    }
    sandbox.run("experiment a.txt --add 0,1 --remove 0,0.1,0.2").ends(2, &["--add and --remove"]);
}

#[test]
#[ignore = "needs SOFTMATCH_DATA"]
fn nwda_reaches_the_papers_figures_on_the_small_graphs() {
    let sandbox = Sandbox::with(&[]);
    let files = ["terrorist.gml", "lesmis.txt", "polbooks.gml"];
    let mut command = sandbox.command("experiment --methods nwda,nwda+fw --draws 10 --csv e.csv");
    command.args(files.map(|file| data(&format!("graphs/{file}"))));
    assert!(command.output().unwrap().status.success());
    let draws = draws(&sandbox);
    for (graph, plain, refined) in
        [("terrorist", 0.59, 0.84), ("lesmis", 0.57, 0.87), ("polbooks", 0.31, 0.79)]
    {
        let ours = |method: &str| mean(&draws[&format!("{graph} 0.2 {method}")]);
        assert!(ours("nwda") >= plain - 0.08, "{graph}: {}", ours("nwda"));
        assert!(ours("nwda+fw") >= refined, "{graph}: {}", ours("nwda+fw"));
    }
}

#[test]
#[ignore = "needs SOFTMATCH_DATA"]
fn sampled_nwda_and_frank_wolfe_align_polblogs() {
    let sandbox = Sandbox::with(&[]);
    let flags = "--relax s-nwda --refine fw --iters 200 --backend cpu --report r.json";
    let mut command = sandbox.command(&format!("align {flags}"));
    command.args([data("pairs/polblogs/a.txt"), data("pairs/polblogs/b.txt")]);
    assert!(command.output().unwrap().status.success());
    let report: serde_json::Value = serde_json::from_str(&sandbox.read("r.json")).unwrap();
    assert!(report["metrics"]["edge_correctness"].as_f64().unwrap() >= 0.80, "{report}");
}
