//! Guessed pairs as a start.
//!
//! A *patch* is a few rows with many arcs among them. Its first row is guessed at every column that looks
//! like it. Each guess grows by one row after another, and the best go on: a beam search.

use rand::RngExt;
use rand::seq::SliceRandom;
use rayon::prelude::*;

use crate::backend::batch::{Beam, Forks, REPLICAS, Target};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Components, NONE, Tally, invert};
use crate::model::Model;
use crate::problem::score::{Channel, Score};
use crate::solve::replicas::{Replicas, target};

/// The rows of a patch.
const DEPTH: usize = 12;

/// How many patches are placed, and the guesses of all of them together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Effort {
    patches: usize,
    guesses: usize,
}

impl Effort {
    /// Many patches with few guesses each. Half of the replicas start from several patches at once.
    pub const BROAD: Self = Self { patches: 32, guesses: 2048 };
    /// A patch for each replica, with many guesses.
    pub const DEEP: Self = Self { patches: REPLICAS, guesses: 6000 };
    /// A patch for each of many parts.
    const WIDE: Self = Self { patches: 96, guesses: 6000 };
}

/// The likeliest places of some patches, as a nucleus for each replica.
pub fn nuclei(
    context: &mut Context<'_>,
    replicas: &mut Replicas<'_>,
    model: &Model<'_>,
    seeds: &[u32],
    effort: Effort,
) -> Result<Vec<Vec<u32>>> {
    let open = (0..seeds.len()).filter(|&i| seeds[i] == NONE);
    let open = Vec::from_iter(open.take(1000 + 4 * effort.patches));
    let places = place(context, replicas, &model.keen(seeds), (seeds, open), effort)?;
    let best = &places[..places.len().min(REPLICAS)];
    let nucleus = |replica: usize| match effort.patches > REPLICAS {
        true if replica % 2 == 1 => &best[..(2 + replica).min(best.len())],
        true => &best[replica / 2 % best.len()..][..1],
        false => &best[replica % best.len()..][..1],
    };
    let all = (0..REPLICAS).filter(|_| !best.is_empty()).map(nucleus);
    Ok(all.map(|places| combined(places, vec![NONE; seeds.len()], model)).collect())
}

/// The `trusted` pairs, and patches in the components that have none. Nothing if those are a small part.
pub fn in_the_rest(
    context: &mut Context<'_>,
    replicas: &mut Replicas<'_>,
    model: &Model<'_>,
    trusted: &[u32],
) -> Result<Vec<Vec<u32>>> {
    let (side, mut components) = (&model.problem.a, Components::new(trusted.len()));
    side.out.entries().for_each(|(i, k, _)| components.join(i, k));
    let (mut sizes, mut pairs) = (vec![0; trusted.len()], vec![0; trusted.len()]);
    let roots = Vec::from_iter((0..trusted.len()).map(|i| components.root(i)));
    for (&root, &j) in roots.iter().zip(trusted) {
        (sizes[root], pairs[root]) = (sizes[root] + 1, pairs[root] + usize::from(j != NONE));
    }
    // Rows are in falling order of degree, so a component's root is its best.
    let is_open = |&i: &usize| sizes[i] >= DEPTH && 4 * pairs[i] < sizes[i] && trusted[i] == NONE;
    let open = Vec::from_iter((0..trusted.len()).filter(is_open));
    if 200 * open.iter().map(|&i| sizes[i]).sum::<usize>() < trusted.len() {
        return Ok(Vec::new());
    }
    // The last few are the hardest, and get all the guesses.
    let effort = Effort { patches: open.len().min(Effort::WIDE.patches), ..Effort::WIDE };
    let places = place(context, replicas, model, (trusted, open), effort)?;
    Ok(vec![combined(&places, trusted.to_vec(), model)])
}

/// The rows of a patch, and their columns.
type Place = Vec<(u32, u32)>;

/// The best place of each patch round some of the `open` rows, the likeliest first.
fn place(
    context: &mut Context<'_>,
    replicas: &mut Replicas<'_>,
    model: &Model<'_>,
    (known, open): (&[u32], Vec<usize>),
    Effort { patches, guesses }: Effort,
) -> Result<Vec<Place>> {
    context.journal.enter("guess", "");
    let target = target(model, Some(replicas.surroundings.looks(known)));
    let (score, shape) = (&*target.score, target.score.shape);
    let (depth, width) = (DEPTH.min(shape.rows), (guesses / patches).min(4 * shape.columns));
    let roots = roots(context, score, open, patches);
    let all: Vec<Vec<u32>> =
        roots.par_iter().filter_map(|&root| patch(score, root, depth)).collect();
    if all.is_empty() {
        return Ok(Vec::new());
    }
    replicas.holding.clear();
    replicas.batch.load(target.clone())?;
    let firsts: Vec<_> =
        all.par_iter().map(|rows| first_guesses(&target, rows[0] as usize, width)).collect();
    let (mut values, columns): (Vec<f32>, Vec<u32>) = firsts.into_iter().flatten().unzip();
    let mut beam = Beam { rows: all.concat(), depth, placed: 1, width, columns };
    while beam.placed < depth && !context.control.should_stop() {
        let forks = replicas.batch.extend(&beam, context.rng.random())?;
        context.journal.add_traffic(replicas.batch.take_traffic());
        advance(&mut beam, &mut values, &forks, model.prior - 1.0);
    }
    let mut best = Vec::from_iter((0..values.len()).filter(|&at| values[at] > -1e8));
    best.sort_by(|&x, &y| values[y].total_cmp(&values[x]));
    let mut is_placed = vec![false; all.len()];
    best.retain(|&at| !std::mem::replace(&mut is_placed[at / width], true));
    let guesses = Vec::from_iter(beam.guesses());
    let pairs = |at: usize| guesses[at].0.iter().copied().zip(guesses[at].1.iter().copied());
    Ok(best.into_iter().map(|at| pairs(at).collect()).collect())
}

/// So many of some rows, at random among those whose arcs say most.
fn roots(
    context: &mut Context<'_>,
    score: &Score,
    mut roots: Vec<usize>,
    count: usize,
) -> Vec<usize> {
    let telling = |i: usize, channel: &Channel| -> f32 {
        channel.a.parts(i).1.iter().flat_map(|&here| channel.reward.promise(here)).sum()
    };
    roots
        .sort_by_cached_key(|&i| -score.channels.iter().map(|c| telling(i, c)).sum::<f32>() as i64);
    roots.truncate(4 * count);
    roots.shuffle(&mut context.rng);
    roots.truncate(count);
    roots
}

/// Keeps the best ways to go on in each patch. A row may also stay without a column, for `skipping` nats.
fn advance(beam: &mut Beam, values: &mut Vec<f32>, forks: &[Forks], skipping: f32) {
    let (mut next, mut columns, width) = (Vec::new(), Vec::new(), beam.width);
    for first in (0..values.len()).step_by(width) {
        let children = (first..first + width).flat_map(|at| {
            let (skipped, value) = ((NONE, skipping + forks[at].exposure), values[at]);
            forks[at].best.into_iter().chain([skipped]).map(move |(j, gain)| (value + gain, at, j))
        });
        let mut children = Vec::from_iter(children);
        children.select_nth_unstable_by(width, |x, y| y.0.total_cmp(&x.0));
        for &(value, at, j) in &children[..width] {
            next.push(value);
            columns.extend(beam.columns[at * beam.placed..][..beam.placed].iter().chain([&j]));
        }
    }
    (*values, beam.columns, beam.placed) = (next, columns, beam.placed + 1);
}

/// Adds the pairs of some `places` to a `nucleus`, as far as their rows and columns are free.
fn combined(places: &[Place], mut nucleus: Vec<u32>, model: &Model<'_>) -> Vec<u32> {
    let mut owner = invert(&nucleus, model.score.shape.columns);
    for &(i, j) in places.iter().flatten() {
        if j != NONE && nucleus[i as usize] == NONE && owner[j as usize] == NONE {
            (nucleus[i as usize], owner[j as usize]) = (j, i);
        }
    }
    nucleus
}

/// `depth` rows from a `root` on, each time the one whose arcs to those before it say most. `None` if
/// fewer are joined to it.
fn patch(score: &Score, root: usize, depth: usize) -> Option<Vec<u32>> {
    let (mut rows, mut pull) = (vec![root as u32], Tally::<[f32; 2]>::default());
    pull.clear(score.shape.rows, 256);
    *pull.entry(root as u32) = [f32::MIN; 2];
    while rows.len() < depth {
        // Weights count only towards the latest row, or one heavy edge would lead all the way.
        pull.list.iter_mut().for_each(|entry| entry.1[1] = 0.0);
        for channel in score.channels.iter().filter(|channel| !channel.crossed) {
            for (k, here) in channel.a.row(rows[rows.len() - 1] as usize) {
                let (sums, terms) = (pull.entry(k as u32), channel.reward.promise(here));
                *sums = [sums[0] + terms[0], sums[1] + terms[1]];
            }
        }
        let open = pull.list.iter_mut().filter(|entry| entry.1[0] > f32::MIN / 2.0);
        let next = open.max_by(|x, y| (x.1[0] + x.1[1]).total_cmp(&(y.1[0] + y.1[1])))?;
        rows.push(next.0);
        next.1[0] = f32::MIN;
    }
    Some(rows)
}

/// The `width` columns that suit row `i` best, with their scores, among those of about its degree.
fn first_guesses(target: &Target, i: usize, width: usize) -> Vec<(f32, u32)> {
    let shape = target.score.shape;
    let seen = (16 * width).max(2048).min(shape.columns);
    let first = (i * shape.columns / shape.rows).saturating_sub(seen / 2).min(shape.columns - seen);
    let mut all =
        Vec::from_iter((first..first + seen).map(|j| (target.pair(i, j).max(-1e9), j as u32)));
    all.resize(seen.max(width + 1), (-1e9, NONE));
    all.select_nth_unstable_by(width, |x, y| y.0.total_cmp(&x.0));
    all.truncate(width);
    all
}
