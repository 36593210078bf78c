//! Weights, direction, seeds, similarity, starts and restarts, alone and together.

use rand::RngExt;
use softmatch::internals::edges;
use softmatch::{ErrorKind, Graph, Mode, Refine, Relax, Settings, Similarity, align, score};

use crate::draws::*;
use crate::solve;

/// A graph of 120 vertices cut to 100, against a noisy copy of the whole.
fn unequal() -> Draw {
    Draw::new(power_law(120, 4, 1), 0.05, 0.05, 1).keep(100.0 / 120.0, 1)
}

fn flipped(pairs: &[(usize, usize)]) -> Vec<(usize, usize)> {
    pairs.iter().map(|&(i, j)| (j, i)).collect()
}

#[test]
fn the_scale_of_the_weights_changes_nothing() {
    let mut rng = rng(1);
    let base = edges(&random(80, 6.0, 1))
        .into_iter()
        .map(|(u, v, _)| (u, v, rng.random_range(1..9).into()));
    let draw = Draw::new(Graph::undirected(80, base).unwrap(), 0.05, 0.05, 1);
    let scaled = |graph: &Graph, by: f64| {
        Graph::undirected(80, edges(graph).into_iter().map(|(u, v, w)| (u, v, w * by))).unwrap()
    };
    for (relax, refine) in [(Relax::Auto, Refine::Auto), (Relax::Nwda, Refine::FrankWolfe)] {
        let method = |settings: &mut Settings| {
            (settings.relax, settings.refine, settings.iters) = (relax, refine, Some(40))
        };
        let plain = solve(&draw.a, &draw.b, method);
        assert!(refine != Refine::Auto || draw.accuracy(&plain) > 0.9);
        for (a, b) in [(1e-9, 1e-9), (1e9, 1e9), (1e-9, 1e9), (1e-150, 1e150)] {
            let found = solve(&scaled(&draw.a, a), &scaled(&draw.b, b), method);
            assert_eq!(found.partners, plain.partners, "{relax} at {a} and {b}");
            assert!(found.confidence.iter().all(|c| (0.0..=1.0).contains(c)));
        }
    }
}

#[test]
fn weights_of_both_extremes_in_one_graph_give_numbers() {
    let base = edges(&random(60, 6.0, 1))
        .into_iter()
        .map(|(u, v, _)| (u, v, [1e-9, 1.0, 1e9][(u + v) % 3]));
    let draw = Draw::new(Graph::undirected(60, base).unwrap(), 0.05, 0.0, 1);
    let found = solve(&draw.a, &draw.b, |settings| settings.keep_soft = true);
    assert!(found.metrics.overlap >= 0.999 * score(&draw.a, &draw.b, &draw.truth).unwrap().overlap);
    assert!(found.soft.unwrap().as_dense().unwrap().iter().all(|weight| weight.is_finite()));
    assert!(found.confidence.iter().all(|c| (0.0..=1.0).contains(c)));
}

#[test]
fn weights_or_direction_alone_identify_a_complete_graph() {
    let mut rng = rng(1);
    let pairs = edges(&by_rule(60, |_, _| true));
    let weighted =
        Graph::undirected(60, pairs.iter().map(|&(u, v, _)| (u, v, rng.random_range(1.0..9.0))));
    let directed = Graph::directed(
        60,
        pairs.iter().map(|&(u, v, w)| if rng.random() { (u, v, w) } else { (v, u, w) }),
    );
    for graph in [weighted, directed] {
        let draw = Draw::new(graph.unwrap(), 0.01, 0.0, 1);
        let found = solve(&draw.a, &draw.b, |_| {});
        assert_eq!(draw.accuracy(&found), 1.0);
        assert!(found.confidence.iter().all(|&confidence| confidence > 0.9));
    }
}

#[test]
fn seeds_are_evidence() {
    let draw = Draw::new(random(500, 12.0, 1), 0.4, 0.4, 1);
    let quick = |settings: &mut Settings| settings.refine = Refine::Anneal;
    assert!(draw.accuracy(&solve(&draw.a, &draw.b, quick)) < 0.2);
    let found = solve(&draw.a, &draw.b, |settings| {
        quick(settings);
        settings.seeds = draw.truth[..50].to_vec();
    });
    assert!(draw.accuracy(&found) > 0.9, "{}", draw.accuracy(&found));
}

#[test]
fn wrong_seeds_are_kept_by_every_method() {
    let draw = unequal();
    let seeds = vec![(0, draw.truth[50].1), (7, draw.truth[0].1)];
    for relax in [Relax::Auto, Relax::SampledNwda, Relax::ConvexFrankWolfe, Relax::Spectral] {
        for refine in [Refine::Auto, Refine::FrankWolfe, Refine::None] {
            let found = solve(&draw.a, &draw.b, |settings| {
                (settings.relax, settings.refine, settings.iters) = (relax, refine, Some(8));
                (settings.seeds, settings.init) = (seeds.clone(), draw.truth.clone());
            });
            assert!(
                seeds
                    .iter()
                    .all(|&(i, j)| found.partners[i] == Some(j) && found.confidence[i] == 1.0)
            );
            assert_eq!(found.metrics.matched, 100);
        }
    }
}

#[test]
fn clashing_or_unknown_seeds_are_errors() {
    let draw = unequal();
    for seeds in [vec![(0, 1), (0, 2)], vec![(0, 1), (2, 1)], vec![(100, 0)]] {
        let mut settings = Settings::default();
        settings.seeds = seeds;
        assert_eq!(align(&draw.a, &draw.b, &settings).unwrap_err().kind(), ErrorKind::Input);
    }
}

#[test]
fn a_rectangular_similarity_with_seeds_keeps_its_indices() {
    // Without edges, only the similarity can say anything.
    let (small, large) = (simple(20, []), simple(31, []));
    let wanted: Vec<_> = (0..20).map(|i| (i, (7 * i + 3) % 31)).collect();
    for (a, b, wanted) in [(&small, &large, wanted.clone()), (&large, &small, flipped(&wanted))] {
        for mode in [Mode::Dense, Mode::Sparse] {
            let scores = wanted[5..].iter().map(|&(i, j)| (i, j, 250.0));
            let similarity = Similarity::new(a.vertex_count(), b.vertex_count(), scores).unwrap();
            let found = solve(a, b, |settings| {
                (settings.seeds, settings.similarity, settings.mode) =
                    (wanted[..5].to_vec(), Some(similarity), mode);
            });
            assert!(wanted.iter().all(|&(i, j)| found.partners[i] == Some(j)), "{mode}");
            assert_eq!(found.metrics.matched, 20);
        }
    }
}

#[test]
fn the_similarity_weight_decides_between_scores_and_edges() {
    let draw = Draw::new(random(60, 8.0, 1), 0.0, 0.05, 1);
    let misleading = (0..60).map(|i| (i, draw.truth[(i + 1) % 60].1, 1.0));
    let similarity = Similarity::new(60, 60, misleading).unwrap();
    for (weight, accuracy) in [(0.1, 1.0), (100.0, 0.0)] {
        let found = solve(&draw.a, &draw.b, |settings| {
            (settings.similarity, settings.similarity_weight) =
                (Some(similarity.clone()), Some(weight));
        });
        assert_eq!(draw.accuracy(&found), accuracy);
    }
}

#[test]
fn padding_never_shows_and_the_soft_matrix_is_in_the_callers_order() {
    let draw = unequal();
    let seeds = &draw.truth[..3];
    for (a, b, seeds) in [(&draw.a, &draw.b, seeds.to_vec()), (&draw.b, &draw.a, flipped(seeds))] {
        let found = solve(a, b, |settings| (settings.keep_soft, settings.seeds) = (true, seeds));
        let soft = found.soft.as_ref().unwrap();
        assert_eq!(soft.shape(), (a.vertex_count(), b.vertex_count()));
        assert_eq!(found.partners.len(), a.vertex_count());
        assert!((95..=100).contains(&found.metrics.matched));
        let heaviest = |i: usize| soft.row(i).max_by(|x, y| x.1.total_cmp(&y.1)).unwrap().0;
        let agreeing = found.pairs().iter().filter(|&&(i, j)| heaviest(i) == j).count();
        assert!(agreeing >= 80, "{agreeing}");
    }
}

#[test]
fn the_result_is_never_worse_than_the_start() {
    // Too noisy to be solved without the start.
    let draw = Draw::new(random(150, 6.0, 1), 0.45, 0.45, 1).keep(0.9, 1);
    for (a, b, init) in
        [(&draw.a, &draw.b, draw.truth.clone()), (&draw.b, &draw.a, flipped(&draw.truth))]
    {
        let given = score(a, b, &init).unwrap().overlap;
        for (relax, refine) in [
            (Relax::Auto, Refine::Auto),
            (Relax::Auto, Refine::FrankWolfe),
            (Relax::Spectral, Refine::None),
        ] {
            let found = solve(a, b, |settings| {
                (settings.relax, settings.refine, settings.init) = (relax, refine, init.clone())
            });
            assert!(found.metrics.overlap >= given, "{relax}, {refine}");
        }
        let mut untouched =
            solve(a, b, |settings| (settings.refine, settings.init) = (Refine::None, init.clone()))
                .pairs();
        untouched.retain(|pair| !init.contains(pair));
        assert_eq!(untouched, []);
    }
}

#[test]
fn restarts_differ_and_the_best_is_kept() {
    let methods = [
        (Relax::Auto, Refine::Auto),
        (Relax::Auto, Refine::Anneal),
        (Relax::None, Refine::FrankWolfe),
    ];
    for (relax, refine) in methods {
        // Unrelated graphs have many local optima. A first run can be lucky, but not every time.
        let gains = [1, 3, 5, 7, 9, 11].map(|seed| {
            let (a, b) = (random(100, 6.0, seed), random(100, 6.0, seed + 1));
            let [one, many] = [1, 6].map(|restarts| {
                let method = (relax, refine, restarts);
                solve(&a, &b, |settings| {
                    (settings.relax, settings.refine, settings.restarts) = method
                })
            });
            many.metrics.overlap - one.metrics.overlap
        });
        let [better, worse] =
            [1.0, -1.0].map(|sign| gains.iter().filter(|&gain| sign * gain > 0.0).count());
        assert!(better > worse, "{refine}: {gains:?}");
    }
}
