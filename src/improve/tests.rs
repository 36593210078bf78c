//! The pieces of the searches, against scores worked out in full.

use rand::RngExt;

use super::merge::{Pieces, merge};
use super::swaps::{Move, Swaps};
use crate::graph::{NONE, open_vertices};
use crate::model::tests::{fitted, layered_problem};
use crate::problem::score::Score;
use crate::random::{Rng, permutation, stream};

const ROWS: usize = 9;

/// Calls `check` with scores of every kind, and a matching of each with a few vertices left out.
fn for_scores(mut check: impl FnMut(&Score, Vec<u32>, &mut Rng)) {
    let rng = &mut stream(0, "scores");
    for case in 0..60 {
        let problem = layered_problem(ROWS, ROWS + case % 3, case % 2 == 0, rng);
        let mut partner = permutation(problem.b.size(), rng)[..ROWS].to_vec();
        partner[..case % 4].fill(NONE);
        check(&problem.overlap(), partner.clone(), rng);
        check(&fitted(&problem, &partner).score, partner, rng);
    }
}

#[track_caller]
fn assert_close(left: f64, right: f64) {
    assert!((left - right).abs() < 2e-3, "{left} against {right}");
}

#[test]
fn every_move_changes_the_score_as_foretold() {
    let mut kinds = std::collections::BTreeSet::new();
    for_scores(|score, partner, rng| {
        let mut swaps = Swaps::new(score, partner);
        for _ in 0..20 {
            let (i, j) =
                (rng.random_range(0..ROWS), rng.random_range(0..=score.shape.columns as u32));
            let step = match swaps.owner.get(j as usize).filter(|&&k| k != i as u32) {
                None => Move { column: NONE, evicts: false, change: -swaps.earned(i) },
                Some(&k) => {
                    let gross = swaps.pair(i, j) + swaps.keeping(i, j);
                    let is_exchange = k != NONE && swaps.partner[i] != NONE && rng.random();
                    if is_exchange {
                        swaps.exchange(i, j, gross)
                    } else {
                        swaps.seizure(i, j, gross)
                    }
                }
            };
            let is_taken = swaps.owner.get(step.column as usize).map(|&k| k != NONE);
            kinds.insert((swaps.partner[i] == NONE, is_taken, step.evicts));
            let before = score.value(&swaps.partner);
            swaps.make(i, step);
            assert_close(score.value(&swaps.partner) - before, step.change.into());
        }
    });
    assert_eq!(kinds.len(), 7, "{kinds:?}");
}

#[test]
fn a_merge_is_one_to_one_and_at_least_as_good_as_both() {
    let mut better_than_both = 0;
    for_scores(|score, mut best, rng| {
        let mut offer = best.clone();
        (0..2).for_each(|_| offer.swap(rng.random_range(0..ROWS), rng.random_range(0..ROWS)));
        let free = open_vertices(&offer, score.shape.columns).1;
        offer[rng.random_range(0..ROWS)] = free.first().copied().unwrap_or(NONE);
        let (before, offered) = (score.value(&best), score.value(&offer));
        assert_close(Pieces::new(score, &best, &offer).gains.iter().sum(), offered - before);
        let gain = merge(score, &mut best, &offer);
        // Pieces of the two may happen to conserve an arc that neither did.
        assert!(score.value(&best) >= (before + gain).max(offered) - 2e-3);
        let (rows, columns) = open_vertices(&best, score.shape.columns);
        assert_eq!(ROWS - rows.len(), score.shape.columns - columns.len());
        better_than_both += usize::from(before + gain > before.max(offered) + 1e-3);
    });
    assert!(better_than_both > 0);
}

#[test]
fn a_part_differs_from_the_whole_by_the_fixed_pairs_alone() {
    for_scores(|score, fixed, rng| {
        let straight = score.channels.iter().filter(|channel| !channel.crossed).cloned().collect();
        let score = Score { channels: straight, ..score.clone() };
        let (rows, columns) = open_vertices(&fixed, score.shape.columns);
        let inner = &permutation(columns.len(), rng)[..rows.len()];
        let mut whole = fixed.clone();
        rows.iter().zip(inner).for_each(|(&i, &j)| whole[i as usize] = columns[j as usize]);
        let part = score.part(&rows, &columns, &fixed);
        assert_close(part.value(inner) + score.value(&fixed), score.value(&whole));
    });
}
