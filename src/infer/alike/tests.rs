use super::*;
use crate::knowledge::Column;
use crate::model::likeness::Hints;
use crate::problem::examples::{featured, normal, random_likeness};
use crate::problem::rules::Lists;
use crate::random;

#[test]
fn a_small_search_agrees_with_brute_force_under_rules() {
    let rng = &mut random::stream(1, "test");
    let likeness = random_likeness(40, 50, 5, rng);
    let mut kind = |_| [0, 1, 2, ANY_TYPE][rng.random_range(0..4)];
    let types = [40, 50].map(|size| (0..size).map(&mut kind).collect());
    let allowed = (0..40).flat_map(|i| (0..50).map(move |j| (i, j, 1.0)));
    let pairs = Csr::from_entries(40, allowed.filter(|(i, j, _)| (i + j) % 3 == 0), f32::max);
    let listed = [40, 50].map(|size| (0..size).map(|v| v % 5 == 0).collect());
    let rules = Rules { types: Some(types), lists: Some(Lists { listed, pairs }), barred: None };
    let (rows, columns): (Vec<u32>, Vec<u32>) = ((3..40).rev().collect(), (0..45).collect());
    let found = alike(&likeness, &rules, &rows, &columns, 4, rng, &Control::unlimited());
    for (at, i) in rows.iter().map(|&i| i as usize).enumerate() {
        let permitted = (0..45).filter(|&j| rules.permits(i, j));
        let mut all: Vec<f32> = permitted.map(|j| likeness.nats(i, j)).collect();
        let mut kept: Vec<f32> = found.row(at).map(|entry| entry.1).collect();
        [&mut all, &mut kept].into_iter().for_each(|nats| nats.sort_by(|x, y| y.total_cmp(x)));
        assert_eq!(kept, all[..all.len().min(4)]);
        assert!(found.row(at).all(|(j, nats)| rules.permits(i, j) && nats == likeness.nats(i, j)));
    }
}

/// The search among 6,000 vertices with these features, of which `v` belongs with `v`.
fn search(columns: &[[Column; 2]], rng: &mut Rng) -> Csr {
    let problem = featured([6000; 2], columns);
    let mut hints = Hints::presumed(&problem);
    hints.fit(&problem, &(0..500).map(|v| (v, v, 1.0)).collect::<Vec<_>>());
    let all: Vec<u32> = (0..6000).collect();
    alike(&hints.likeness().unwrap(), &problem.rules, &all, &all, 4, rng, &Control::unlimited())
}

#[test]
fn trees_find_the_partners_in_an_embedding() {
    let rng = &mut random::stream(2, "test");
    let column = |_| {
        let y: Vec<f64> = (0..6000).map(|_| normal(rng)).collect();
        [y.iter().map(|y| y + 0.3 * normal(rng)).collect(), y].map(Column::Numbers)
    };
    let found = search(&(0..16).map(column).collect::<Vec<_>>(), rng);
    assert!((0..6000).filter(|&v| found.get(v, v).is_some()).count() > 5800);
}

#[test]
fn ties_are_spread_over_the_columns() {
    let labels = Column::Categories((0..6000).map(|v| Some((v % 7).to_string())).collect());
    let found = search(&[[labels.clone(), labels]], &mut random::stream(3, "test"));
    assert_eq!(found.entry_count(), 4 * 6000);
    assert!(found.entries().all(|(i, j, _)| i % 7 == j % 7));
    let chosen = found.transposed(6000);
    assert!((0..6000).all(|j| chosen.degree(j) < 20));
}
