//! Confidences and the warning about chance.

use softmatch::Graph;
use softmatch::internals::edges;

use crate::draws::*;
use crate::observed::*;
use crate::solve;

#[test]
fn twins_share_their_confidence() {
    // Vertices 100 and 101 have the same neighbours, and so do 102, 103 and 104.
    let twins = (100..105)
        .flat_map(|v| if v < 102 { [(v, 1), (v, 2), (v, 3)] } else { [(v, 4), (v, 5), (v, 6)] });
    let body = edges(&random(100, 10.0, 1)).into_iter().map(|(u, v, _)| (u, v));
    let a = simple(105, body.chain(twins));
    for add in [0.0, 0.05] {
        let draw = Draw::new(a.clone(), 0.0, add, 1);
        let confidence = solve(&draw.a, &draw.b, |_| {}).confidence;
        for (vertex, expected) in
            [(1, 1.0), (100, 0.5), (101, 0.5), (102, 1.0 / 3.0), (104, 1.0 / 3.0)]
        {
            assert!(
                (confidence[vertex] - expected).abs() < 0.05,
                "{vertex}: {}",
                confidence[vertex]
            );
        }
    }
}

#[test]
fn unrelated_graphs_get_a_warning_and_no_confidence() {
    let families = [
        |seed| random(200, 8.0, seed),
        |seed| power_law(200, 3, seed),
        |seed| geometric(300, 8.0, seed),
    ];
    for family in families {
        let found = solve(&family(1), &family(2), |_| {});
        assert!(found.warnings.concat().contains("no better than unrelated graphs"));
        let (all, count) = (found.confidence.iter(), found.confidence.len() as f64);
        assert!(all.clone().all(|&chance| chance < 0.5) && all.sum::<f64>() < 0.02 * count);
    }
}

#[test]
fn a_least_confidence_drops_vertices_that_the_other_graph_lacks() {
    // Each graph has 40 vertices of its own beside 260 that they share.
    let whole = edges(&random(340, 12.0, 1));
    let without = |gone: std::ops::Range<usize>| {
        let place =
            |v: usize| (!gone.contains(&v)).then_some(if v < gone.start { v } else { v - 40 });
        simple(300, whole.iter().filter_map(|&(u, v, _)| Some((place(u)?, place(v)?))))
    };
    let pairs =
        solve(&without(260..300), &without(300..340), |settings| settings.min_confidence = 0.9)
            .pairs();
    let right = pairs.iter().filter(|&&(i, j)| i == j && i < 260).count();
    assert!(right >= 245 && pairs.len() - right <= 4, "{right} of {}", pairs.len());
}

#[test]
fn a_symmetry_of_either_graph_alone_halves_the_confidence() {
    // Two copies of a graph, joined by one edge. The noise breaks the symmetry in B only.
    let half = edges(&random(60, 10.0, 1));
    let both = half.iter().flat_map(|&(u, v, _)| [(u, v), (u + 60, v + 60)]);
    let draw = Draw::new(simple(120, both.chain([(0, 60)])), 0.03, 0.0, 1);
    for (a, b) in [(&draw.a, &draw.b), (&draw.b, &draw.a)] {
        let confidence = solve(a, b, |_| {}).confidence;
        let near_half = confidence.iter().filter(|&&c| (0.45..=0.5).contains(&c)).count();
        assert!(near_half >= 110, "{confidence:?}");
    }
}

#[test]
fn edges_given_as_two_arcs_count_once() {
    let draw = Draw::new(power_law(150, 2, 1), 0.2, 0.2, 1);
    let as_arcs = |graph: &Graph| {
        let arcs = edges(graph).into_iter().flat_map(|(u, v, w)| [(u, v, w), (v, u, w)]);
        Graph::directed(graph.vertex_count(), arcs).unwrap()
    };
    let plain = solve(&draw.a, &draw.b, |_| {});
    let doubled = solve(&as_arcs(&draw.a), &as_arcs(&draw.b), |_| {});
    assert_eq!((&doubled.partners, &doubled.confidence), (&plain.partners, &plain.confidence));
    assert_eq!(doubled.metrics.conserved_edges, 2 * plain.metrics.conserved_edges);
}

#[test]
#[ignore = "needs SOFTMATCH_DATA"]
fn a_faint_matching_round_hubs_is_found_with_honest_confidences() {
    let pair = Observed::new(&real("pairs/japanesebook/a.txt"), 0.78, 0.85, 1);
    let found = solve(&pair.a, &pair.b, |_| {});
    let grade = Grade::of(&pair.verdicts(&found));
    assert!(grade.accuracy > 0.25 && grade.is_honest(), "{grade:?}");
    assert!(!found.warnings.concat().contains("unrelated"), "{:?}", found.warnings);
}
