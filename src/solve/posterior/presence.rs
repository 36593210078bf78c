//! Whether a vertex has a partner at all.
//!
//! A chain matches a stranger to a look-alike, whose arcs then bear witness for their neighbours as
//! a true pair's would. So a matched pair is of two kinds, and the model of
//! [`strangers`](crate::model::strangers) gives the odds between them.

use crate::graph::{Csr, NONE, Side};
use crate::model::strangers::{self, Comparison, Presence, sorts};
use crate::model::{Model, sigmoid};
use crate::solve::constants::{FALSE_WITNESSES, SEED_ODDS, TELLING_SHARE, TESTING_SEEDS, WITNESS};

/// From the `matched` chances of the pairs, those that they are true; and for each row and column
/// the chance of a partner that is not listed. `marginals` are those of one mode, and `related` is
/// the chance that the graphs are.
pub fn apply(
    model: &Model<'_>,
    seeds: &[u32],
    marginals: &Csr,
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
    let genuine = |presences: &[Vec<Presence>; 2], i: usize, j: usize| {
        sigmoid((presences[0][i].genuine + presences[1][j].genuine) / 2.0)
    };
    if model.has_sparse_arcs() {
        let (mut presences, mut agreement) = presences(model, seeds, marginals, |_, _| 1.0);
        // A look-alike is a poor witness, so the model is fitted once more without them.
        let alike =
            marginals.entries().map(|(i, j, chance)| chance * (1.0 - genuine(&presences, i, j)));
        if alike.sum::<f32>() > FALSE_WITNESSES * marginals.values.iter().sum::<f32>() {
            (presences, agreement) =
                self::presences(model, seeds, marginals, |i, j| genuine(&presences, i, j));
        }
        // Look-alikes agree in their weights too, in part. So those count by half, and not in the fit.
        let is_true = |i: usize, j: usize| {
            let nats = presences[0][i].genuine + presences[1][j].genuine + agreement[i];
            if seeds[i] == NONE { sigmoid(nats / 2.0) } else { 1.0 }
        };
        matched = matched.map(|i, j, chance| chance * is_true(i, j));
        let within = sums(&marginals.map(|i, j, chance| chance * is_true(i, j)), columns);
        let open = rest(marginals, columns);
        for (side, graph) in [&model.problem.a, &model.problem.b].into_iter().enumerate() {
            let hidden = hidden(graph, &presences[side], &within[side], &open[side]);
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

/// For each vertex of a `graph`, the chance that it has a partner if the chains give it none.
///
/// A partner is the harder to overlook, the more arcs it has. So the share of the vertices of most
/// arcs that have a `listed` partner bounds the share that has one at all. The chance of overlooking
/// one falls with each arc by the factor that makes the total right.
fn hidden(graph: &Side, presences: &[Presence], listed: &[f32], open: &[f32]) -> Vec<f32> {
    let telling = (TELLING_SHARE * listed.len() as f32).ceil() as usize;
    let priors = |count: usize| {
        presences[..count].iter().map(|presence| f64::from(presence.chance)).sum::<f64>()
    };
    let found = |count: usize| listed[..count].iter().map(|&x| f64::from(x)).sum::<f64>();
    let bound = (found(telling) / priors(telling).max(1e-9)).min(1.0);
    let missing = bound * priors(listed.len()) - found(listed.len());
    let chance = |v: usize, factor: f32| {
        let prior = (bound as f32 * presences[v].chance).min(0.999);
        let overlooked = prior * factor.powi(graph.degree(v) as i32);
        overlooked / (overlooked + 1.0 - prior)
    };
    let vertices: Vec<usize> = (0..open.len()).filter(|&v| open[v] > 0.01).collect();
    let mut range = [0.0, 1.0];
    for _ in 0..8 {
        let factor = (range[0] + range[1]) / 2.0;
        let total: f64 = vertices.iter().map(|&v| f64::from(open[v] * chance(v, factor))).sum();
        range[usize::from(total > missing)] = factor;
    }
    (0..open.len()).map(|v| chance(v, range[1])).collect()
}

/// The presence of each row and column, and how the weights of each row's likeliest pair agree. A pair
/// is a witness as far as it is matched and `genuine`.
fn presences(
    model: &Model<'_>,
    seeds: &[u32],
    marginals: &Csr,
    genuine: impl Fn(usize, usize) -> f32,
) -> ([Vec<Presence>; 2], Vec<f32>) {
    let (problem, score) = (model.problem, &model.score);
    let sizes = [score.shape.rows, score.shape.columns];
    let mut likeliest = sizes.map(|size| vec![(NONE, 0.0); size]);
    for (i, j, chance) in marginals.entries() {
        for (best, other) in
            likeliest.iter_mut().zip([(i, j), (j, i)]).map(|(all, (v, w))| (&mut all[v], w))
        {
            *best = if chance > best.1 { (other as u32, chance) } else { *best };
        }
    }
    let partner: Vec<u32> = likeliest[0].iter().map(|best| best.0).collect();
    let is_witness =
        |i: usize, j: usize, chance: f32| seeds[i] != NONE || chance * genuine(i, j) > WITNESS;
    let witness = |(i, &(j, chance)): (usize, &(u32, f32))| {
        if j != NONE && is_witness(i, j as usize, chance) { j } else { NONE }
    };
    let witnesses: Vec<u32> = likeliest[0].iter().enumerate().map(witness).collect();
    let sorts = sorts([&problem.a, &problem.b], problem.rules.types.as_ref(), &partner);
    let known: [(Vec<_>, Vec<_>); 2] = [0, 1].map(|side| {
        let pairs = likeliest[side].iter().enumerate().map(|(v, &(w, chance))| {
            let [i, j] = if side == 0 { [v, w as usize] } else { [w as usize, v] };
            if w == NONE {
                return (NONE, (NONE, 0.0));
            }
            (if is_witness(i, j, chance) { w } else { NONE }, (w, score.hints(i, j)))
        });
        pairs.unzip()
    });
    let agreement = |(i, &j): (usize, &u32)| {
        if j != NONE && model.weights_tell() {
            model.agreement((i, j as usize), &witnesses)
        } else {
            0.0
        }
    };
    let mut presences = strangers::presences([0, 1].map(|side| {
        let sides = [side, 1 - side].map(|side| [&problem.a, &problem.b][side]);
        let sorts = [&sorts[side][..], &sorts[1 - side]];
        Comparison { sides, sorts, witnesses: &known[side].0, favourites: &known[side].1 }
    }));
    let seeded = seeds.iter().enumerate().filter(|(_, j)| **j != NONE);
    for side in 0..2 {
        let known = Vec::from_iter(seeded.clone().map(|(i, &j)| [i, j as usize][side]));
        calibrate(&mut presences[side], &sorts[side], &known);
    }
    (presences, partner.iter().enumerate().map(agreement).collect())
}

/// Under heavy noise a true pair is no more alike than two look-alikes, and the model takes all for
/// strangers. The `known` vertices show that, and by how much the odds of their sort are too low.
fn calibrate(presences: &mut [Presence], sorts: &[u8], known: &[usize]) {
    let mut odds = Vec::from_iter(known.iter().map(|&v| (sorts[v], presences[v].genuine)));
    odds.sort_unstable_by(|x, y| x.0.cmp(&y.0).then(x.1.total_cmp(&y.1)));
    for seeds in odds.chunk_by(|x, y| x.0 == y.0).filter(|seeds| seeds.len() >= TESTING_SEEDS) {
        let (sort, median) = seeds[seeds.len() / 2];
        let members = presences.iter_mut().zip(sorts).filter(|member| *member.1 == sort);
        members.for_each(|(presence, _)| presence.genuine += (SEED_ODDS - median).max(0.0));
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
