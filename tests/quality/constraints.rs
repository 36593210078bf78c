//! Types, allowed and forbidden pairs and seeds hold under every objective, and cost no pair that can be had.

use rand::RngExt;
use rand::seq::IndexedRandom;
use softmatch::{Mode, Objective, Settings};

use crate::draws::{Draw, power_law, rng};
use crate::solve;

pub type Pairs = Vec<(usize, usize)>;

/// Gives `settings` types, allowed and forbidden pairs and a seed, each by chance.
pub fn constrain(settings: &mut Settings, [rows, columns]: [usize; 2], rng: &mut impl RngExt) {
    let labels = [Some("x"), Some("x"), Some("y"), None];
    let [a, b] = [rows, columns]
        .map(|size| (0..size).map(|_| labels.choose(rng).unwrap().map(String::from)).collect());
    settings.types = rng.random_bool(0.4).then_some((a, b));
    let listed = if rng.random_bool(0.4) { rows.div_ceil(2) } else { 0 };
    let all = (0..listed).flat_map(|i| (0..columns).map(move |j| (i, j)));
    settings.allowed = all.filter(|_| rng.random_bool(0.4)).collect();
    for _ in 0..if rng.random_bool(0.4) { rows + 1 } else { 0 } {
        let [i, j] = [rows, columns].map(|size| Some(rng.random_range(0..size)));
        settings
            .forbid
            .push([(i, None), (None, j), (i, j), (i, j)][rng.random_range(0..12).min(3)]);
    }
    let seed = (rng.random_range(0..rows), rng.random_range(0..columns));
    settings.seeds.extend((rng.random_bool(0.3) && permits(settings, seed)).then_some(seed));
}

pub fn permits(settings: &Settings, (i, j): (usize, usize)) -> bool {
    let is_listed = settings.allowed.iter().any(|pair| pair.0 == i);
    settings.types.as_ref().is_none_or(|(a, b)| a[i].is_none() || b[j].is_none() || a[i] == b[j])
        && (!is_listed || settings.allowed.contains(&(i, j)))
        && settings
            .forbid
            .iter()
            .all(|(u, v)| u.is_some_and(|u| u != i) || v.is_some_and(|v| v != j))
}

/// The largest of all matchings that the settings permit.
pub fn largest_matchings(settings: &Settings, [rows, columns]: [usize; 2]) -> Vec<Pairs> {
    let mut all: Vec<Pairs> = vec![Vec::new()];
    for i in 0..rows {
        let longer = |pairs: &Pairs| -> Vec<Pairs> {
            let open = (0..columns).filter(|&j| pairs.iter().all(|pair| pair.1 != j));
            let open = open.filter(|&j| permits(settings, (i, j)));
            open.map(|j| [pairs, &[(i, j)][..]].concat()).chain([pairs.clone()]).collect()
        };
        all = all.iter().flat_map(longer).collect();
    }
    all.retain(|pairs| settings.seeds.iter().all(|seed| pairs.contains(seed)));
    let most = all.iter().map(Vec::len).max();
    all.retain(|pairs| Some(pairs.len()) == most);
    all
}

#[test]
fn tiny_matchings_are_as_large_as_the_rules_allow() {
    let rng = &mut rng(1);
    for case in 0..100 {
        let sizes = [0; 2].map(|_| rng.random_range(1..=6));
        let [a, b] =
            sizes.map(|size| crate::draws::random(size, 2.5_f64.min(size as f64), rng.random()));
        let mut settings = Settings::default();
        settings.objective = [Objective::Auto, Objective::Likelihood][case % 2];
        constrain(&mut settings, sizes, rng);
        let found = solve(&a, &b, |all| *all = settings.clone());
        // Only a vertex that the other graph is thought to lack may go without a partner that it could have.
        let is_absent = |(i, j): (usize, usize)| found.absent.0[i].max(found.absent.1[j]) >= 0.9;
        let completes = |all: &Vec<(usize, usize)>| {
            let own = found.pairs();
            own.iter().all(|pair| all.contains(pair))
                && all.iter().all(|&pair| own.contains(&pair) || is_absent(pair))
        };
        assert!(largest_matchings(&settings, sizes).iter().any(completes), "case {case}");
    }
}

#[test]
fn rules_that_forbid_true_pairs_hold_under_every_objective_and_mode() {
    let draw = Draw::new(power_law(120, 3, 1), 0.1, 0.1, 2);
    // Ten rows have a type of which B has four vertices, and ten more must take a wrong partner.
    let kind = |is_rare: bool| Some(if is_rare { "rare" } else { "usual" }.to_string());
    let mut settings = Settings::default();
    let mut of_b = vec![kind(false); 120];
    (0..4).for_each(|i| of_b[draw.truth[i].1] = kind(true));
    settings.types = Some(((0..120).map(|i| kind(i < 10)).collect(), of_b));
    settings.allowed = (20..30).map(|i| (i, draw.truth[i + 1].1)).collect();
    settings.seeds = vec![(50, draw.truth[60].1)];
    let objectives = [Objective::Auto, Objective::Overlap, Objective::Min, Objective::S3];
    for (objective, mode) in objectives.into_iter().zip([Mode::Dense, Mode::Sparse].repeat(2)) {
        (settings.objective, settings.mode) = (objective, mode);
        let found = solve(&draw.a, &draw.b, |all| *all = settings.clone());
        let pairs = found.pairs();
        assert!(pairs.iter().all(|&pair| permits(&settings, pair)), "{objective:?}");
        assert!(pairs.contains(&settings.seeds[0]), "{objective:?}");
        // The likelihood leaves out the vertices that have lost their true partners.
        let least = if objective == Objective::Auto { 90 } else { 114 };
        assert!((least..=114).contains(&pairs.len()), "{objective:?}");
        assert!(draw.accuracy(&found) > 0.5, "{objective:?}: {}", draw.accuracy(&found));
    }
}

#[test]
fn a_forbidden_pair_is_neither_a_match_nor_a_candidate() {
    // An exact copy, a noisy one, and a part that occurs exactly, as either graph.
    let draws = [(0.0, 1.0), (0.05, 1.0), (0.0, 0.7)];
    for (case, (noise, share)) in draws.into_iter().cycle().take(6).enumerate() {
        let Draw { mut a, mut b, mut truth } =
            Draw::new(power_law(100, 4, 1), noise, noise, 2).keep(share, 3);
        if case >= 3 {
            std::mem::swap(&mut a, &mut b);
            truth.iter_mut().for_each(|pair| *pair = (pair.1, pair.0));
        }
        let mut settings = Settings::default();
        settings.forbid = truth[..4].iter().map(|&(i, j)| (Some(i), Some(j))).collect();
        settings.forbid.extend([(Some(truth[4].0), None), (None, Some(truth[5].1))]);
        (settings.top, settings.mode) = (5, [Mode::Dense, Mode::Sparse][case % 2]);
        let found = solve(&a, &b, |all| *all = settings.clone());
        assert!(found.pairs().into_iter().all(|pair| permits(&settings, pair)), "case {case}");
        for (i, candidates) in found.candidates.iter().enumerate() {
            assert!(candidates.iter().all(|&(j, _)| permits(&settings, (i, j))), "case {case}");
        }
        let right = truth[6..].iter().filter(|&&(i, j)| found.partners[i] == Some(j)).count();
        assert!(5 * right > 4 * truth[6..].len(), "case {case}: {right}");
    }
}

#[test]
fn rules_that_forbid_nothing_change_nothing() {
    let draw = Draw::new(power_law(80, 1, 1), 0.03, 0.03, 2);
    let plain = solve(&draw.a, &draw.b, |_| ());
    let all = |label: Option<&str>| vec![label.map(String::from); 80];
    let own = (0..80).map(|v| Some(v.to_string())).collect();
    for types in [(all(Some("x")), all(Some("x"))), (own, all(None))] {
        let found = solve(&draw.a, &draw.b, |settings| {
            settings.types = Some(types);
            settings.allowed = (0..80).map(|j| (3, j)).collect();
        });
        assert_eq!((&found.partners, &found.confidence), (&plain.partners, &plain.confidence));
    }
}
