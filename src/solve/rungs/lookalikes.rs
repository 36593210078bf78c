//! Growth from vertices whose surroundings look alike, for large graphs without hubs.

use rand::seq::SliceRandom;

use super::{Footing, Spread};
use crate::context::Context;
use crate::error::Result;
use crate::graph::signature::distance;
use crate::graph::{NONE, open_vertices};
use crate::infer::lookalikes::{Lookalike, lookalikes};
use crate::solve::attempt::Offer;
use crate::sort;

/// The rows for which lookalikes are sought at first. Each round takes more.
const SOUGHT: usize = 250;
/// The most rounds, and the most of those that may gain little.
const ROUNDS: usize = 16;
const IDLE_ROUNDS: usize = 3;
/// The largest ratio of a lookalike's mismatch to the next best, at first and as a last resort.
const CLEAR: f32 = 0.75;
const FAINT: f32 = 0.9;

/// Plants lookalikes where growth from the trusted pairs has not reached, for as long as that
/// pays. `None` if none spreads. Unless it is `thorough`, one idle round ends it.
pub fn grow(
    context: &mut Context<'_>,
    footing: Footing<'_, '_>,
    thorough: bool,
) -> Result<Option<Offer>> {
    let (a, size) = (&footing.model.problem.a, footing.seeds.len());
    let mut spread = Spread::new(context, footing)?;
    spread.sow(context, footing.trusted)?;
    let at_first = spread.growth.settled;
    if footing.scenery.is_lattice && at_first < size / 10 {
        let guess = rarest(context, footing);
        spread.sow(context, &guess)?;
    }
    let (mut tried, mut idle) = (vec![false; size], 0);
    for round in 0..ROUNDS {
        let settled = spread.growth.pairs()?;
        let is_unreached = |i: usize| {
            let reached = a.neighbours(i).filter(|&k| settled[k] != NONE).count();
            a.degree(i) >= 3 && 5 * reached < a.degree(i)
        };
        let (mut rows, columns) = open_vertices(&settled, footing.model.score.shape.columns);
        rows.retain(|&i| !tried[i as usize] && is_unreached(i as usize));
        let (unreached, before) = (rows.len(), spread.growth.settled);
        let patience = if thorough { IDLE_ROUNDS + usize::from(before < size / 10) } else { 1 };
        if !spread.growth.may_go_on(context) || idle >= patience || unreached <= size / 500 {
            break;
        }
        context.journal.enter("lookalikes", "");
        // High degrees say most, but each component needs a nucleus of its own.
        let sought = (SOUGHT << (2 * round).min(8)).min((8 * SOUGHT).max(size / 25)).min(unreached);
        rows[sought / 2..].shuffle(&mut context.rng);
        rows.truncate(sought);
        rows.iter().for_each(|&i| tried[i as usize] = sought > SOUGHT);
        let found = lookalikes(footing.model, footing.scenery, &rows, &columns, context.control);
        let ratio = if idle < IDLE_ROUNDS { CLEAR } else { FAINT };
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
fn rarest(context: &Context<'_>, footing: Footing<'_, '_>) -> Vec<u32> {
    let Footing { model, scenery, seeds, .. } = footing;
    let (a, b) = (&model.problem.a, &model.problem.b);
    let (mut rows, columns) = open_vertices(seeds, b.size());
    let (of_a, rates) = (&scenery.signatures[0], scenery.rates());
    let oddity = |i: u32| distance(&of_a[i as usize], &of_a[of_a.len() / 2], &rates);
    rows.retain(|&i| a.degree(i as usize) >= 2);
    sort::by_key(&mut rows, |&i| std::cmp::Reverse(oddity(i)));
    rows.truncate(4);
    let found = lookalikes(model, scenery, &rows, &columns, context.control);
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
