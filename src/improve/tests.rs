//! The pieces of the searches, against scores worked out in full.

use rand::RngExt;

use super::merge::{Pieces, merge};
use super::moves::{Moves, Scope};
use super::polish::{Polish, polish};
use super::sample::{Walk, sample};
use super::sketch::Sketch;
use super::swaps::{Move, Swaps};
use crate::context::with_context;
use crate::graph::{NONE, open_vertices};
use crate::model::tests::{fitted, layered_problem, partial_matchings};
use crate::problem::examples::{plain, random_side};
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
        let (mut swaps, mut moves) = (Swaps::new(score, partner), Moves::default());
        for _ in 0..20 {
            let i = rng.random_range(0..ROWS);
            moves.find(&swaps, i, Scope { fixed: &[], is_partial: true, reach: 1e3 }, 0);
            let release = Move { column: NONE, evicts: false, change: -swaps.earned(i) };
            let step =
                moves.list.get(rng.random_range(0..=moves.list.len())).map_or(release, |m| m.0);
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
fn polishing_gains_what_it_says() {
    for_scores(|score, mut partner, _| {
        let (before, how) =
            (score.value(&partner), Polish { is_partial: true, ..Polish::default() });
        let gain = with_context(|context| polish(context, score, &mut partner, how));
        assert!(gain >= 0.0);
        assert_close(score.value(&partner), before + gain);
    });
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

#[test]
fn the_walk_gives_the_marginals_of_enumeration() {
    let rng = &mut stream(0, "marginals");
    let mut errors = Vec::new();
    for case in 0..12 {
        let problem = layered_problem(4, 5, case % 2 == 0, rng);
        let mut model = fitted(&problem, &[NONE; 4]);
        model.name((0..4).flat_map(|i| (0..5).map(move |j| (i, j))));
        model.fit(&[NONE; 4], &[]);
        let all = partial_matchings(4, 5);
        let odds: Vec<f64> = all.iter().map(|partner| model.score.value(partner).exp()).collect();
        // Every pair is named, so none is left to count as blind.
        let walk = Walk {
            seeds: &[NONE; 4],
            calm: &[],
            epochs: 400,
            work: 1e12,
            links: usize::MAX,
            width: 5,
            prior: -99.0,
            temper: 1.0,
        };
        let starts = [&[NONE; 4][..]; 2];
        let sampled = with_context(|context| sample(context, &model.score, &starts, walk));
        for (i, j) in (0..4).flat_map(|i| (0..5).map(move |j| (i, j))) {
            let with_pair = all.iter().zip(&odds).filter(|(partner, _)| partner[i] == j as u32);
            let chance = with_pair.map(|(_, odds)| odds).sum::<f64>() / odds.iter().sum::<f64>();
            errors.push((chance - f64::from(sampled.marginals.get(i, j).unwrap_or(0.0))).abs());
        }
    }
    let (mean, worst) = (
        errors.iter().sum::<f64>() / errors.len() as f64,
        errors.iter().fold(0.0, |x: f64, &y| x.max(y)),
    );
    assert!(mean < 0.005 && worst < 0.05, "{mean} in the mean, {worst} at worst");
}

#[test]
fn the_sketch_of_a_dense_channel_follows_the_exact_sums() {
    let rng = &mut stream(0, "sketch");
    // The larger has more neighbours than 16 bits can add up, and neither fills its last vector.
    for (size, directed) in [(70, true), (330, false)] {
        let [a, b] = [size, size + 3].map(|size| random_side(size, 0.9, 9, directed, rng));
        let mut partner = permutation(size + 3, rng)[..size].to_vec();
        partner[..5].fill(NONE);
        let score = plain(a, b).overlap();
        let swaps = Swaps::new(&score, partner);
        for i in (0..size).step_by(13) {
            let mut sums = vec![0.0; size + 3];
            for channel in &score.channels {
                Sketch::new(&score, channel).unwrap().add_to(&mut sums, i, &swaps.partner);
            }
            for (j, sum) in (0..).zip(sums) {
                let exact = swaps.keeping(i, j);
                assert!((sum - exact).abs() < 0.02 * exact, "{sum} against {exact}");
            }
        }
    }
}
