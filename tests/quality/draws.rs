//! Seeded random graphs, noisy copies of them, and the grading of a result.
//! The quality benchmark uses this file too.

use std::collections::BTreeSet;
use std::path::PathBuf;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use softmatch::internals::{edges, perturb};
use softmatch::{Alignment, Graph, ReadOptions, read_graph, score};

pub fn rng(seed: u64) -> rand::rngs::Xoshiro256PlusPlus {
    SeedableRng::seed_from_u64(seed)
}

/// An unweighted, undirected graph without loops.
pub fn simple(size: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Graph {
    let edges = edges.into_iter().filter(|(u, v)| u != v);
    Graph::undirected(size, edges.map(|(u, v)| (u, v, 1.0))).unwrap()
}

/// The graph of the pairs `u < v` that `joined` accepts.
pub fn by_rule(size: usize, mut joined: impl FnMut(usize, usize) -> bool) -> Graph {
    simple(size, (0..size).flat_map(|v| (0..v).map(move |u| (u, v))).filter(|&(u, v)| joined(u, v)))
}

/// Erdős and Rényi's graph.
pub fn random(size: usize, degree: f64, seed: u64) -> Graph {
    let mut rng = rng(seed);
    by_rule(size, |_, _| rng.random_bool(degree / size as f64))
}

/// Watts and Strogatz's ring, with a tenth of its edges rewired.
pub fn small_world(size: usize, degree: usize, seed: u64) -> Graph {
    let mut rng = rng(seed);
    let ring = (0..size).flat_map(|u| (1..=degree / 2).map(move |step| (u, (u + step) % size)));
    simple(
        size,
        ring.map(|(u, v)| (u, if rng.random_bool(0.1) { rng.random_range(0..size) } else { v })),
    )
}

/// Points in the unit square, joined if they are close.
pub fn geometric(size: usize, degree: f64, seed: u64) -> Graph {
    let mut rng = rng(seed);
    let points: Vec<[f64; 2]> = (0..size).map(|_| rng.random()).collect();
    let radius = (degree / std::f64::consts::PI / size as f64).sqrt();
    by_rule(size, |u, v| (points[u][0] - points[v][0]).hypot(points[u][1] - points[v][1]) < radius)
}

/// Equal blocks, with ten edges a vertex inside them and two between.
pub fn blocks(size: usize, count: usize, seed: u64) -> Graph {
    let mut rng = rng(seed);
    let chances = [10.0 * count as f64 / size as f64, 2.0 / size as f64];
    by_rule(size, |u, v| rng.random_bool(chances[usize::from(u % count != v % count)]))
}

/// Barabási and Albert's graph.
pub fn power_law(size: usize, edges_each: usize, seed: u64) -> Graph {
    let mut rng = rng(seed);
    let mut edges: Vec<(usize, usize)> = (0..edges_each).map(|u| (u, edges_each)).collect();
    for new in edges_each + 1..size {
        let mut targets = BTreeSet::new();
        while targets.len() < edges_each {
            let &(u, v) = edges.choose(&mut rng).unwrap();
            targets.insert(if rng.random() { u } else { v });
        }
        edges.extend(targets.into_iter().map(|old| (old, new)));
    }
    simple(size, edges)
}

/// A file of the public data sets.
pub fn data(path: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("SOFTMATCH_DATA").expect("set SOFTMATCH_DATA")).join(path)
}

/// A public graph without its weights, loops and direction.
pub fn real(path: &str) -> Graph {
    let graph = read_graph(data(path), &ReadOptions::default()).unwrap().graph;
    simple(graph.vertex_count(), edges(&graph).into_iter().map(|(u, v, _)| (u, v)))
}

/// Each QAPLIB instance as a name, the graphs `F` and `max(D) - D`, and a function that gives a
/// result's cost as a multiple of the best known.
pub fn qaplib() -> Vec<(String, Graph, Graph, impl Fn(&Alignment) -> f64)> {
    let numbers = |path: PathBuf| -> Vec<f64> {
        let text = std::fs::read_to_string(path).unwrap().replace(',', " ");
        text.split_whitespace().map(|word| word.parse().unwrap()).collect()
    };
    let files = std::fs::read_dir(data("qaplib")).unwrap().map(|file| file.unwrap().path());
    let files: BTreeSet<_> = files.map(|path| path.with_extension("")).collect();
    let instance = |path: PathBuf| {
        let (all, best) =
            (numbers(path.with_extension("dat")), numbers(path.with_extension("sln"))[1]);
        let n = all[0] as usize;
        let (flows, distances) = (all[1..][..n * n].to_vec(), all[1 + n * n..].to_vec());
        let longest = distances.iter().copied().fold(0.0, f64::max);
        let graph = |weight: &dyn Fn(usize) -> f64| {
            Graph::directed(n, (0..n * n).map(|at| (at / n, at % n, weight(at)))).unwrap()
        };
        let (a, b) = (graph(&|at| flows[at]), graph(&|at| longest - distances[at]));
        let cost = move |found: &Alignment| {
            let place = |i: usize| found.partners[i].unwrap();
            (0..n * n)
                .map(|at| flows[at] * distances[place(at / n) * n + place(at % n)])
                .sum::<f64>()
                / best
        };
        (path.file_name().unwrap().to_string_lossy().into_owned(), a, b, cost)
    };
    files.into_iter().map(instance).collect()
}

/// Two graphs and the planted matching.
pub struct Draw {
    pub a: Graph,
    pub b: Graph,
    /// For each vertex of A in order, its pair.
    pub truth: Vec<(usize, usize)>,
}

impl Draw {
    /// `a` and a shuffled copy, with these shares of the edges removed and added.
    pub fn new(a: Graph, remove: f64, add: f64, seed: u64) -> Self {
        let copy = perturb(&a, add, remove, seed).unwrap();
        Self { a, b: copy.graph, truth: copy.truth }
    }

    /// Cuts A down to a random share of its vertices.
    pub fn keep(mut self, share: f64, seed: u64) -> Self {
        let size = self.truth.len();
        self.truth.shuffle(&mut rng(seed));
        self.truth.truncate((share * size as f64).round() as usize);
        let mut place = vec![None; size];
        for (new, pair) in self.truth.iter_mut().enumerate() {
            place[std::mem::replace(&mut pair.0, new)] = Some(new);
        }
        let kept = edges(&self.a).into_iter().filter_map(|(u, v, _)| Some((place[u]?, place[v]?)));
        Self { a: simple(self.truth.len(), kept), ..self }
    }

    /// The edge correctness of the planted matching.
    pub fn planted(&self) -> f64 {
        score(&self.a, &self.b, &self.truth).unwrap().edge_correctness
    }

    /// Each match's confidence, and whether it is right.
    pub fn verdicts(&self, found: &Alignment) -> Vec<(f64, bool)> {
        found
            .pairs()
            .into_iter()
            .map(|(i, j)| (found.confidence[i], self.truth[i].1 == j))
            .collect()
    }

    pub fn accuracy(&self, found: &Alignment) -> f64 {
        self.verdicts(found).iter().filter(|verdict| verdict.1).count() as f64
            / self.truth.len() as f64
    }
}

/// The expected calibration error over ten bins, and the share of right matches in the top bin.
pub fn calibration(verdicts: &[(f64, bool)]) -> (f64, f64) {
    let mut bins = [[0.0; 3]; 10];
    for &(confidence, right) in verdicts {
        let [count, expected, seen] = &mut bins[((confidence * 10.0) as usize).min(9)];
        (*count, *expected, *seen) =
            (*count + 1.0, *expected + confidence, *seen + f64::from(right));
    }
    let error: f64 = bins.iter().map(|[_, expected, seen]| (expected - seen).abs()).sum();
    (error / verdicts.len() as f64, bins[9][2] / bins[9][0])
}
