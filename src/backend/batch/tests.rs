//! Both backends against [`reference`].

use super::cases::Case;
use super::*;
use crate::backend::Device;
use crate::backend::tests::devices;
use crate::control::Control;
use crate::graph::{NONE, invert};

/// Every kind of term, with hubs whose arcs take several pieces.
fn cases() -> [Case; 4] {
    [
        Case::new(90, 100).layer(6, &[80], false),
        Case::new(70, 70).layer(4, &[], true).layer(3, &[], false),
        Case::new(60, 60).layer(3, &[], false).between(2),
        Case::new(60, 75).layer(5, &[], false).knowing(),
    ]
}

/// Runs `check` on a batch of each device that holds the `matchings`.
fn on_every_device(case: &Case, matchings: &[Vec<u32>], mut check: impl FnMut(&mut dyn Batch)) {
    for (_, device) in devices() {
        check(&mut *planted(device, case, matchings, &Control::unlimited()));
    }
}

fn planted<'a>(
    device: &'a dyn Device,
    case: &Case,
    matchings: &[Vec<u32>],
    control: &'a Control<'a>,
) -> Box<dyn Batch + 'a> {
    let mut batch = device.batch(case.score.shape, control).unwrap();
    batch.load(case.target()).unwrap();
    batch.plant(matchings, &case.pairs(|_| false)).unwrap();
    batch
}

fn all(batch: &mut dyn Batch) -> Vec<Vec<u32>> {
    batch.matchings(&Vec::from_iter(0..REPLICAS)).unwrap()
}

const STILL: Sweep = Sweep { moving: 0.0, ..Sweep::PLAIN };

#[test]
pub fn a_census_has_the_value_of_each_replica_and_follows_a_copy() {
    for case in cases() {
        let matchings = Vec::from_iter((2..7).map(|step| case.pairs(|i| i % step != 1)));
        on_every_device(&case, &matchings, |batch| {
            batch.sweep(&Sweep { proposing: 0.0, ..STILL }).unwrap();
            let sources = std::array::from_fn(|replica| if replica % 3 == 2 { 4 } else { replica });
            batch.copy(&sources).unwrap();
            let (census, held) = (batch.census().unwrap(), all(batch));
            assert_eq!(census.scored as usize, case.score.shape.rows);
            for (replica, source) in sources.into_iter().enumerate() {
                let partner = &matchings[source % matchings.len()];
                assert_eq!(&held[replica], partner);
                assert_eq!(
                    census.pairs[replica] as usize,
                    partner.iter().filter(|&&j| j != NONE).count()
                );
                let (found, expected) =
                    (census.values[replica], reference::value(&case.target(), partner));
                assert!((found - expected).abs() < 0.2, "{found} against {expected}");
            }
        });
    }
}

#[test]
pub fn a_slot_earns_what_its_pair_would_add() {
    for case in cases() {
        let (target, partner) = (case.target(), case.pairs(|i| i % 3 != 1));
        let owner = invert(&partner, case.score.shape.columns);
        on_every_device(&case, std::slice::from_ref(&partner), |batch| {
            // Any pair is better than none, so the rows keep many slots.
            batch.sweep(&Sweep { offset: 30.0, beta: 0.2, ..STILL }).unwrap();
            let earnings = batch.earnings().unwrap();
            let is_open = |i: usize, j: usize| [NONE, i as u32].contains(&owner[j]);
            let open = Vec::from_iter(earnings.entries().filter(|&(i, j, _)| is_open(i, j)));
            assert!(open.len() > 3 * partner.len() / 2, "{}", open.len());
            for (i, j, found) in open {
                let expected = reference::gain(&target, &partner, (i, j as u32));
                assert!(
                    (f64::from(found) - expected).abs() < 0.02,
                    "{i} at {j}: {found} against {expected}"
                );
            }
        });
    }
}

#[test]
fn a_row_finds_its_best_free_column() {
    for case in cases() {
        let (target, partner) = (case.target(), case.pairs(|i| i % 4 != 1));
        let owner = invert(&partner, case.score.shape.columns);
        let best = |i: usize| {
            let free = (0..owner.len() as u32).filter(|&j| owner[j as usize] == NONE);
            let proposed = free.filter(|&j| case.conserves((i, j as usize), &partner));
            let gains = proposed.map(|j| (reference::gain(&target, &partner, (i, j)), j as usize));
            gains
                .max_by(|x, y| x.0.total_cmp(&y.0))
                .filter(|best| best.0 > 6.0)
                .map(|best| (i, best.1))
        };
        let expected =
            Vec::from_iter((0..partner.len()).filter(|&i| partner[i] == NONE).filter_map(best));
        assert!(expected.len() >= 4);
        for surveys in [false, true] {
            on_every_device(&case, std::slice::from_ref(&partner), |batch| {
                batch.sweep(&Sweep { surveys, ..STILL }).unwrap();
                let earnings = batch.earnings().unwrap();
                expected
                    .iter()
                    .for_each(|&(i, j)| assert!(earnings.get(i, j).is_some(), "{i} lacks {j}"));
            });
        }
    }
}

#[test]
fn the_marginals_are_near_those_of_all_matchings() {
    for mut case in [Case::new(4, 5).layer(3, &[], false), Case::new(5, 5).layer(3, &[], true)] {
        let shape = case.score.shape;
        let pairs = (0..shape.rows as u32)
            .flat_map(|i| (0..shape.columns as u32).map(move |j| (i, j, 0.0)));
        case.offers = Csr::from_entries(shape.rows, pairs, f32::max);
        let expected = reference::marginals(&case.target());
        on_every_device(&case, &[case.pairs(|_| true)], |batch| {
            for salt in 0..400 {
                let sweep = Sweep { moving: 0.4, stirs: true, records: salt >= 20, ..Sweep::PLAIN };
                batch.sweep(&Sweep { salt: lot(salt, 0, 0), ..sweep }).unwrap();
            }
            let found = batch.marginals().unwrap();
            let gap = |(at, chance): (usize, &f64)| {
                (f64::from(found.get(at / shape.columns, at % shape.columns).unwrap_or(0.0))
                    - chance)
                    .abs()
            };
            let worst = expected.iter().enumerate().map(gap).fold(0.0, f64::max);
            // Rows move at once, so the sampler is not exact.
            let mean = expected.iter().enumerate().map(gap).sum::<f64>() / expected.len() as f64;
            assert!(mean < 0.02 && worst < 0.08, "{mean} in the mean, {worst} at worst");
        });
    }
}

#[test]
fn growth_finds_the_rest_and_every_replica_stays_a_matching() {
    // The second has more proposals for a row than a workgroup tallies at once, and the third is dense.
    for case in [
        Case::new(200, 220).layer(8, &[150], false),
        Case::new(1100, 1100).layer(40, &[], false),
        Case::new(520, 520).layer(600, &[], false),
    ] {
        let (rows, columns) = (case.score.shape.rows, case.score.shape.columns);
        let (nucleus, control) =
            (case.pairs(|i| i % 3 == 0 || (rows > 200 && i > 30)), Control::unlimited());
        let run = |device: &dyn Device| {
            let mut batch = planted(device, &case, std::slice::from_ref(&nucleus), &control);
            batch.plant(std::slice::from_ref(&nucleus), &nucleus).unwrap();
            for salt in 0..5 {
                let caution = if salt < 4 { 0.5 } else { 0.0 };
                batch
                    .sweep(&Sweep { offset: -2.0, caution, stirs: true, salt, ..Sweep::PLAIN })
                    .unwrap();
            }
            all(&mut *batch)
        };
        let found = Vec::from_iter(devices().into_iter().map(|(_, device)| run(device)));
        for partner in found.iter().flatten() {
            assert_eq!(&invert(&invert(partner, columns), rows), partner);
            assert!((0..rows).all(|i| nucleus[i] == NONE || partner[i] == nucleus[i]));
            let wrong = (0..rows).filter(|&i| partner[i] != i as u32).count();
            assert!(wrong <= 8, "{wrong}");
        }
        // However a GPU cuts its work, the result is the same.
        assert!(found[1..].windows(2).all(|both| both[0] == both[1]));
    }
}

#[test]
pub fn a_guess_goes_on_to_its_best_columns() {
    for case in
        [Case::new(40, 50).layer(12, &[], true), Case::new(40, 40).layer(16, &[], false).knowing()]
    {
        let (target, (depth, width)) = (case.target(), (6, 2));
        let rows = Vec::from_iter(0..36);
        let guess = |at: u32| {
            (0..depth - 1)
                .map(move |x| if at % 2 == 1 && x == 2 { NONE } else { at / 2 * depth + x })
        };
        let columns = Vec::from_iter((0..12).flat_map(guess));
        let beam = Beam { rows, depth: depth as usize, placed: depth as usize - 1, width, columns };
        on_every_device(&case, &[case.pairs(|_| false)], |batch| {
            let mut compared = 0;
            for ((rows, columns), forks) in beam.guesses().zip(batch.extend(&beam, 0).unwrap()) {
                let (i, mut partner) = (rows[beam.placed] as usize, case.pairs(|_| false));
                let permitted = rows.iter().zip(columns).map(|(&k, &l)| (k as usize, l));
                permitted.for_each(|(k, l)| partner[k] = l);
                // Forbidden pairs would swamp the difference of two values.
                if (0..partner.len()).any(|k| {
                    partner[k] != NONE && !case.score.rules.permits(k, partner[k] as usize)
                }) {
                    continue;
                }
                let open =
                    (0..case.score.shape.columns).filter(|&j| !columns.contains(&(j as u32)));
                let proposed = open.filter(|&j| {
                    case.conserves((i, j), &partner) && case.score.rules.permits(i, j)
                });
                let mut expected = Vec::from_iter(
                    proposed.map(|j| reference::gain(&target, &partner, (i, j as u32))),
                );
                expected.sort_by(|x, y| y.total_cmp(x));
                for (&(j, found), expected) in forks.best.iter().zip(expected).take(3) {
                    let own = reference::gain(&target, &partner, (i, j));
                    assert!(
                        (f64::from(found) - own).abs() + (own - expected).abs() < 0.03,
                        "{found} {own} {expected}"
                    );
                    compared += 1;
                }
            }
            assert!(compared >= 6, "{compared}");
        });
    }
}

#[test]
pub fn every_device_counts_the_triangles_on_each_arc() {
    // The lists of the two hubs fill more than a piece, and there are more arcs than a sheet holds.
    for case in
        [Case::new(3, 3).layer(0, &[], false), Case::new(900, 900).layer(8, &[800, 700], false)]
    {
        let plain = &case.score.channels[0].a;
        let arcs = plain.entries().map(|(i, k, _)| (i as u32, k as u32, 0.0));
        let bridge = [(0, 1, 0.0), (1, 0, 0.0)].into_iter().filter(|_| plain.rows() > 3);
        let graph = Csr::from_entries(plain.rows(), arcs.chain(bridge), f32::max);
        let shared = |i, k| graph.row(i).filter(|&(l, _)| graph.get(k, l).is_some()).count() as f32;
        let expected = graph.map(|i, k, _| if i > k { shared(i, k) } else { shared(k, i) }).values;
        for (name, device) in devices() {
            assert!(
                device.triangles(&graph, &Control::unlimited()).unwrap().0 == expected,
                "{name}"
            );
        }
    }
}
