//! Whether a vertex has a partner at all.
//!
//! The sampler matches some [`strangers`] to look-alikes, and leaves alone some vertices whose partner
//! nothing singles out.

use super::strangers::{self, WITNESS};
use crate::graph::{Csr, NONE, Side, invert};
use crate::model::Model;

/// From the `matched` chances of the pairs, those that they are true; and for each row and column
/// the chance of a partner that is not listed. `marginals` are those of one mode, and `related` is
/// the chance that the graphs are.
pub fn apply(
    model: &Model<'_>,
    seeds: &[u32],
    (marginals, genuine): (&Csr, &[f32]),
    mut matched: Csr,
    related: f32,
) -> (Csr, [Vec<f32>; 2]) {
    let columns = model.score.shape.columns;
    // Sampling errors may give a row or a column more than it has.
    for side in 0..2 {
        let sums = &sums(&matched, columns)[side];
        matched = matched.map(|i, j, chance| chance / sums[[i, j][side]].max(1.0));
    }
    let mut unlisted = rest(&matched, columns);
    matched = matched.map(|i, _, chance| chance * genuine[i]);
    if model.has_sparse_arcs() {
        let favourites = strangers::favourites(marginals);
        let within = sums(&marginals.map(|i, _, chance| chance * genuine[i]), columns);
        let open = rest(marginals, columns);
        let sides = [&model.problem.a, &model.problem.b];
        let sure =
            favourites.iter().map(|best| if best.chance > WITNESS { best.column } else { NONE });
        let sure = Vec::from_iter(sure);
        let mates = [invert(&sure, columns), sure];
        for side in 0..2 {
            let losses = Losses::new([sides[side], sides[1 - side]], &mates[1 - side]);
            let hidden = hidden(sides[side], losses, &within[side], &open[side]);
            // What other modes have taken from a vertex, they have given a partner.
            for ((rest, hidden), open) in unlisted[side].iter_mut().zip(hidden).zip(&open[side]) {
                *rest -= open.min(*rest) * (1.0 - hidden);
            }
        }
    }
    if let Some(lists) = &model.problem.rules.lists {
        // A vertex whose list is empty has no partner.
        let allowed = sums(&lists.pairs, columns);
        let vertices = lists.listed.iter().flatten().zip(allowed.iter().flatten());
        let rests = unlisted.iter_mut().flatten().zip(vertices);
        rests
            .filter(|(_, (is_listed, pairs))| **is_listed && **pairs == 0.0)
            .for_each(|(rest, _)| *rest = 0.0);
    }
    unlisted.iter_mut().flatten().for_each(|rest| *rest *= related);
    (matched.map(|i, _, chance| if seeds[i] == NONE { chance * related } else { chance }), unlisted)
}

/// For each vertex of a `graph`, the chance that it has a partner if the sampler gives it none.
///
/// A partner is the harder to overlook, the more arcs it has. So the share of the vertices of most
/// arcs that have a `listed` partner bounds the share that has one at all. The chance of overlooking
/// one falls with each arc by the factor that makes the total right, or faster if few arcs are lost.
fn hidden(
    graph: &Side,
    Losses { silent, vanishing }: Losses,
    listed: &[f32],
    open: &[f32],
) -> Vec<f32> {
    let telling = strangers::telling(listed.len());
    let seen = Vec::from_iter(
        (0..open.len()).map(|v| 1.0 - vanishing.powi(graph.degree(v).max(1) as i32)),
    );
    let priors = |count: usize| seen[..count].iter().map(|&x| f64::from(x)).sum::<f64>();
    let found = |count: usize| listed[..count].iter().map(|&x| f64::from(x)).sum::<f64>();
    let bound = (found(telling) / priors(telling).max(1e-9)).min(1.0);
    let missing = bound * priors(listed.len()) - found(listed.len());
    let chance = |v: usize, factor: f32| {
        let prior = (bound as f32 * seen[v]).min(1.0 - 1.0 / (telling + 2) as f32);
        let overlooked = prior * factor.powi(graph.degree(v) as i32);
        overlooked / (overlooked + 1.0 - prior)
    };
    let vertices: Vec<usize> = (0..open.len()).filter(|&v| open[v] > 0.01).collect();
    // About half of its arcs must be silent for a partner to be overlooked.
    let mut range = [0.0, silent.sqrt()];
    for _ in 0..8 {
        let factor = (range[0] + range[1]) / 2.0;
        let total: f64 = vertices.iter().map(|&v| f64::from(open[v] * chance(v, factor))).sum();
        range[usize::from(total > missing)] = factor;
    }
    (0..open.len()).map(|v| chance(v, range[1])).collect()
}

/// The chances of an arc at a vertex that has a partner.
struct Losses {
    /// That it is not conserved, or leads to a vertex without a sure partner.
    silent: f32,
    /// That the other graph has neither it nor another in its place. A list of edges lacks the vertices
    /// that are left with none.
    vanishing: f32,
}

impl Losses {
    /// `mates` are the sure partners.
    fn new([own, other]: [&Side; 2], mates: &[u32]) -> Self {
        let (mut all, mut exposed, mut kept, mut theirs) = (1.0, 1.0, 1.0, 1.0_f32);
        for (i, &j) in
            mates.iter().enumerate().step_by(mates.len() / 2000 + 1).filter(|(_, j)| **j != NONE)
        {
            for (arcs, others) in own.channels().zip(other.channels()) {
                let images =
                    arcs.neighbours(i).iter().map(|&k| mates[k as usize]).filter(|&l| l != NONE);
                exposed += images.clone().count() as f32;
                kept +=
                    images.filter(|&l| others.get(j as usize, l as usize).is_some()).count() as f32;
                (all, theirs) =
                    (all + arcs.degree(i) as f32, theirs + others.degree(j as usize) as f32);
            }
        }
        let (survival, lists_all) =
            (kept / exposed, (0..other.size()).any(|j| other.degree(j) == 0));
        let vanishing = (1.0 - survival) * (survival - theirs / all).min(0.0).exp();
        Self {
            silent: 1.0 - (kept - 1.0) / all,
            vanishing: if lists_all { 0.0 } else { vanishing },
        }
    }
}

/// The sum of the `chances` of each row, and of each of the `columns`.
fn sums(chances: &Csr, columns: usize) -> [Vec<f32>; 2] {
    let mut sums = [vec![0.0; chances.rows()], vec![0.0; columns]];
    for (i, j, chance) in chances.entries() {
        sums[0][i] += chance;
        sums[1][j] += chance;
    }
    sums
}

/// What the `chances` leave of each row, and of each of the `columns`.
pub fn rest(chances: &Csr, columns: usize) -> [Vec<f32>; 2] {
    sums(chances, columns).map(|sums| sums.into_iter().map(|sum| (1.0 - sum).max(0.0)).collect())
}

/// The chance that each row and column has a partner. Both graphs have as many vertices with one, so
/// the graph that expects more `unlisted` partners gives way.
pub fn totals(chances: &Csr, unlisted: &[Vec<f32>; 2]) -> [Vec<f32>; 2] {
    let expected = unlisted.each_ref().map(|all| all.iter().map(|&x| f64::from(x)).sum::<f64>());
    let mut totals = sums(chances, unlisted[1].len());
    for side in 0..2 {
        let share = (expected[1 - side] / expected[side].max(1e-9)).min(1.0) as f32;
        totals[side]
            .iter_mut()
            .zip(&unlisted[side])
            .for_each(|(total, rest)| *total += share * rest);
    }
    totals
}
