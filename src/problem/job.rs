//! The way from the caller's graphs to a [`Problem`], and back.

mod names;

use std::sync::Arc;

use ndarray::Array2;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Problem;
use super::order::Order;
use super::places::Places;
use super::relations::Labels;
use super::rules::{ANY_TYPE, Lists, Rules};
use super::traits::Traits;
use crate::alignment::Soft;
use crate::error::{Error, Result};
use crate::graph::{Csr, Graph, NONE, Side, invert, overlay, partners};
use crate::knowledge::Similarity;
use crate::random;
use crate::settings::Settings;

/// The smallest weight that the solver sees, so that the product of two is a normal f32.
const LEAST_WEIGHT: f64 = 1e-15;

/// A problem, what the caller knows about it, and how its vertices map to the caller's.
///
/// The smaller graph becomes `a`. Vertices are shuffled and then sorted by falling degree: the
/// shuffle keeps the order of a file from breaking ties, and the sort suits the caches.
pub struct Job {
    pub problem: Problem,
    /// The partner of each seeded vertex of `problem.a`, else [`NONE`].
    pub seeds: Vec<u32>,
    /// The caller's start, with the seeds in it. It may be partial.
    pub init: Option<Vec<u32>>,
    /// The caller's index of each vertex of `problem.a`, and of `problem.b`.
    origins: [Vec<u32>; 2],
}

impl Job {
    pub fn new(a: &Graph, b: &Graph, settings: &Settings) -> Result<Self> {
        let seeds = partners(a, b, &settings.seeds, "seeds")?;
        let init = partners(a, b, &settings.init, "init")?;
        let swapped = a.vertex_count() > b.vertex_count();
        let layers = std::iter::once([a, b]).chain(settings.layers.iter().map(|(a, b)| [a, b]));
        let layers: Vec<[&Graph; 2]> = layers.map(|pair| oriented(pair, swapped)).collect();
        // An arc that always comes with its reverse is one piece of evidence, not two.
        let directed = layers.as_flattened().iter().any(|graph| has_one_way_arc(graph));
        let is_given_as_arcs = layers.as_flattened().iter().any(|graph| graph.directed);
        let prepare = |side: usize, purpose: &str| {
            let graphs: Vec<&Graph> = layers.iter().map(|pair| pair[side]).collect();
            sides(&graphs, directed, random::stream(settings.seed, purpose))
        };
        let ((of_a, rows, unit_a, listed_a), (of_b, columns, unit_b, listed_b)) =
            rayon::join(|| prepare(0, "order of a"), || prepare(1, "order of b"));
        let mut layers: Vec<[Side; 2]> = of_a.into_iter().zip(of_b).map(Into::into).collect();
        let [side_a, side_b] = layers.remove(0);
        let problem = Problem::new(side_a, side_b, Csr::empty(rows.len()));
        let problem = Problem { layers, units: [unit_a, unit_b], is_swapped: swapped, ..problem };

        let mut job = Self { problem, seeds: Vec::new(), init: None, origins: [rows, columns] };
        job.add_knowledge(settings, if is_given_as_arcs { 1.0 } else { 2.0 });
        job.problem.places = settings.positions_of(a, b).and_then(|both| {
            let tables =
                [0, 1].map(|side| oriented(both, swapped)[side].picked(&job.origins[side]));
            Places::new(tables.each_ref(), settings.frame).map(Arc::new)
        });
        if let [Some(of_a), Some(of_b)] = oriented([a.relations(), b.relations()], swapped) {
            let (sides, origins) = ([&job.problem.a, &job.problem.b], &job.origins);
            let labels = Labels::of_both([of_a, of_b], sides, origins, settings.ignore_names);
            job.problem.relations = Some(Arc::new(labels));
        } else if !directed && listed_a.contains(&false) && listed_b.contains(&false) {
            job.problem.order = Some(Arc::new(Order([listed_a, listed_b])));
        }
        job.seeds = job.inward(seeds);
        job.init = (!settings.init.is_empty())
            .then(|| overlay(&job.inward(init), &job.seeds, job.origins[1].len()));
        let forbidden = |(i, &j): (usize, &u32)| {
            (j != NONE && !job.problem.rules.permits(i, j as usize)).then_some((i, j as usize))
        };
        if let Some((i, j)) = job.seeds.iter().enumerate().find_map(forbidden) {
            let (u, v) = job.original_pair(i, j);
            return Err(Error::input(format!(
                "seeds: the types or the allowed pairs forbid {:?} and {:?}; correct one of them",
                a.names[u], b.names[v]
            )));
        }
        Ok(job)
    }

    /// This job with another view of its `problem`.
    pub fn with(&self, problem: Problem) -> Self {
        let Self { seeds, init, origins, .. } = self;
        Self { problem, seeds: seeds.clone(), init: init.clone(), origins: origins.clone() }
    }

    /// The caller's matching, in the problem's numbering.
    fn inward(&self, partner: Vec<u32>) -> Vec<u32> {
        let [rows, columns] = &self.origins;
        let place = invert(columns, columns.len());
        let oriented = if self.problem.is_swapped { invert(&partner, rows.len()) } else { partner };
        rows.iter().map(|&i| *place.get(oriented[i as usize] as usize).unwrap_or(&NONE)).collect()
    }

    /// Renumbers the similarity, the arcs between the graphs, the features and the rules. What the
    /// caller counts as an edge has `arcs_per_edge`.
    fn add_knowledge(&mut self, settings: &Settings, arcs_per_edge: f64) {
        let Self { problem, origins, .. } = self;
        let swapped = problem.is_swapped;
        let places = origins.each_ref().map(|order| invert(order, order.len()));
        let renumbered = |matrix: Csr| {
            let matrix = if swapped { matrix.transposed(origins[0].len()) } else { matrix };
            matrix.select(&origins[0], &places[1])
        };
        if let Some(Similarity { scores, .. }) = &settings.similarity {
            let largest = scores.values.iter().fold(f64::MIN_POSITIVE, |m, s| s.abs().max(m));
            let reward = settings.similarity_weight.unwrap_or(1.0) * arcs_per_edge;
            problem.bonus = renumbered(scores.map(|_, _, score| (score / largest * reward) as f32));
        }
        for arcs in &settings.between {
            let arcs = oriented([&arcs.ab, &arcs.ba], swapped);
            problem.between.push([0, 1].map(|side| {
                let matrix = arcs[side].map(|_, _, weight| scaled(weight, problem.units[side]));
                matrix.select(&origins[side], &places[1 - side])
            }));
        }
        let of_b = usize::from(!swapped);
        problem.presence[of_b] = origins[of_b]
            .iter()
            .filter_map(|&v| settings.presence.get(v as usize).copied())
            .collect();
        problem.traits = settings.features.as_ref().map(|(a, b)| {
            Arc::new(Traits::new(oriented([a, b], swapped), [&origins[0], &origins[1]]))
        });
        let types = settings.types.as_ref().map(|(a, b)| {
            let (labels, mut numbers) = (oriented([a, b], swapped), FxHashMap::default());
            [0, 1].map(|side| {
                let number = |&vertex: &u32| {
                    let next = numbers.len() as u32;
                    let label = labels[side][vertex as usize].as_deref();
                    label.map_or(ANY_TYPE, |label| *numbers.entry(label).or_insert(next))
                };
                origins[side].iter().map(number).collect()
            })
        });
        let lists = (!settings.allowed.is_empty()).then(|| {
            let given = settings.allowed.iter().map(|&(i, j)| (i as u32, j as u32, 1.0));
            let of_a = usize::from(swapped);
            let mut listed = origins.each_ref().map(|order| vec![false; order.len()]);
            given
                .clone()
                .for_each(|(i, ..)| listed[of_a][places[of_a][i as usize] as usize] = true);
            Lists {
                pairs: renumbered(Csr::from_entries(origins[of_a].len(), given, f32::max)),
                listed,
            }
        });
        let mut rules = Rules { types, lists, barred: None }.pruned();
        let forbidden = settings.forbid.iter().map(|&(u, v)| {
            let ends = oriented([u, v], swapped);
            [0, 1].map(|side| ends[side].map(|vertex| places[side][vertex]))
        });
        rules.forbid(places.each_ref().map(Vec::len), &forbidden.collect::<Vec<_>>());
        problem.rules = Arc::new(rules);
    }

    /// The caller's `(vertex of A, vertex of B)` for the problem's pair `(i, j)`.
    pub fn original_pair(&self, i: usize, j: usize) -> (usize, usize) {
        let (i, j) = (self.origins[0][i] as usize, self.origins[1][j] as usize);
        if self.problem.is_swapped { (j, i) } else { (i, j) }
    }

    /// A value for each row and each column, for the vertices of the caller's A and B.
    pub fn outward(&self, values: [Vec<f32>; 2]) -> [Vec<f32>; 2] {
        let ordered = |side: usize| {
            let places = invert(&self.origins[side], self.origins[side].len());
            places.into_iter().map(|at| values[side][at as usize]).collect()
        };
        oriented([ordered(0), ordered(1)], self.problem.is_swapped)
    }

    /// The problem's soft matrix, with the caller's A as rows and the caller's order.
    pub fn original_soft(&self, soft: Soft) -> Soft {
        let [mut rows, mut columns] =
            self.origins.each_ref().map(|order| invert(order, order.len()));
        if self.problem.is_swapped {
            std::mem::swap(&mut rows, &mut columns);
        }
        match soft {
            Soft::Dense(matrix) => {
                let source = if self.problem.is_swapped { matrix.t() } else { matrix.view() };
                let mut ordered = Array2::zeros(source.dim());
                let entries = ordered.as_slice_mut().expect("a new array is contiguous");
                entries.par_chunks_mut(columns.len()).zip(&rows).for_each(|(target, &i)| {
                    let row = source.row(i as usize);
                    target
                        .iter_mut()
                        .zip(&columns)
                        .for_each(|(entry, &j)| *entry = row[j as usize]);
                });
                Soft::Dense(ordered)
            }
            Soft::Sparse { weights, .. } => {
                let entries = weights.entries().map(|(i, j, weight)| {
                    let (i, j) = self.original_pair(i, j);
                    (i as u32, j as u32, weight)
                });
                let weights = Csr::from_entries(rows.len(), entries, f32::max);
                Soft::Sparse { weights, columns: columns.len() }
            }
        }
    }
}

/// Whether some arc has no reverse of the same weight.
fn has_one_way_arc(graph: &Graph) -> bool {
    let arcs = &graph.adjacency;
    graph.directed && arcs.entries().any(|(i, k, weight)| arcs.get(k, i) != Some(weight))
}

/// A pair of things that belong to the caller's A and B, in the order of the problem's sides.
fn oriented<T>([of_a, of_b]: [T; 2], swapped: bool) -> [T; 2] {
    if swapped { [of_b, of_a] } else { [of_a, of_b] }
}

/// The layers of one graph in the solver's order, the origin of each vertex, the mean size of
/// the first layer's weights, by which all are divided, and any order of that layer's ends.
fn sides(
    layers: &[&Graph],
    directed: bool,
    mut rng: random::Rng,
) -> (Vec<Side>, Vec<u32>, f64, Vec<bool>) {
    let first = layers.iter().find(|graph| graph.entries().next().is_some()).unwrap_or(&layers[0]);
    let loops = first.loops.iter().filter(|&&weight| weight != 0.0);
    let sizes = first.adjacency.values.iter().chain(loops).map(|weight| weight.abs());
    let (count, largest) = sizes.clone().fold((0.0, 0.0), |(n, most), x| (n + 1.0, x.max(most)));
    let unit =
        if count > 0.0 { sizes.map(|x| x / largest).sum::<f64>() / count * largest } else { 1.0 };
    let mut degrees = vec![0_usize; layers[0].vertex_count()];
    for Graph { adjacency, .. } in layers {
        degrees.iter_mut().enumerate().for_each(|(v, degree)| *degree += adjacency.degree(v));
        adjacency.columns.iter().filter(|_| directed).for_each(|&k| degrees[k as usize] += 1);
    }
    let mut order = random::permutation(degrees.len(), &mut rng);
    order.sort_by_cached_key(|&vertex| std::cmp::Reverse(degrees[vertex as usize]));
    let mut listed = Vec::new();
    let side = |(at, graph): (usize, &&Graph)| {
        let loops = order.iter().map(|&v| scaled(graph.loops[v as usize], unit)).collect();
        let (arcs, ends) = (&graph.adjacency, graph.order.as_ref().filter(|_| at == 0));
        let entry = |at: usize| (scaled(arcs.values[at], unit), ends.is_some_and(|ends| ends[at]));
        let Csr { offsets, columns, values } = arcs.renumbered(&order, entry);
        listed.extend(values.iter().filter(|_| ends.is_some()).map(|entry| entry.1));
        let values = values.iter().map(|entry| entry.0).collect();
        Side::new(Csr { offsets, columns, values }, loops, directed)
    };
    (layers.iter().enumerate().map(side).collect(), order, unit, listed)
}

fn scaled(weight: f64, unit: f64) -> f32 {
    let size = (weight.abs() / unit).clamp(LEAST_WEIGHT, LEAST_WEIGHT.recip());
    if weight == 0.0 { 0.0 } else { size.copysign(weight) as f32 }
}
