//! The likelihood against its formula, and the fit against pairs that were drawn from the model.

use ndarray::Array2;
use rand::RngExt;

use super::marks::Kind;
use super::{Model, edge_reward};
use crate::control::Control;
use crate::graph::{NONE, completed};
use crate::improve::exhaust::exhaust;
use crate::problem::Problem;
use crate::problem::examples::{plain, random_problem, random_side, side};
use crate::random::{Rng, permutation, stream};

/// A problem with weights, loops, a similarity, a second layer and arcs between the graphs.
pub fn layered_problem(rows: usize, columns: usize, directed: bool, rng: &mut Rng) -> Problem {
    let mut problem = random_problem(rows, columns, directed, rng);
    problem.layers.push([rows, columns].map(|size| random_side(size, 0.2, 1, directed, rng)));
    let mut arcs = |rows, columns| random_problem(rows, columns, true, rng).bonus;
    problem.between.push([arcs(rows, columns), arcs(columns, rows)]);
    problem
}

pub fn fitted<'a>(problem: &'a Problem, partner: &[u32]) -> Model<'a> {
    let (control, seeds) = (Control::unlimited(), vec![NONE; partner.len()]);
    let triangles = [&problem.a, &problem.b].map(|side| super::triangles_of(side, &control));
    let mut model = Model::new(problem, &triangles, &seeds, true, &control);
    model.fit(partner, &seeds);
    model
}

/// Every one-to-one map from some of `0..rows` into `0..columns`.
pub fn partial_matchings(rows: usize, columns: usize) -> Vec<Vec<u32>> {
    let extend = |start: &Vec<u32>| {
        let free = (0..columns as u32).filter(|column| !start.contains(column)).chain([NONE]);
        free.map(|column| [start, &[column][..]].concat()).collect::<Vec<_>>()
    };
    (0..rows).fold(vec![Vec::new()], |starts, _| starts.iter().flat_map(extend).collect())
}

/// Two views of a random graph of `size` vertices, each with a share `kept` of the vertices and its
/// own share of the edges, whose weights' logarithms are correlated. Returns the true matching too.
fn drawn(
    size: usize,
    kept: f64,
    edges_kept: [f64; 2],
    correlation: f64,
    seed: u64,
) -> (Problem, Vec<u32>) {
    let rng = &mut stream(seed, "drawn");
    let count = (kept * size as f64) as usize;
    let mut matrices = [Array2::zeros((count, count)), Array2::zeros((count, count))];
    let normal = |rng: &mut Rng| (0..12).map(|_| rng.random::<f64>()).sum::<f64>() - 6.0;
    // A has the first vertices, and B the last.
    for (u, v) in (0..size).flat_map(|v| (0..v).map(move |u| (u, v))) {
        if rng.random_bool(14.0 / size as f64) {
            let common = correlation.sqrt() * normal(rng);
            for (side, first) in [0, size - count].into_iter().enumerate() {
                let weight = (common + (1.0 - correlation).sqrt() * normal(rng)).exp();
                if u >= first && v < first + count && rng.random_bool(edges_kept[side]) {
                    matrices[side][[u - first, v - first]] = weight;
                    matrices[side][[v - first, u - first]] = weight;
                }
            }
        }
    }
    let [a, b] = matrices.map(|matrix| side(matrix, false));
    let truth = (0..count).map(|i| i.checked_sub(size - count).map_or(NONE, |j| j as u32));
    (plain(a, b), truth.collect())
}

#[test]
fn the_fit_recovers_what_was_drawn() {
    for (kept, edges_kept, correlation) in [(1.0, [0.9, 0.6], 0.8), (0.75, [0.7, 0.8], 0.4)] {
        let (problem, truth) = drawn(800, kept, edges_kept, correlation, 1);
        let model = fitted(&problem, &truth);
        let noise = &model.noise[0];
        // An edge of A is in B as often as B keeps any edge.
        for side in 0..2 {
            assert!(
                (f64::from(noise.survival[side]) - edges_kept[1 - side]).abs() < 0.03,
                "{:?}",
                noise.survival
            );
        }
        assert!((f64::from(noise.correlation) - correlation).abs() < 0.06, "{}", noise.correlation);
        let assessment = model.judge(&truth, &vec![NONE; truth.len()], &Control::unlimited());
        // A true pair with few conserved edges does not outweigh the number of possible partners.
        let shared = truth.iter().filter(|&&j| j != NONE).count();
        assert!(
            (shared * 4 / 5..=shared).contains(&assessment.shared),
            "{} of {shared}",
            assessment.shared
        );
        assert!((model.dispersion(&truth) - 1.0).abs() < 0.2, "{}", model.dispersion(&truth));
    }
}

#[test]
fn false_pairs_among_true_ones_are_not_trusted() {
    let (problem, truth) = drawn(600, 0.75, [0.9, 0.9], 0.5, 2);
    let whole = completed(&truth, truth.len());
    let assessment =
        fitted(&problem, &truth).judge(&whole, &vec![NONE; truth.len()], &Control::unlimited());
    let wrong =
        assessment.trusted.iter().zip(&truth).filter(|(trusted, truth)| trusted != truth).count();
    assert!(assessment.is_significant() && wrong <= 12, "{wrong}");
}

/// The formula of the manual, pair of vertices by pair of vertices, in f64.
fn naive(model: &Model<'_>, partner: &[u32]) -> f64 {
    let (problem, score) = (model.problem, &*model.score);
    let pairs =
        || partner.iter().enumerate().filter(|(_, j)| **j != NONE).map(|(i, &j)| (i, j as usize));
    let mut sum: f64 = pairs().map(|(i, j)| f64::from(score.pair(i, j))).sum();
    for (layer, noise) in model.ground.layers.iter().zip(&model.noise) {
        let is_crossed = score.channels[layer.channel].crossed;
        let evenness =
            1.0 - f64::from(layer.marks[0].heterogeneity.min(layer.marks[1].heterogeneity));
        for ((i, j), (k, l)) in pairs().flat_map(|one| pairs().map(move |other| (one, other))) {
            if i == k || (i > k && !is_crossed && !problem.is_directed()) {
                continue;
            }
            let ends = if is_crossed { [(i, l), (j, k)] } else { [(i, k), (j, l)] };
            let marks = [0, 1].map(|side| layer.marks[side].arcs.get(ends[side].0, ends[side].1));
            for (side, mark) in
                marks.into_iter().enumerate().filter_map(|(side, mark)| Some((side, mark?)))
            {
                let kind = Kind::of(mark as usize);
                let q = (-f64::from(kind.surprise())).exp().min(0.995);
                let s = f64::from(noise.survival_of(side, mark));
                let miss = ((1.0 - q) / (1.0 - s)).ln().max(0.0);
                let say = f64::from(noise.says[side][kind.level]);
                if !is_crossed {
                    let agreeing = evenness * (s - (1.0 - s) * miss).clamp(0.0, miss);
                    sum -= say * (miss * (1.0 + s) - agreeing) / 2.0;
                }
                if marks[1 - side].is_some() {
                    sum += say * ((s / q).ln().max(0.0) / 2.0 + miss);
                }
            }
            if let [Some(here), Some(there)] = marks {
                sum += f64::from(
                    noise.of_weights([here, there].map(|mark| Kind::of(mark as usize).level)),
                );
            }
        }
    }
    sum
}

#[test]
fn the_score_is_the_formula_and_the_search_finds_its_best_matching() {
    let rng = &mut stream(0, "formula");
    let mut found = 0;
    for case in 0..40 {
        let problem = layered_problem(4, 5, case % 2 == 0, rng);
        let model = fitted(&problem, &permutation(5, rng)[..4]);
        let mut best = f64::NEG_INFINITY;
        for partner in partial_matchings(4, 5) {
            let (value, expected) = (model.score.value(&partner), naive(&model, &partner));
            assert!((value - expected).abs() < 1e-3, "case {case}: {value}, not {expected}");
            best = if partner.contains(&NONE) { best } else { best.max(expected) };
        }
        let exact = exhaust(&model.score, &[NONE; 4]).unwrap();
        found += usize::from((naive(&model, &exact) - best).abs() < 1e-3);
    }
    assert_eq!(found, 40);
}

#[test]
fn an_edge_of_a_random_graph_is_worth_the_odds_ratio_of_the_noise() {
    let (mut problem, truth) = drawn(1000, 1.0, [0.8, 0.8], 0.0, 3);
    [&mut problem.a, &mut problem.b].into_iter().for_each(|side| side.out.values.fill(1.0));
    let (s, q): (f64, f64) = (0.8, 0.8 * 14.0 / 1000.0);
    let expected = (s * (1.0 - q) * (1.0 - q) / (q * (1.0 - s) * (1.0 - s))).ln();
    let reward = f64::from(edge_reward(&fitted(&problem, &truth).score));
    assert!((reward - expected).abs() < 0.35, "{reward}, not {expected}");
}
