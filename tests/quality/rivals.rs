//! Confidence where both graphs are noisy and partial, or where other matchings fit as well.

use softmatch::internals::edges;
use softmatch::{Mode, Objective};

use crate::draws::*;
use crate::observed::*;
use crate::solve;

fn grade(pairs: impl IntoIterator<Item = Observed>) -> Grade {
    let verdicts = |pair: Observed| pair.verdicts(&solve(&pair.a, &pair.b, |_| {}));
    Grade::of(&pairs.into_iter().flat_map(verdicts).collect::<Vec<_>>())
}

#[test]
fn two_partial_observations_are_matched_with_honest_confidences() {
    for (edges_kept, vertices_kept) in [(0.8, 1.0), (0.95, 0.8)] {
        let draw = |seed| Observed::new(&power_law(400, 5, seed), edges_kept, vertices_kept, seed);
        let grade = grade([1, 2].map(draw));
        assert!(grade.is_honest() && grade.accuracy > 0.85 && grade.sure > 300, "{grade:?}");
    }
}

#[test]
fn a_mirror_image_halves_the_confidence_and_one_named_seed_settles_it() {
    for (mode, seed) in [(Mode::Auto, 1), (Mode::Auto, 2), (Mode::Sparse, 3)] {
        let pair = Observed::new(&mirrored(70, 9.0, seed), 0.9, 1.0, seed);
        let found = solve(&pair.a, &pair.b, |settings| (settings.mode, settings.top) = (mode, 2));
        let grade = Grade::of(&pair.verdicts(&found));
        assert!(grade.sure == 0 && (0.35..0.65).contains(&grade.claimed), "{grade:?}");
        let is_listed =
            |&&(i, j): &&(usize, usize)| found.candidates[i].iter().any(|other| other.0 == j);
        assert!(pair.truth.iter().filter(is_listed).count() >= 130);

        let decider = found.deciders[0];
        assert!(
            found.warnings.concat().contains(&format!("\"{decider}\"")),
            "{:?}",
            found.warnings
        );
        let known = *pair.truth.iter().find(|pair| pair.0 == decider).unwrap();
        let settled = solve(&pair.a, &pair.b, |settings| {
            (settings.mode, settings.seeds) = (mode, vec![known])
        });
        let grade = Grade::of(&pair.verdicts(&settled));
        assert!(grade.accuracy > 0.95 && grade.sure_and_right > 120, "{grade:?}");
        assert_eq!(settled.warnings, [""; 0]);
    }
}

#[test]
fn a_mirrored_part_leaves_the_rest_sure() {
    let (plain, twofold) = (random(120, 9.0, 1), mirrored(50, 9.0, 2));
    let shifted = edges(&twofold).into_iter().map(|(u, v, _)| (u + 120, v + 120));
    let body = edges(&plain).into_iter().map(|(u, v, _)| (u, v));
    let ties = (0..10).flat_map(|v| [(v, 120 + v), (v, 170 + v)]);
    let whole = simple(220, body.chain(shifted).chain(ties));
    let pair = Observed::new(&whole, 0.93, 1.0, 1);
    let verdicts = pair.verdicts(&solve(&pair.a, &pair.b, |_| {}));
    let (body, wings) = (Grade::of(&verdicts[..120]), Grade::of(&verdicts[120..]));
    assert!(body.sure_and_right >= 110 && wings.sure <= 5, "{body:?}, {wings:?}");
}

#[test]
fn rings_grids_and_like_modules_are_sure_of_nothing() {
    let pairs = [Observed::new(&ring(100), 0.9, 1.0, 1), correlations(10, 200, 1)];
    let grids = (1..=8).map(|seed| Observed::new(&grid(10), 0.9, 1.0, seed));
    let grades = Vec::from_iter(pairs.into_iter().chain(grids).map(|pair| grade([pair])));
    let claimed = grades.iter().map(|grade| grade.claimed).sum::<f64>() / grades.len() as f64;
    assert!(claimed < 0.3 && grades.iter().all(|grade| grade.sure == 0), "{grades:?}");
}

#[test]
fn like_modules_are_not_ordered_by_the_noise_of_their_blocks() {
    let grade = grade((1..=4).map(|seed| correlations(16, 100 << seed, seed)));
    assert!(grade.sure == 0 && grade.claimed < grade.accuracy + 0.3, "{grade:?}");
}

#[test]
fn a_grid_with_holes_that_both_graphs_have_is_sure() {
    let holed = Observed::new(&grid(20), 0.85, 1.0, 1).a;
    let grade = grade([Observed::new(&holed, 0.99, 1.0, 1)]);
    assert!(grade.sure_and_right > 300 && grade.is_honest(), "{grade:?}");
}

#[test]
fn communities_are_sure_only_if_the_graphs_are_related() {
    let draw = |seed| communities(6, 25, 0.5, seed);
    let grade = grade([Observed::new(&draw(1), 0.9, 1.0, 1)]);
    assert!(grade.sure_and_right >= 140 && grade.is_honest(), "{grade:?}");
    let unrelated = [1, 3, 5, 7]
        .map(|seed| solve(&draw(seed), &draw(seed + 1), |settings| settings.ignore_names = true));
    for found in &unrelated {
        let (all, count) = (found.confidence.iter(), found.confidence.len() as f64);
        assert!(all.clone().all(|&chance| chance < 0.9) && all.sum::<f64>() < 0.1 * count);
        assert!(!found.warnings.is_empty());
    }
    assert!(unrelated.iter().filter(|found| found.objective == Objective::Overlap).count() >= 2);
}

#[test]
fn no_warning_advises_what_was_given() {
    let (a, b) = (random(80, 6.0, 1), random(80, 6.0, 2));
    let warning = |seeds| solve(&a, &b, |settings| settings.seeds = seeds).warnings.concat();
    assert!(warning(Vec::new()).contains("seeds"));
    let given = warning(vec![(0, 0)]);
    assert!(given.contains("a similarity") && !given.contains("seeds"), "{given}");
}

#[test]
fn candidates_begin_with_the_partner_and_change_nothing() {
    let pair = Observed::new(&power_law(200, 2, 1), 0.9, 0.95, 1);
    let found = solve(&pair.a, &pair.b, |settings| settings.top = 3);
    assert_eq!(found.partners, solve(&pair.a, &pair.b, |_| {}).partners);
    for list in &found.candidates {
        assert!((1..=3).contains(&list.len()) && list.is_sorted_by(|x, y| x.1 >= y.1), "{list:?}");
    }
    let first = |&(i, j): &(usize, usize)| found.candidates[i][0] == (j, found.confidence[i]);
    assert!(found.pairs().into_iter().filter(first).count() >= 160);
    let hits = |top: usize| {
        let is_hit = |&&(i, j): &&(usize, usize)| {
            found.candidates[i].iter().take(top).any(|other| other.0 == j)
        };
        pair.truth.iter().filter(is_hit).count()
    };
    assert!(hits(3) > hits(1), "{}", hits(1));
}

#[test]
fn seeds_that_the_edges_contradict_are_named_and_kept() {
    let draw = Draw::new(random(100, 10.0, 1), 0.05, 0.05, 1);
    let mut seeds = draw.truth[..10].to_vec();
    assert_eq!(
        solve(&draw.a, &draw.b, |settings| settings.seeds = seeds.clone()).warnings,
        [""; 0]
    );
    (seeds[3].1, seeds[7].1) = (seeds[7].1, seeds[3].1);
    let found = solve(&draw.a, &draw.b, |settings| settings.seeds = seeds.clone());
    let warning = found.warnings.concat();
    assert!(
        ["contradict 2 of", "\"3\"", "\"7\""].iter().all(|part| warning.contains(part)),
        "{warning}"
    );
    assert!(seeds.iter().all(|&(i, j)| found.partners[i] == Some(j)));
}

#[test]
fn seeds_that_have_slipped_by_a_row_get_the_warning() {
    for seed in 0..3 {
        let draw = Draw::new(crate::draws::power_law(300, 3, seed), 0.15, 0.15, seed);
        let mut seeds = Vec::from_iter(draw.truth.iter().copied().step_by(15));
        let warned = |seeds: &[(usize, usize)]| {
            let found = solve(&draw.a, &draw.b, |settings| settings.seeds = seeds.to_vec());
            found.warnings.concat().contains("the edges contradict")
        };
        assert!(!warned(&seeds));
        let partners = Vec::from_iter(seeds[14..].iter().map(|seed| seed.1));
        (0..6).for_each(|at| seeds[14 + at].1 = partners[(at + 1) % 6]);
        assert!(warned(&seeds));
    }
}
