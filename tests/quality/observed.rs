//! Pairs in which both graphs are noisy, partial observations, and the grading of confidences on
//! them. The quality benchmark uses this file too.

use rand::RngExt;
use rand::seq::SliceRandom;
use softmatch::internals::edges;
use softmatch::{Alignment, Graph};

use crate::draws::{by_rule, random, rng, simple};

/// Two observations of one graph, and the true pairs of the vertices that both have.
pub struct Observed {
    pub a: Graph,
    pub b: Graph,
    pub truth: Vec<(usize, usize)>,
}

impl Observed {
    /// Each keeps these shares of the edges and of the vertices of `whole`, in an order of its own.
    pub fn new(whole: &Graph, edges_kept: f64, vertices_kept: f64, seed: u64) -> Self {
        Self::of([whole; 2], edges_kept, vertices_kept, seed)
    }

    /// The same of two graphs on the same vertices.
    pub fn of(wholes: [&Graph; 2], edges_kept: f64, vertices_kept: f64, seed: u64) -> Self {
        let rng = &mut rng(seed + 1000);
        let [(a, in_a), (b, in_b)] = wholes.map(|whole| {
            let mut order: Vec<usize> = (0..whole.vertex_count()).collect();
            order.shuffle(rng);
            order.truncate((vertices_kept * order.len() as f64).round() as usize);
            let mut place = vec![None; whole.vertex_count()];
            order.iter().enumerate().for_each(|(new, &old)| place[old] = Some(new));
            let seen = edges(whole).into_iter().filter(|_| rng.random_bool(edges_kept));
            let kept = seen.filter_map(|(u, v, weight)| Some((place[u]?, place[v]?, weight)));
            (Graph::undirected(order.len(), kept).unwrap(), place)
        });
        let truth = in_a.into_iter().zip(in_b).filter_map(|(i, j)| i.zip(j)).collect();
        Self { a, b, truth }
    }

    /// The confidence of each vertex that has a true partner, and whether it got that one.
    pub fn verdicts(&self, found: &Alignment) -> Vec<(f64, bool)> {
        let verdict =
            |&(i, j): &(usize, usize)| (found.confidence[i], found.partners[i] == Some(j));
        self.truth.iter().map(verdict).collect()
    }
}

/// What some matches claim, and what holds.
#[derive(Debug)]
pub struct Grade {
    pub accuracy: f64,
    pub claimed: f64,
    /// Those of confidence 0.9 or more, and the right ones among them.
    pub sure: usize,
    pub sure_and_right: usize,
}

impl Grade {
    pub fn of(verdicts: &[(f64, bool)]) -> Self {
        let mean = |value: fn(&(f64, bool)) -> f64| {
            verdicts.iter().map(value).sum::<f64>() / verdicts.len() as f64
        };
        let sure = verdicts.iter().filter(|verdict| verdict.0 >= 0.9);
        Self {
            accuracy: mean(|verdict| verdict.1.into()),
            claimed: mean(|verdict| verdict.0),
            sure: sure.clone().count(),
            sure_and_right: sure.filter(|verdict| verdict.1).count(),
        }
    }

    /// Whether nine in ten sure matches are right, and the mean confidence is near the accuracy.
    pub fn is_honest(&self) -> bool {
        (self.sure < 10 || 10 * self.sure_and_right >= 9 * self.sure)
            && (self.claimed - self.accuracy).abs() <= 0.15
    }
}

/// A random graph and its mirror image, with mirrored edges between them.
pub fn mirrored(half: usize, degree: f64, seed: u64) -> Graph {
    let (within, across) =
        (edges(&random(half, degree, seed)), edges(&random(half, 1.0, seed + 1)));
    let within = within.into_iter().flat_map(|(u, v, _)| [(u, v), (u + half, v + half)]);
    let across = across.into_iter().flat_map(|(u, v, _)| [(u, v + half), (u + half, v)]);
    simple(2 * half, within.chain(across))
}

/// A ring on which each vertex is joined to the next three.
pub fn ring(size: usize) -> Graph {
    by_rule(size, |u, v| (v - u).min(size + u - v) <= 3)
}

pub fn grid(side: usize) -> Graph {
    by_rule(side * side, |u, v| v - u == side || (v - u == 1 && v % side != 0))
}

/// Equal communities with this density inside, and two edges a vertex between.
pub fn communities(count: usize, size: usize, density: f64, seed: u64) -> Graph {
    let (mut rng, between) = (rng(seed), 2.0 / (count * size) as f64);
    by_rule(count * size, |u, v| {
        rng.random_bool(if u / size == v / size { density } else { between })
    })
}

/// Two correlation matrices of `samples` measurements each, of five like modules of `size` variables.
pub fn correlations(size: usize, samples: usize, seed: u64) -> Observed {
    let rng = &mut rng(seed);
    let loadings: Vec<f64> = (0..5 * size).map(|_| rng.random_range(0.5..1.5)).collect();
    let mut noise = || (0..samples).map(|_| rng.random_range(-1.0..1.0)).collect::<Vec<f64>>();
    let [a, b] = [(); 2].map(|()| {
        let modules: Vec<Vec<f64>> = (0..5).map(|_| noise()).collect();
        let series = |(v, loading): (usize, &f64)| -> Vec<f64> {
            noise()
                .iter()
                .zip(&modules[v / size])
                .map(|(own, shared)| own + loading * shared)
                .collect()
        };
        let series: Vec<Vec<f64>> = loadings.iter().enumerate().map(series).collect();
        let dot =
            |u: usize, v: usize| series[u].iter().zip(&series[v]).map(|(x, y)| x * y).sum::<f64>();
        let pairs = (0..5 * size).flat_map(|v| (0..v).map(move |u| (u, v)));
        Graph::undirected(
            5 * size,
            pairs.map(|(u, v)| (u, v, dot(u, v) / (dot(u, u) * dot(v, v)).sqrt())),
        )
        .unwrap()
    });
    Observed::of([&a, &b], 1.0, 1.0, seed)
}
