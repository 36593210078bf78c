//! What a mean over replicas guarantees, and clustered graphs, on which one search locks in.

use rand::RngExt;
use softmatch::Settings;
use softmatch::internals::edges;

use crate::draws::*;
use crate::observed::*;
use crate::solve;

#[test]
fn the_members_of_a_clique_are_not_told_apart_by_the_edges_that_they_lost() {
    // Each of 20 cliques of 8 has two members with ties of their own, and six with none.
    let cliques = (0..160).flat_map(|v| (v / 8 * 8..v).map(move |u| (100 + u, 100 + v)));
    let rng = &mut rng(1);
    let ties = (0..160).filter(|v| v % 8 < 2).flat_map(|v| [100 + v; 5]);
    let ties: Vec<_> = ties.map(|v| (v, rng.random_range(0..100))).collect();
    let body = edges(&random(100, 10.0, 1)).into_iter().map(|(u, v, _)| (u, v));
    let pair = Observed::new(&simple(260, body.chain(cliques).chain(ties)), 0.8, 1.0, 1);
    let verdicts = pair.verdicts(&solve(&pair.a, &pair.b, |_| {}));
    let twins: Vec<_> = (0..160).filter(|v| v % 8 >= 2).map(|v| verdicts[100 + v]).collect();
    let (body, twins) = (Grade::of(&verdicts[..100]), Grade::of(&twins));
    assert!(body.sure_and_right >= 85, "{body:?}");
    assert!(twins.sure <= 1 && twins.claimed < 0.3, "{twins:?}");
}

#[test]
fn the_chances_of_a_vertex_add_up_to_one_at_most_and_keep_the_rules() {
    let pairs = [
        Observed::new(&power_law(200, 2, 1), 0.85, 0.9, 1),
        Observed::new(&mirrored(50, 7.0, 1), 0.9, 1.0, 1),
    ];
    for pair in pairs {
        // The third type has no partners in B.
        let kind = |v: usize, kinds: usize| Some((v % kinds).to_string());
        let size = pair.a.vertex_count();
        let types = [3, 2].map(|kinds| Vec::from_iter((0..size).map(|v| kind(v, kinds))));
        for types in [None, Some(types)] {
            let found = solve(&pair.a, &pair.b, |settings| {
                (settings.top, settings.types) = (50, types.clone().map(Into::into));
            });
            for (i, list) in found.candidates.iter().enumerate() {
                assert!(list.iter().map(|entry| entry.1).sum::<f64>() <= 1.0 + 1e-4, "{list:?}");
                assert!(types.iter().all(|[a, b]| list.iter().all(|entry| a[i] == b[entry.0])));
            }
        }
    }
}

#[test]
fn a_rule_about_other_vertices_leaves_like_subtrees_unsure() {
    // Vertex 0 has two branches of three vertices each.
    let branches = [(0, 100), (100, 101), (101, 102), (0, 103), (103, 104), (104, 105)];
    let body = edges(&random(100, 8.0, 1)).into_iter().map(|(u, v, _)| (u, v));
    let a = simple(106, body.clone().chain(branches));
    let b = simple(
        106,
        body.enumerate()
            .filter(|(at, _)| at % 40 != 39)
            .map(|(_, edge)| edge)
            .chain(branches)
            .chain([(1, 50), (2, 60)]),
    );
    let kinds = Vec::from_iter((0..106).map(|v| Some((v < 50).to_string())));
    let rules: [&dyn Fn(&mut Settings); 2] =
        [&|settings| settings.allowed = vec![(7, 7)], &|settings| {
            settings.types = Some((kinds.clone(), kinds.clone()))
        }];
    for rule in rules {
        let confidence = solve(&a, &b, rule).confidence;
        assert!(
            confidence[0] > 0.9 && confidence[100..].iter().all(|c| (0.3..=0.501).contains(c)),
            "{confidence:?}"
        );
    }
}
