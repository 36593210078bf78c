//! Weights that alone tell the vertices apart, and differ a little between the graphs.

use rand::RngExt;
use rand::seq::SliceRandom;
use softmatch::{Alignment, Graph};

use crate::draws::{Draw, rng};
use crate::solve;

/// The `arcs` with random weights, and a shuffled copy in which each weight is `changed`.
fn copied(arcs: &[(usize, usize)], directed: bool, mut changed: impl FnMut(f64) -> f64) -> Draw {
    let (rng, size) = (&mut rng(1), arcs.iter().map(|arc| arc.0.max(arc.1) + 1).max().unwrap());
    let mut place: Vec<usize> = (0..size).collect();
    place.shuffle(rng);
    let here: Vec<_> = arcs.iter().map(|&(u, v)| (u, v, rng.random_range(1.0..10.0))).collect();
    let there = here.iter().map(|&(u, v, weight)| (place[u], place[v], changed(weight))).collect();
    let [a, b] = [here, there].map(|arcs: Vec<_>| {
        if directed { Graph::directed(size, arcs) } else { Graph::undirected(size, arcs) }.unwrap()
    });
    Draw { a, b, truth: place.into_iter().enumerate().collect() }
}

/// The sure matches that are right, and those that are wrong.
fn sure(draw: &Draw, found: &Alignment) -> [usize; 2] {
    let verdicts = draw.verdicts(found);
    [true, false].map(|is_right| verdicts.iter().filter(|v| v.0 >= 0.9 && v.1 == is_right).count())
}

#[test]
fn a_copy_with_fewer_digits_is_solved() {
    let separate: Vec<_> = (0..200).map(|v| (2 * v, 2 * v + 1)).collect();
    let star: Vec<_> = (1..400).map(|v| (0, v)).collect();
    let path: Vec<_> = (1..2000).map(|v| (v - 1, v)).collect();
    let changes: [fn(f64) -> f64; 2] =
        [|x| format!("{x:.5e}").parse().unwrap(), |x| (x * 1e4).round() * 1e3];
    for (case, (arcs, directed)) in
        [(separate, true), (star, false), (path, false)].iter().enumerate()
    {
        for change in changes {
            let draw = copied(arcs, *directed, change);
            let found = solve(&draw.a, &draw.b, |_| ());
            let [right, wrong] = sure(&draw, &found);
            assert!(draw.accuracy(&found) >= 0.98, "case {case}: {}", draw.accuracy(&found));
            assert!(
                10 * right >= 9 * draw.truth.len() && wrong <= 2,
                "case {case}: {right}, {wrong}"
            );
        }
    }
}

#[test]
fn unrelated_weights_on_a_star_make_no_leaf_sure() {
    let (star, rng) = ((1..300).map(|v| (0, v)).collect::<Vec<_>>(), &mut rng(2));
    let draw = copied(&star, false, |_| rng.random_range(1.0..10.0));
    assert!(sure(&draw, &solve(&draw.a, &draw.b, |_| ()))[1] <= 5);
}

#[test]
fn a_table_of_distances_is_found_in_one_that_was_measured_again() {
    for (seed, (part, whole)) in (0..).zip([(6, 20), (8, 30), (12, 60), (25, 25)]) {
        let rng = &mut rng(seed);
        let points: Vec<[f64; 2]> =
            (0..whole).map(|_| [0; 2].map(|_| rng.random_range(0.0..100.0))).collect();
        let mut table = |points: &[[f64; 2]]| {
            let pairs = (0..points.len()).flat_map(|v| (0..v).map(move |u| (u, v)));
            let measured = pairs.map(|(u, v)| {
                let distance = (points[u][0] - points[v][0]).hypot(points[u][1] - points[v][1]);
                (u, v, distance + rng.random_range(0.0..0.8))
            });
            Graph::undirected(points.len(), measured).unwrap()
        };
        let (a, b) = (table(&points[whole - part..]), table(&points));
        let draw = Draw { a, b, truth: (whole - part..whole).enumerate().collect() };
        let found = solve(&draw.a, &draw.b, |_| ());
        assert_eq!(found.pairs(), draw.truth, "{part} among {whole}");
        assert!(2 * sure(&draw, &found)[0] > part, "{part} among {whole}");
    }
}
