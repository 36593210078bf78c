//! Pairs that the features single out, without any help from the edges.

use rayon::prelude::*;

use super::Pair;
use super::discount::Discount;
use super::law::{Bell, Law, assemble};
use crate::evenly::spread;
use crate::graph::NONE;
use crate::problem::traits::{Likeness, Reading, Trait, Traits, Values};

/// The terms that one search for the nearest columns may compute, and its bounds in rows.
const SEARCH_TERMS: usize = 1 << 29;
const PROBES: (usize, usize) = (64, 1000);
/// The nearest columns by which the best one is judged.
const RUNNERS: usize = 8;
/// The standard deviations by which more rows must stand out than by chance.
const CLEAR: f32 = 3.5;

/// Pairs whose column stands out among all, if more do than by chance; and the rows tried.
///
/// Chance is what columns find when they search among the other columns, where they have no partner.
pub fn standing_out(traits: &Traits, laws: &[Law], round: usize) -> (Vec<Pair>, usize) {
    let Some(first) = traits.columns.first() else { return (Vec::new(), 0) };
    let [height, size] = first.sides.each_ref().map(|side| side.read[0].len());
    if size <= RUNNERS {
        return (Vec::new(), 0);
    }
    let count = (SEARCH_TERMS / (size * Likeness::width_for(laws.len()))).clamp(PROBES.0, PROBES.1);
    let sample = |size: usize| -> Vec<u32> {
        spread(size, count).iter().map(|v| ((*v as usize + round) % size) as u32).collect()
    };
    let (rows, strangers, all) = (sample(height), sample(size), spread(size, size));
    let Some(across) = assemble(traits, laws, Discount::default(), [&rows, &all]) else {
        return (Vec::new(), 0);
    };
    let leads_across = leads(&across, &all, &vec![NONE; rows.len()]);
    let within = within(traits, laws, &strangers, across);
    let mut by_chance: Vec<f32> = leads(&within, &all, &strangers).iter().map(|l| l.1).collect();
    by_chance.sort_unstable_by(|x, y| y.total_cmp(x));
    // The bar is set where chance would let these shares pass, and the most telling one is kept.
    let excess = |share: f32| {
        let passed = (share * by_chance.len() as f32) as usize;
        let share = (passed + 1) as f32 / (by_chance.len() + 1) as f32;
        let expected = share * rows.len() as f32;
        let count = leads_across.iter().filter(|lead| lead.1 > by_chance[passed]).count() as f32;
        let deviations = (count - expected) / (2.0 * expected * (1.0 - share)).sqrt();
        (deviations, by_chance[passed], 1.0 - expected / count)
    };
    let best = [0.04, 0.12, 0.3].map(excess).into_iter().max_by(|x, y| x.0.total_cmp(&y.0));
    let Some((_, bar, chance)) = best.filter(|best| best.0 > CLEAR) else {
        return (Vec::new(), rows.len());
    };
    let clear = rows.iter().zip(leads_across).filter(|(_, lead)| lead.1 > bar);
    (clear.map(|(&i, lead)| (i, lead.0, chance)).collect(), rows.len())
}

/// The likeness `across`, with the columns `strangers` in the place of its rows.
fn within(traits: &Traits, laws: &[Law], strangers: &[u32], across: Likeness) -> Likeness {
    let rows = spread(strangers.len(), usize::MAX);
    let posed = |(column, law): (&Trait, &Law)| {
        let columns = &column.sides[1];
        let picked = |all: &Vec<f32>| strangers.iter().map(|&j| all[j as usize]).collect();
        let ranked = &columns.read[Reading::Ranked as usize];
        let share = |&j: &u32| {
            let own = ranked[j as usize];
            let equal = ranked.iter().map(|&y| u32::from(y == own)).sum::<u32>();
            (equal - 1).max(1) as f32 / columns.present as f32
        };
        let (knots, masses) = (columns.knots.clone(), columns.masses.clone());
        let few = Values { read: columns.read.each_ref().map(picked), knots, masses, ..*columns };
        let (twin, share) = (rows.clone(), strangers.iter().map(share).collect());
        let column = Trait { sides: [few.clone(), few], twin, share, ..*column };
        let bell = law.bell.as_ref().map(|bell| Bell::new(&column, bell.line));
        (column, Law { bell, ..*law })
    };
    let (columns, laws): (Vec<_>, Vec<_>) = traits.columns.par_iter().zip(laws).map(posed).unzip();
    let posed = assemble(&Traits { columns }, &laws, Discount::default(), [&rows, &[]]);
    Likeness { rows: posed.map(|posed| posed.rows).unwrap_or_default(), ..across }
}

/// For each row, the best of `all` columns but the one that is `barred`, and how far it leads
/// those that follow, over their own spread.
fn leads(likeness: &Likeness, all: &[u32], barred: &[u32]) -> Vec<(u32, f32)> {
    const ROWS: usize = 16;
    let of_block = |(block, barred): (usize, &[u32])| {
        let mut best = vec![[(f32::MIN, 0); RUNNERS]; barred.len()];
        let mut sums = [0.0; 64];
        for columns in all.chunks(sums.len()) {
            for (at, best) in best.iter_mut().enumerate() {
                likeness.sums(block * ROWS + at, columns, &mut sums);
                for (&sum, &j) in sums.iter().zip(columns) {
                    if sum > best[RUNNERS - 1].0 && j != barred[at] {
                        best[RUNNERS - 1] = (sum, j);
                        best.sort_by(|x, y| y.0.total_cmp(&x.0));
                    }
                }
            }
        }
        let lead = |best: [(f32, u32); RUNNERS]| {
            let followers = (best[1].0 + best[2].0 + best[3].0) / 3.0;
            (best[0].1, (best[0].0 - followers) / (best[1].0 - best[RUNNERS - 1].0 + 3.0))
        };
        best.into_iter().map(lead).collect::<Vec<_>>()
    };
    barred.par_chunks(ROWS).enumerate().flat_map_iter(of_block).collect()
}
