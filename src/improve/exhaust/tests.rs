use std::sync::Arc;

use rand::RngExt;

use super::exhaust;
use crate::graph::NONE;
use crate::improve::complete::tests::{largest_matchings, random_rules, random_seeds};
use crate::problem::examples::random_problem;
use crate::random::stream;

#[test]
fn no_largest_matching_is_better() {
    let rng = &mut stream(1, "exhaust");
    for case in 0..200 {
        let columns = rng.random_range(1..=6);
        let rows = rng.random_range(1..=columns);
        let mut problem = random_problem(rows, columns, case % 2 == 0, rng);
        problem.rules = Arc::new(random_rules(rows, columns, rng));
        let seeds = random_seeds(&problem.rules, rows, columns, rng);
        let found = exhaust(&problem.overlap(), &seeds).unwrap();
        let all = largest_matchings(&problem.rules, columns, &seeds);
        let best = all.iter().map(|other| problem.objective(other)).fold(f64::MIN, f64::max);
        assert!(all.contains(&found) && problem.objective(&found) > best - 1e-4, "case {case}");
    }
}

#[test]
fn seven_open_rows_are_tried_and_eight_are_not() {
    let score = random_problem(8, 8, true, &mut stream(2, "exhaust")).overlap();
    let mut seeds = vec![NONE; 8];
    assert_eq!(exhaust(&score, &seeds), None);
    seeds[3] = 5;
    assert_eq!(exhaust(&score, &seeds).unwrap()[3], 5);
}
