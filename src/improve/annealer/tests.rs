use std::sync::Arc;

use rand::RngExt;

use super::bath::{Bath, Tables};
use super::{Annealer, Length};
use crate::control::Control;
use crate::graph::NONE;
use crate::improve::complete::complete;
use crate::improve::complete::tests::{largest_matchings, random_rules, random_seeds};
use crate::improve::swaps::Swaps;
use crate::problem::examples::{random_problem, random_side};
use crate::problem::goal::Goal;
use crate::problem::score::Score;
use crate::random::{Rng, permutation, stream};

/// A score of each objective in turn, with two layers and rules; seeds; and a largest matching.
fn random_case(case: usize, most: usize, rng: &mut Rng) -> (Score, Vec<u32>, Vec<u32>) {
    let (columns, directed) = (rng.random_range(2..=most), case.is_multiple_of(2));
    let rows = rng.random_range(2..=columns);
    let mut problem = random_problem(rows, columns, directed, rng);
    problem.layers.push([rows, columns].map(|size| random_side(size, 0.3, 3, directed, rng)));
    (problem.rules, problem.is_swapped) =
        (Arc::new(random_rules(rows, columns, rng)), rng.random());
    let seeds = random_seeds(&problem.rules, rows, columns, rng);
    let mut partner = permutation(columns, rng)[..rows].to_vec();
    complete(&problem.rules, &mut partner, columns, &seeds);
    ([Goal::overlap, Goal::least, Goal::s3][case % 3](&problem).score(0.4), seeds, partner)
}

#[test]
fn a_drawn_move_changes_the_score_by_what_it_says() {
    let (rng, mut checked) = (&mut stream(1, "draws"), 0);
    for case in 0..300 {
        let (score, seeds, partner) = random_case(case, 12, rng);
        let (tables, mut bath) = (Tables::new(&score), Bath::new(&score));
        let mut swaps = Swaps::new(&score, partner);
        for i in (0..seeds.len()).filter(|&i| seeds[i] == NONE) {
            let (Some(step), _) = bath.draw(&swaps, &tables, &seeds, i, (50.0, rng.random()))
            else {
                continue;
            };
            let (before, was_matched) = (score.value(&swaps.partner), swaps.partner[i] != NONE);
            swaps.make(i, step);
            let change = score.value(&swaps.partner) - before;
            assert!(
                !was_matched || (change - f64::from(step.change)).abs() < 1e-3,
                "case {case}: {change} {step:?}"
            );
            checked += usize::from(was_matched);
        }
    }
    assert!(checked > 500, "{checked}");
}

#[test]
fn runs_keep_the_rules_and_nearly_always_find_the_best() {
    let (rng, mut misses) = (&mut stream(2, "runs"), 0);
    for case in 0..90 {
        let (score, seeds, start) = random_case(case, 6, rng);
        let schedule = (2.0, Length::Work(2e5));
        let found = Annealer::new(&score, &seeds).run(
            &start,
            schedule,
            f64::MAX,
            rng,
            &Control::unlimited(),
        );
        let all = largest_matchings(&score.rules, score.shape.columns, &seeds);
        assert!(all.contains(&found), "case {case}");
        misses +=
            usize::from(all.iter().any(|other| score.value(other) > score.value(&found) + 1e-3));
    }
    assert!(misses <= 3, "{misses}");
}
