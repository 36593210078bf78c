//! Growth from vertices whose surroundings look alike, for large graphs without hubs.

use crate::solve::constants::{LOOKALIKE_RATIOS, LOOKALIKE_ROUNDS, LOOKALIKE_ROWS};
use rand::seq::SliceRandom;

use super::{Basis, Spread};
use crate::context::Context;
use crate::error::Result;
use crate::graph::signature::distance;
use crate::graph::{NONE, open_vertices};
use crate::infer::lookalikes::{Lookalike, lookalikes};
use crate::solve::replica::Offer;

/// Plants lookalikes where growth from the trusted pairs has not reached, for as long as that
/// pays. `None` if none spreads. Unless it is `thorough`, one idle round ends it.
pub fn grow(
    context: &mut Context<'_>,
    basis: Basis<'_, '_>,
    thorough: bool,
) -> Result<Option<Offer>> {
    let (a, size) = (&basis.model.problem.a, basis.seeds.len());
    let mut spread = Spread::new(context, basis)?;
    spread.sow(context, basis.trusted)?;
    let at_first = spread.growth.settled;
    if basis.profile.surroundings.is_lattice && at_first < size / 10 {
        let guess = rarest(context, basis);
        spread.sow(context, &guess)?;
    }
    let [rounds, idle_rounds] = LOOKALIKE_ROUNDS;
    let (mut tried, mut idle) = (vec![false; size], 0);
    for round in 0..rounds {
        let settled = spread.growth.pairs()?;
        let is_unreached = |i: usize| {
            let reached = a.neighbours(i).filter(|&k| settled[k] != NONE).count();
            a.degree(i) >= 3 && 5 * reached < a.degree(i)
        };
        let (mut rows, columns) = open_vertices(&settled, basis.model.score.shape.columns);
        rows.retain(|&i| !tried[i as usize] && is_unreached(i as usize));
        let (unreached, before) = (rows.len(), spread.growth.settled);
        let patience = if thorough { idle_rounds + usize::from(before < size / 10) } else { 1 };
        if !spread.growth.may_go_on(context) || idle >= patience || unreached <= size / 500 {
            break;
        }
        context.journal.enter("lookalikes", "");
        // High degrees say most, but each component needs a nucleus of its own.
        let sought = (LOOKALIKE_ROWS << (2 * round).min(8))
            .min((8 * LOOKALIKE_ROWS).max(size / 25))
            .min(unreached);
        rows[sought / 2..].shuffle(&mut context.rng);
        rows.truncate(sought);
        rows.iter().for_each(|&i| tried[i as usize] = sought > LOOKALIKE_ROWS);
        let found =
            lookalikes(basis.model, &basis.profile.surroundings, &rows, &columns, context.control);
        let ratio = LOOKALIKE_RATIOS[usize::from(idle >= idle_rounds)];
        let mut nucleus = vec![NONE; size];
        for pair in found.iter().filter(|pair| pair.mismatch < ratio * pair.next_best) {
            nucleus[pair.row as usize] = pair.column;
        }
        spread.sow(context, &nucleus)?;
        idle += usize::from(spread.growth.settled < before + unreached / 10);
    }
    let has_spread = spread.growth.settled > at_first + size / 50;
    has_spread.then(|| spread.ripen(context)).transpose()
}

/// One guess at an unusual vertex, such as the corner of a grid. Where symmetry leaves no lookalike
/// clear, any one will do, but two would disagree.
fn rarest(context: &Context<'_>, basis: Basis<'_, '_>) -> Vec<u32> {
    let Basis { model, profile, seeds, .. } = basis;
    let (a, b) = (&model.problem.a, &model.problem.b);
    let (mut rows, columns) = open_vertices(seeds, b.size());
    let (of_a, rates) = (&profile.surroundings.signatures[0], profile.surroundings.rates());
    let oddity = |i: u32| distance(&of_a[i as usize], &of_a[of_a.len() / 2], &rates);
    rows.retain(|&i| a.degree(i as usize) >= 2);
    rows.sort_by(|&i, &k| oddity(k).total_cmp(&oddity(i)));
    rows.truncate(4);
    let found = lookalikes(model, &profile.surroundings, &rows, &columns, context.control);
    let mut guess = vec![NONE; a.size()];
    if let Some(&Lookalike { row, column, .. }) =
        found.iter().min_by(|x, y| x.mismatch.total_cmp(&y.mismatch))
    {
        guess[row as usize] = column;
        // A pair of neighbours chooses between the mirror images.
        let near = a.neighbours(row as usize).zip(b.neighbours(column as usize));
        near.take(1).for_each(|(k, l)| guess[k] = l as u32);
    }
    guess
}
