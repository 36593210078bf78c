use rand::RngExt;

use super::complete;
use crate::graph::{Csr, NONE};
use crate::problem::rules::{ANY_TYPE, Lists, Rules};
use crate::random::{Rng, permutation, stream};

/// Types, lists on either side and barred pairs, each by chance.
pub fn random_rules(rows: usize, columns: usize, rng: &mut Rng) -> Rules {
    let sizes = [rows, columns];
    let kinds = |size| (0..size).map(|_| [0, 0, 1, 2, ANY_TYPE][rng.random_range(0..5)]).collect();
    let types = sizes.map(kinds);
    let side = rng.random_range(0..2);
    let listed = [0, 1].map(|s| (0..sizes[s]).map(|_| s == side && rng.random()).collect());
    let all = (0..rows as u32).flat_map(|i| (0..columns as u32).map(move |j| (i, j, 1.0)));
    let pairs: Vec<_> = all.clone().filter(|_| rng.random()).collect();
    let barred: Vec<_> = all.filter(|_| rng.random()).collect();
    let lists = Lists { listed, pairs: Csr::from_entries(rows, pairs.into_iter(), f32::max) };
    Rules {
        types: rng.random_bool(0.4).then_some(types),
        lists: rng.random_bool(0.4).then_some(lists),
        barred: rng.random_bool(0.4).then(|| Csr::from_entries(rows, barred.into_iter(), f32::max)),
    }
}

/// About a sixth of the rows get a permitted seed.
pub fn random_seeds(rules: &Rules, rows: usize, columns: usize, rng: &mut Rng) -> Vec<u32> {
    let order = permutation(columns, rng);
    let is_seed = |i: usize| rules.permits(i, order[i] as usize) && rng.random_bool(0.17);
    (0..rows).map(is_seed).zip(&order).map(|(is_seed, &j)| if is_seed { j } else { NONE }).collect()
}

/// The largest of the permitted matchings that keep the seeds, by listing all.
pub fn largest_matchings(rules: &Rules, columns: usize, seeds: &[u32]) -> Vec<Vec<u32>> {
    let extend = |start: &Vec<u32>| {
        let i = start.len();
        let is_open = |j: &u32| !start.contains(j) && !seeds.contains(j);
        let open = (0..columns as u32).filter(|j| is_open(j) && rules.permits(i, *j as usize));
        let choices = open.filter(|_| seeds[i] == NONE).chain([seeds[i]]);
        choices.map(|j| [start, &[j][..]].concat()).collect::<Vec<_>>()
    };
    let mut all = seeds.iter().fold(vec![vec![]], |all, _| all.iter().flat_map(extend).collect());
    let gaps = |partner: &Vec<u32>| partner.iter().filter(|&&j| j == NONE).count();
    let fewest = all.iter().map(gaps).min();
    all.retain(|partner| Some(gaps(partner)) == fewest);
    all
}

#[test]
fn the_matching_is_as_large_as_any_and_then_stays() {
    let rng = &mut stream(1, "complete");
    for case in 0..500 {
        let columns = rng.random_range(1..=6);
        let rows = rng.random_range(1..=columns);
        let rules = random_rules(rows, columns, rng);
        let seeds = random_seeds(&rules, rows, columns, rng);
        let mut partner = permutation(columns, rng)[..rows].to_vec();
        partner.iter_mut().filter(|_| rng.random()).for_each(|j| *j = NONE);
        complete(&rules, &mut partner, columns, &seeds);
        assert!(largest_matchings(&rules, columns, &seeds).contains(&partner), "case {case}");
        let before = partner.clone();
        complete(&rules, &mut partner, columns, &seeds);
        assert_eq!(partner, before, "case {case}");
    }
}

#[test]
fn a_path_through_every_row_and_many_short_ones_are_found() {
    let size = 50_000;
    let steps = (0..size).flat_map(|i| [(i, i, 1.0), (i, (i + 1).min(size - 1), 1.0)]);
    let listed = [true, false].map(|listed| vec![listed; size as usize]);
    let lists = Lists { listed, pairs: Csr::from_entries(size as usize, steps, f32::max) };
    let seeds = vec![NONE; size as usize];
    let mut partner: Vec<u32> = (1..size).chain([NONE]).collect();
    complete(
        &Rules { lists: Some(lists), ..Rules::default() },
        &mut partner,
        size as usize,
        &seeds,
    );
    assert!(partner.into_iter().eq(0..size));

    // Rows of any type hold all the columns that the others need.
    let halves = |kinds: [u32; 2]| (0..size).map(|v| kinds[usize::from(v >= size / 2)]).collect();
    let rules = Rules { types: Some([halves([ANY_TYPE, 0]), halves([0, 1])]), ..Rules::default() };
    let mut partner: Vec<u32> = (0..size).collect();
    complete(&rules, &mut partner, size as usize, &seeds);
    assert!((0..size).zip(partner).all(|(i, j)| j < size && (i < size / 2) != (j < size / 2)));
}
