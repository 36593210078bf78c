//! The paper's two baselines, under its protocol of 20% added edges.

use crate::support::{Sandbox, data};

const DRAWS: u32 = 10;

fn mean_edge_correctness(file: &str, method: &str) -> f64 {
    let sandbox = Sandbox::with(&[]);
    std::fs::copy(data(&format!("graphs/{file}")), sandbox.path(file)).unwrap();
    let draw = |seed| {
        let run = |line: String| sandbox.run(&format!("{line} --unweighted --undirected")).ok();
        run(format!("perturb {file} --add 0.2 --remove 0 --seed {seed} -o b.txt --truth t.txt"));
        run(format!("align {file} b.txt --relax {method} --refine none -o m.tsv"));
        run(format!("score {file} b.txt m.tsv --json")).json()["edge_correctness"].as_f64().unwrap()
    };
    (0..DRAWS).map(draw).sum::<f64>() / f64::from(DRAWS)
}

#[test]
#[ignore = "needs SOFTMATCH_DATA"]
fn the_spectral_method_reproduces_the_papers_column() {
    for (file, paper) in [("lesmis.txt", 0.40), ("terrorist.gml", 0.39), ("polbooks.gml", 0.21)] {
        let ours = mean_edge_correctness(file, "spectral");
        // The paper gives a spread of up to 0.06 a draw, so this is four standard errors.
        assert!((ours - paper).abs() < 0.08, "{file}: {ours}");
    }
}

#[test]
#[ignore = "needs SOFTMATCH_DATA"]
fn convex_frank_wolfe_conserves_nearly_every_edge() {
    for file in ["lesmis.txt", "terrorist.gml", "polbooks.gml"] {
        let ours = mean_edge_correctness(file, "fw-c");
        assert!(ours > 0.96, "{file}: {ours}");
    }
}
