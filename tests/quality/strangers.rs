//! Vertices without a partner.

use rand::RngExt;
use softmatch::Graph;

use crate::draws::*;
use crate::observed::*;
use crate::solve;

const ITEMS: usize = 150;

/// The items that `users` choose, after the vertices of the items. A user takes most of the items of
/// one of ten classes, and two others.
fn choices(users: std::ops::Range<u64>) -> Graph {
    let chosen = users.clone().zip(ITEMS..).flat_map(|(user, vertex)| {
        let rng = &mut rng(user);
        let class = (user % 10) as usize;
        let mut items: Vec<usize> =
            (12 * class..12 * class + 14 + class).filter(|_| rng.random_bool(0.75)).collect();
        items.extend([(); 2].map(|()| rng.random_range(0..ITEMS)));
        items.sort_unstable();
        items.dedup();
        items.into_iter().map(move |item| (item, vertex))
    });
    simple(ITEMS + users.count(), chosen)
}

#[test]
fn a_user_whom_the_other_table_lacks_is_no_sure_match_of_a_look_alike() {
    for shared in [0, 100] {
        let (a, b) = (choices(0..200), choices(200 - shared..400 - shared));
        let found = solve(&a, &b, |settings| settings.seeds = (0..ITEMS).map(|v| (v, v)).collect());
        let (strangers, known) =
            (ITEMS..ITEMS + 200 - shared as usize, ITEMS + 200 - shared as usize..ITEMS + 200);
        let sure = strangers.clone().filter(|&u| found.confidence[u] >= 0.9).count();
        let absent =
            strangers.clone().map(|u| found.absent.0[u]).sum::<f64>() / strangers.len() as f64;
        assert!(sure <= 5 && absent > 0.6, "{shared}: {sure} sure, absent {absent}");
        let is_found = |&u: &usize| {
            found.partners[u] == Some(u - strangers.len()) && found.confidence[u] > 0.8
        };
        assert!(known.filter(is_found).count() as u64 >= shared * 7 / 10);
    }
}

#[test]
fn partial_views_say_how_many_vertices_they_share_and_which() {
    let pair = Observed::new(&power_law(600, 5, 1), 0.9, 0.8, 1);
    let found = solve(&pair.a, &pair.b, |_| {});
    let (size, shared) = (pair.a.vertex_count() as f64, pair.truth.len() as f64);
    assert!(
        (found.shared_vertices - shared).abs() < 0.08 * size,
        "{} of {shared}",
        found.shared_vertices
    );
    let constant = shared / size * (1.0 - shared / size);
    for (side, absent) in [&found.absent.0, &found.absent.1].into_iter().enumerate() {
        let is_absent = |v: usize| pair.truth.iter().all(|&(i, j)| [i, j][side] != v);
        let error = |(v, chance): (usize, &f64)| (chance - f64::from(is_absent(v))).powi(2);
        let brier = absent.iter().enumerate().map(error).sum::<f64>() / size;
        assert!(brier < 0.8 * constant, "{brier} against {constant}");
    }
    for (i, j) in found.pairs() {
        assert!(found.confidence[i] + found.absent.0[i].max(found.absent.1[j]) <= 1.0 + 1e-9);
    }
}
