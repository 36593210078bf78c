//! The likelihood against its formula, and the fit against pairs that were drawn from the model.

use super::{Model, triangles};
use crate::control::Control;
use crate::graph::NONE;
use crate::problem::Problem;
use crate::problem::examples::{random_problem, random_side};
use crate::random::Rng;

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
    let mut model = Model::new(problem, &triangles(problem, &control), &seeds, true, &control);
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
