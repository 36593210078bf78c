//! `softmatch perturb`.

use crate::support::Sandbox;

fn ring(size: usize) -> String {
    (0..size).map(|i| format!("{i} {}\n", (i + 1) % size)).collect()
}

#[test]
fn the_truth_conserves_every_edge_that_was_not_removed() {
    let sandbox = Sandbox::with(&[("a", &ring(100))]);
    sandbox
        .run("perturb a --add 0.3 --remove 0.1 -o b --truth t")
        .ends(0, &["30 added, 10 removed"]);
    assert_eq!(sandbox.run("info b --json").json()["edges"], 120);
    let measures = sandbox.run("score a b t --json").json();
    assert_eq!((&measures["matched"], &measures["conserved_edges"]), (&100.into(), &90.into()));
}

#[test]
fn the_seed_decides_the_output() {
    let sandbox = Sandbox::with(&[("a", &ring(30))]);
    let output = |seed| sandbox.run(&format!("perturb a --seed {seed}")).ok().stdout;
    assert_eq!(output(1), output(1));
    assert_ne!(output(1), output(2));
}

#[test]
fn a_copy_without_noise_reads_back_as_the_same_graph() {
    let text = "source,target,weight,type\n=x,\"a\tb\",1500000000,Directed\n\
                \"#c\",=x,1600000000,Directed\n=x,=x,1700000000,Directed\nalone\n";
    let sandbox = Sandbox::with(&[("a", text)]);
    for (b, truth) in [("b.txt", "t.txt"), ("b.csv", "t.csv")] {
        sandbox.run(&format!("perturb a --add 0 -o {b} --truth {truth}")).ok();
        let info = |file| sandbox.run(&format!("info {file} --json")).json();
        assert_eq!(info(b), info("a"));
        let measures = sandbox.run(&format!("score a {b} {truth} --json")).json();
        assert_eq!((&measures["matched"], &measures["disagreement"]), (&4.into(), &0.0.into()));
    }
    assert!(sandbox.read("t.csv").contains("\n\"'=x\","));
}

#[test]
fn impossible_requests_are_explained() {
    let sandbox = Sandbox::with(&[("a", &ring(3))]);
    sandbox.run("perturb a --add 1").ends(0, &["no room for 3"]);
    sandbox.run("perturb a --remove 1.5").ends(2, &["--remove"]);
    sandbox.run("perturb a --add -1").ends(2, &["--add"]);
    sandbox.run("perturb a -o b.gml").ends(2, &["b.gml", ".tsv or .csv"]);
}
