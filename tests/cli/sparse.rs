//! `align --mode sparse`, on graphs that are larger than its dense core.

#[path = "../../benches/scale/families.rs"]
mod families;

use std::collections::HashSet;

use families::{Edge, Rng, erdos_renyi, geometric, power_law, shuffled_lines};
use rand::{RngExt, SeedableRng};
use serde_json::Value;

use crate::support::{Sandbox, data};

const SIZE: usize = 2000;

/// A folder with `a.txt`, its copy `b.txt` under the flags `noise`, and `truth.txt`.
fn pair_of_lines(lines: &[String], noise: &str) -> Sandbox {
    let sandbox = Sandbox::with(&[("a.txt", &lines.join("\n"))]);
    sandbox.run(&format!("perturb a.txt {noise} -o b.txt --truth truth.txt")).ok();
    sandbox
}

fn pair(edges: &[Edge], noise: &str) -> Sandbox {
    pair_of_lines(&shuffled_lines(edges), noise)
}

/// The report and the matching of a sparse solve.
struct Outcome {
    report: Value,
    matching: String,
}

impl Outcome {
    fn of(sandbox: &Sandbox, flags: &str) -> Self {
        let line = "align a.txt b.txt --mode sparse --truth truth.txt --report report.json";
        let matching = sandbox.run(&format!("{line} {flags}")).ok().stdout;
        Self { report: serde_json::from_str(&sandbox.read("report.json")).unwrap(), matching }
    }

    #[track_caller]
    fn reaches(self, edge_correctness: f64, accuracy: f64) -> Self {
        let metrics = &self.report["metrics"];
        let at_least = |key: &str, least: f64| metrics[key].as_f64().unwrap() >= least;
        assert!(
            at_least("edge_correctness", edge_correctness) && at_least("accuracy", accuracy),
            "{metrics}"
        );
        self
    }

    /// Each match, as the two names and the confidence.
    fn matches(&self) -> impl Iterator<Item = (&str, &str, f64)> {
        self.matching.lines().skip(1).filter_map(|line| {
            let cells: Vec<&str> = line.split('\t').collect();
            cells
                .iter()
                .all(|cell| !cell.is_empty())
                .then(|| (cells[0], cells[1], cells[2].parse().unwrap()))
        })
    }

    #[track_caller]
    fn is_doubted(&self, warning: &str) {
        assert!(
            self.report["warnings"].to_string().contains(warning),
            "{}",
            self.report["warnings"]
        );
        assert!(self.matches().all(|(.., confidence)| confidence < 0.5));
    }
}

/// The true pairs.
fn truth(sandbox: &Sandbox) -> Vec<(String, String)> {
    let text = sandbox.read("truth.txt");
    let pairs = text.lines().filter_map(|line| line.split_once('\t')).filter(|pair| pair.0 != "a");
    pairs.map(|(a, b)| (a.into(), b.into())).collect()
}

fn two_columns(pairs: &[(String, String)]) -> String {
    pairs.iter().map(|(a, b)| format!("{a} {b}\n")).collect()
}

/// So much noise on a graph without hubs that no nucleus can be found.
fn blurred() -> Sandbox {
    pair(&erdos_renyi(SIZE, 1), "--remove 0.25 --add 0.25")
}

#[test]
fn a_graph_with_hubs_is_matched_surely() {
    let sandbox = pair(&power_law(4000, 1), "--remove 0.1 --add 0.1");
    let outcome = Outcome::of(&sandbox, "").reaches(0.895, 0.99);
    assert_eq!(outcome.report["warnings"], Value::Array(Vec::new()));
    let truth: HashSet<_> = truth(&sandbox).into_iter().collect();
    let sure = outcome.matches().filter(|&(.., confidence)| confidence >= 0.9);
    let right: Vec<bool> = sure.map(|(a, b, _)| truth.contains(&(a.into(), b.into()))).collect();
    assert!(right.len() > 3800 && right.iter().filter(|&&right| !right).count() < 20);
}

#[test]
fn graphs_without_hubs_are_matched_too() {
    for (edges, accuracy) in [(erdos_renyi(SIZE, 1), 0.99), (geometric(SIZE, 1), 0.85)] {
        let outcome = Outcome::of(&pair(&edges, "--remove 0.05 --add 0.05"), "");
        outcome.reaches(0.94, accuracy);
    }
}

#[test]
fn most_of_a_hundred_components_get_a_nucleus() {
    let component =
        |c: usize| geometric(40, c as u64).into_iter().map(move |(u, v)| (u + 40 * c, v + 40 * c));
    let edges: Vec<Edge> = (0..100).flat_map(component).collect();
    Outcome::of(&pair(&edges, "--remove 0.02 --add 0"), "").reaches(0.92, 0.8);
}

#[test]
fn the_leaves_of_a_huge_hub_all_find_partners() {
    let mut edges = erdos_renyi(SIZE, 1);
    edges.extend((SIZE..30_000).map(|leaf| (leaf % 2, leaf)));
    Outcome::of(&pair(&edges, "--remove 0.02 --add 0"), "").reaches(0.975, 0.06);
}

#[test]
fn a_part_is_found_in_the_whole_either_way_round() {
    let sandbox = pair(&erdos_renyi(SIZE, 1), "--remove 0 --add 0");
    let is_kept = |name: &str| !name.parse::<usize>().unwrap().is_multiple_of(10);
    let whole = sandbox.read("a.txt");
    let part: Vec<&str> = whole.lines().filter(|line| line.split(' ').all(is_kept)).collect();
    sandbox.write("a.txt", part.join("\n"));
    let present: HashSet<&str> = part.iter().flat_map(|line| line.split(' ')).collect();
    let mut pairs = truth(&sandbox);
    pairs.retain(|pair| present.contains(&*pair.0));
    sandbox.write("truth.txt", two_columns(&pairs));
    Outcome::of(&sandbox, "").reaches(0.995, 0.99);

    sandbox.write("a.txt", sandbox.read("b.txt"));
    sandbox.write("b.txt", part.join("\n"));
    sandbox
        .write("truth.txt", two_columns(&Vec::from_iter(pairs.into_iter().map(|(a, b)| (b, a)))));
    Outcome::of(&sandbox, "").reaches(0.79, 0.99);
}

/// A ring on which each vertex is joined to the next three. Its shape says nothing.
fn ring() -> Vec<String> {
    shuffled_lines(&Vec::from_iter((0..800).flat_map(|u| (1..=3).map(move |d| (u, (u + d) % 800)))))
}

#[test]
fn weights_tell_apart_what_the_shape_does_not() {
    let mut rng = Rng::seed_from_u64(1);
    let weigh = |line: &String| format!("{line} {}", rng.random_range(1.0..10.0));
    let weighted: Vec<String> = ring().iter().map(weigh).collect();
    Outcome::of(&pair_of_lines(&weighted, "--remove 0.02 --add 0"), "").reaches(0.97, 0.98);
}

#[test]
fn arcs_are_matched_with_their_direction() {
    let directed = pair(&erdos_renyi(SIZE, 1), "--directed --remove 0.05 --add 0.05");
    Outcome::of(&directed, "--directed").reaches(0.945, 0.99);
}

#[test]
fn a_matching_of_lattices_is_not_trusted() {
    let across = (0..900).filter(|u| u % 30 < 29).map(|u| (u, u + 1));
    let grid: Vec<Edge> = across.chain((30..900).map(|u| (u - 30, u))).collect();
    Outcome::of(&pair(&grid, "--remove 0.02 --add 0"), "").is_doubted("nearly as well");
}

#[test]
fn where_nothing_takes_it_says_so() {
    let sandbox = pair(&erdos_renyi(500, 1), "--remove 1 --add 1");
    Outcome::of(&sandbox, "").is_doubted("no better than unrelated graphs");
}

#[test]
fn seeds_start_the_growth_and_are_kept_even_if_wrong() {
    let sandbox = blurred();
    let mut seeds = truth(&sandbox)[..200].to_vec();
    (seeds[0].1, seeds[1].1) = (seeds[1].1.clone(), seeds[0].1.clone());
    sandbox.write("seeds.txt", two_columns(&seeds));
    let outcome = Outcome::of(&sandbox, "--seeds seeds.txt").reaches(0.74, 0.97);
    let found: HashSet<_> = outcome.matches().map(|(a, b, _)| (a, b)).collect();
    assert!(seeds.iter().all(|(a, b)| found.contains(&(&**a, &**b))));
}

#[test]
fn a_vague_similarity_starts_the_growth() {
    let sandbox = blurred();
    let pairs = truth(&sandbox);
    let guesses =
        |at: usize| [0, 500, 1000].map(|off| format!("{} {} 1\n", pairs[at].0, pairs[at + off].1));
    sandbox.write("similarity.txt", (0..500).flat_map(guesses).collect::<String>());
    Outcome::of(&sandbox, "--similarity similarity.txt").reaches(0.74, 0.97);
}

#[test]
fn a_start_that_is_half_wrong_is_put_right() {
    let sandbox = blurred();
    let mut start = truth(&sandbox);
    (0..SIZE / 4).for_each(|at| {
        (start[at].1, start[at + SIZE / 4].1) =
            (start[at + SIZE / 4].1.clone(), start[at].1.clone())
    });
    sandbox.write("start.txt", two_columns(&start));
    Outcome::of(&sandbox, "--init start.txt --refine anneal").reaches(0.73, 0.95);
}

#[test]
fn threads_do_not_change_the_result() {
    let sandbox = pair(&geometric(1200, 2), "--remove 0.05 --add 0.05");
    let [one, three] =
        [1, 3].map(|n| Outcome::of(&sandbox, &format!("--restarts 2 --threads {n}")));
    assert!(one.matching == three.matching);
}

#[test]
fn steps_and_time_can_be_limited() {
    let sandbox = pair(&erdos_renyi(600, 1), "--remove 0.05 --add 0.05");
    let first_growth = |flags: &str| {
        let report = Outcome::of(&sandbox, &format!("--refine anneal {flags}")).report;
        let mut stages = report["stages"].as_array().unwrap().iter();
        stages.find(|stage| stage["name"] == "grow").unwrap()["curve"].as_array().unwrap().len()
    };
    assert!(first_growth("--refine-iters 2") < first_growth(""));
    let late = Outcome::of(&sandbox, "--time-limit 0.000001");
    late.is_doubted("time limit");
}

#[test]
fn the_soft_matrix_is_sparse_and_the_pictures_are_drawn() {
    // Smaller than the core, and larger.
    for size in [100, SIZE] {
        let sandbox = pair(&erdos_renyi(size, 1), "--remove 0.02 --add 0");
        sandbox
            .run("align a.txt b.txt --mode sparse --soft s.npz --heatmap h.png --report r.html")
            .ok();
        assert!(std::fs::read(sandbox.path("h.png")).unwrap().starts_with(b"\x89PNG"));
        assert!(sandbox.read("r.html").contains("sparse"));

        let [a, b] = ["a.txt", "b.txt"].map(|name| {
            softmatch::read_graph(sandbox.path(name), &Default::default()).unwrap().graph
        });
        let mut settings = softmatch::Settings::default();
        (settings.mode, settings.keep_soft) = (softmatch::Mode::Sparse, true);
        let alignment = softmatch::align(&a, &b, &settings).unwrap();
        let soft = alignment.soft.as_ref().unwrap();
        assert!(soft.as_dense().is_none() && soft.shape() == (a.vertex_count(), b.vertex_count()));
        let total = |i: usize| soft.row(i).map(|(_, weight)| weight).sum::<f32>();
        assert!((0..a.vertex_count()).all(|i| soft.row(i).count() <= 8 && total(i) < 1.001));
        let leads =
            |&(i, j): &(usize, usize)| soft.row(i).any(|(column, w)| column == j && w > 0.5);
        assert!(alignment.pairs().into_iter().filter(leads).count() > size * 95 / 100);
    }
}

#[test]
#[ignore = "needs SOFTMATCH_DATA"]
fn public_pairs_reach_their_targets() {
    let targets = [
        ("facebook", 0.88, 0.85),
        ("chameleon", 0.97, 0.45),
        ("japanesebook", 0.97, 0.63),
        ("flights", 0.97, 0.72),
    ];
    for (name, edge_correctness, accuracy) in targets {
        let sandbox = Sandbox::with(&[]);
        for file in ["a.txt", "b.txt", "truth.txt"] {
            sandbox.write(file, std::fs::read(data(&format!("pairs/{name}/{file}"))).unwrap());
        }
        Outcome::of(&sandbox, "").reaches(edge_correctness, accuracy);
    }
}
