//! Both backends against [`Reference`].

use ndarray::Array2;
use rand::RngExt;

use super::cases::Case;
use super::reference::Reference;
use super::{CERTAIN, Census, Grower, Spurt};
use crate::backend::Device;
use crate::backend::tests::devices;
use crate::control::Control;
use crate::graph::Csr;
use crate::model::tests::fitted;
use crate::problem::examples::{plain, side};
use crate::problem::score::Score;
use crate::random::stream;

/// What a test does to a grower.
#[derive(Clone)]
enum Act {
    Plant(Vec<u32>, f32),
    Step(Spurt),
    Load(Score),
    Offer(Csr),
}

fn steps(count: usize, boldness: f32) -> impl Iterator<Item = Act> {
    (0..count).map(move |step| Act::Step(Spurt::new(step, boldness, step == 0)))
}

fn play<'a>(
    device: &'a dyn Device,
    case: &Case,
    acts: &[Act],
    control: &'a Control<'a>,
) -> Box<dyn Grower + 'a> {
    let mut grower = device.grower(case.score.shape, control).unwrap();
    grower.offer(&case.offers).unwrap();
    grower.load(&case.score, &case.looks).unwrap();
    for act in acts {
        match act {
            Act::Plant(partner, score) => grower.plant(partner, *score).unwrap(),
            Act::Step(spurt) => grower.step(spurt).unwrap(),
            Act::Load(score) => grower.load(score, &case.looks).unwrap(),
            Act::Offer(offers) => grower.offer(offers).unwrap(),
        }
    }
    grower
}

fn rehearse(case: &Case, acts: &[Act]) -> (Reference, Vec<Census>) {
    let mut reference = Reference::new(case.score.clone(), case.looks.clone(), case.offers.clone());
    let mut censuses = Vec::new();
    for act in acts {
        match act {
            Act::Plant(partner, score) => reference.plant(partner, *score),
            Act::Step(spurt) => censuses.push(reference.step(spurt)),
            Act::Load(score) => reference.score = score.clone(),
            Act::Offer(offers) => reference.offers = offers.clone(),
        }
    }
    (reference, censuses)
}

/// Asserts that every device follows the reference, but for `spared` rows: a rough score may pass
/// over a candidate, and round-off may tip a threshold. Returns the rows with an undecided weight.
fn assert_agreement(case: &Case, acts: &[Act], spared: usize) -> usize {
    let (reference, expected) = rehearse(case, acts);
    let rows = 0..case.score.shape.rows;
    for (name, device) in devices() {
        let (place, control) = (format!("{name}, {:?}", case.score.shape), Control::unlimited());
        let mut grower = play(device, case, acts, &control);
        let (weights, settled) = (grower.weights().unwrap(), grower.settled().unwrap());
        let differs = |&i: &usize| {
            let want = reference.weights(i);
            let apart =
                want.iter().map(|&(j, w)| (f64::from(weights.get(i, j).unwrap_or(0.0)) - w).abs());
            let stray = weights.row(i).filter(|&(j, _)| want.iter().all(|slot| slot.0 != j));
            apart.chain(stray.map(|slot| slot.1.into())).sum::<f64>() > 0.01
                || settled[i] != reference.settled(i)
        };
        let wrong: Vec<usize> = rows.clone().filter(differs).collect();
        let show = |&i: &usize| (i, Vec::from_iter(weights.row(i)), reference.weights(i));
        assert!(
            wrong.len() <= spared,
            "{place}: {} rows, as {:?}",
            wrong.len(),
            wrong.first().map(show)
        );

        let censuses = grower.censuses().unwrap();
        let close = |(got, want): (&Census, &Census)| {
            got.restless.abs_diff(want.restless).max(got.settled.abs_diff(want.settled)) as usize
                <= spared
        };
        let agree = censuses.len() == expected.len() && censuses.iter().zip(&expected).all(close);
        assert!(agree, "{place}: {censuses:?}, but the reference has {expected:?}");
    }
    rows.filter(|&i| reference.weights(i).iter().any(|slot| (0.1..0.9).contains(&slot.1))).count()
}

/// A few fixed pairs and more that are likely, and then `count` steps.
fn growing(case: &Case, count: usize) -> Vec<Act> {
    let fixed = Act::Plant(case.pairs(|i| i % 12 == 1), CERTAIN);
    let likely = Act::Plant(case.pairs(|i| i % 4 == 1), 5.0);
    [fixed, likely].into_iter().chain(steps(count, -2.0)).collect()
}

#[test]
fn growth_agrees_on_every_kind_of_graph() {
    let cases = [
        Case::new(150, 150).layer(4, &[], false),
        Case::new(130, 171).layer(5, &[], true),
        Case::new(140, 140).layer(2, &[], false).layer(3, &[], true),
    ];
    for case in &cases {
        let undecided = assert_agreement(case, &growing(case, 3), 2);
        assert!(undecided > 10, "only {undecided} rows tell anything");
    }
}

#[test]
pub fn growth_agrees_with_all_that_a_user_may_know() {
    let case = Case::new(140, 140).layer(2, &[], false).between(1).knowing();
    let acts: Vec<_> = growing(&case, 0).into_iter().chain(steps(3, -6.0)).collect();
    let undecided = assert_agreement(&case, &acts, 2);
    assert!(undecided > 10, "only {undecided} rows tell anything");
}

#[test]
fn growth_agrees_on_near_edges() {
    // Two views of twelve cliques.
    let rng = &mut stream(0, "near");
    let [a, b] = [(); 2].map(|()| {
        let drawn =
            |(i, k): (usize, usize)| f64::from(i < k && i / 8 == k / 8 && rng.random_bool(0.7));
        let upper = Array2::from_shape_fn((96, 96), drawn);
        side(&upper + &upper.t(), false)
    });
    let (problem, mut case) = (plain(a, b), Case::new(96, 96));
    let truth = case.pairs(|_| true);
    let mut model = fitted(&problem, &truth);
    assert!(model.allow_for_near_edges(&truth));
    model.fit(&truth, &[]);
    assert_eq!(model.score.channels.len(), 3);
    case.score = (*model.score).clone();
    let acts: Vec<_> = growing(&case, 0).into_iter().chain(steps(2, 0.0)).collect();
    let undecided = assert_agreement(&case, &acts, 4);
    assert!(undecided > 10, "only {undecided} rows tell anything");
}

#[test]
fn growth_agrees_without_arcs_and_on_one_vertex() {
    for case in [Case::new(1, 1), Case::new(1, 3).layer(2, &[], false), Case::new(70, 70).knowing()]
    {
        assert_agreement(&case, &growing(&case, 2), 0);
    }
}

#[test]
fn new_scores_and_offers_take_effect() {
    let mut case = Case::new(140, 150).layer(4, &[], false);
    // This one outgrows the room that a device has set aside.
    let other = Case::new(140, 150).knowing();
    let mut score = Score { channels: case.score.channels.clone(), ..case.score.clone() };
    score.channels[0].worth = case.worth();
    score.bonus = Csr::from_entries(140, (0..14_000).map(|at| (at / 100, at % 100, 0.3)), f32::max);
    let mut acts = growing(&case, 1);
    acts.extend([Act::Load(score.clone())].into_iter().chain(steps(1, -2.0)));
    score.channels[0].worth = case.worth();
    acts.extend([Act::Load(score), Act::Offer(other.offers)].into_iter().chain(steps(1, 0.0)));
    assert!(assert_agreement(&case, &acts, 2) > 10);
}

#[test]
fn a_hub_proposes_its_window() {
    let mut case = Case::new(300, 330).layer(0, &[250], false);
    // A rough score may leave out the looks, and here they would decide among many equals.
    case.looks.slopes.fill(0.0);
    let fixed = Act::Plant(case.pairs(|i| i == 0 || i % 9 == 0), CERTAIN);
    let acts: Vec<_> = [fixed].into_iter().chain(steps(1, -1.0)).collect();
    let undecided = assert_agreement(&case, &acts, 6);
    assert!(undecided > 50, "only {undecided} rows tell anything");
}

#[test]
fn a_hub_hears_all_of_its_neighbours() {
    // Its arcs fill three pieces. The boldness cancels its score, so that its weight shows any error.
    let case = Case::new(1400, 1400).layer(2, &[1300], false);
    let acts = |boldness: f32| {
        let fixed = Act::Plant(case.pairs(|i| i > 0), CERTAIN);
        [fixed].into_iter().chain(steps(1, boldness)).collect::<Vec<_>>()
    };
    let score = rehearse(&case, &acts(0.0)).0.slots[0][0].score;
    assert!(score > 2000.0, "{score}");
    assert_eq!(assert_agreement(&case, &acts(-score as f32), 0), 1);
}

#[test]
fn growth_finds_the_truth_and_repeats_bit_for_bit() {
    // The rows of high degree propose more than a device's table holds.
    let case = Case::new(250, 250).layer(12, &[200, 150, 90], false).layer(24, &[], true);
    let nucleus = Act::Plant(case.pairs(|i| i % 8 == 3), 8.0);
    let acts: Vec<_> = [nucleus].into_iter().chain(steps(4, -6.0)).collect();
    for (name, device) in devices() {
        let control = Control::unlimited();
        let [mut first, mut second] = [(); 2].map(|()| play(device, &case, &acts, &control));
        assert_eq!(first.settled().unwrap(), case.pairs(|_| true), "{name}");
        assert_eq!(first.weights().unwrap(), second.weights().unwrap(), "{name}");
    }
}

#[test]
fn a_stopped_step_is_dropped() {
    let case = Case::new(70, 70).layer(4, &[], false);
    let control = Control::new(&crate::control::Unobserved, Some(std::time::Duration::ZERO));
    for (name, device) in devices() {
        let mut grower = play(device, &case, &growing(&case, 2), &control);
        assert_eq!(grower.censuses().unwrap(), [], "{name}");
        assert_eq!(grower.settled().unwrap(), case.pairs(|i| i % 4 == 1), "{name}");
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
