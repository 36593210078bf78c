//! Many views of one planted graph, joined.

use rand::RngExt;
use rand::seq::SliceRandom;
use softmatch::internals::edges;
use softmatch::{
    Column, ErrorKind, Features, Graph, Joined, Network, Observer, Positions, Settings, Status,
    join, join_with,
};

use crate::draws::{power_law, random, rng, simple};
use crate::observed::mirrored;
use crate::solve;

/// Shuffled views, and for each the planted vertex behind each of its own.
struct Views {
    networks: Vec<Network>,
    origins: Vec<Vec<usize>>,
}

impl Views {
    /// Each view has these shares of the vertices of `plan`, and of the edges among them.
    fn new(plan: &Graph, count: usize, [vertices, kept]: [f64; 2]) -> Self {
        let (size, rng) = (plan.vertex_count(), &mut rng(count as u64));
        let view = |_| {
            let mut origins: Vec<usize> = (0..size).filter(|_| rng.random_bool(vertices)).collect();
            origins.shuffle(rng);
            let mut place = vec![None; size];
            origins.iter().enumerate().for_each(|(v, &origin)| place[origin] = Some(v));
            let own = edges(plan).into_iter().filter_map(|(u, v, _)| place[u].zip(place[v]));
            (simple(origins.len(), own.filter(|_| rng.random_bool(kept))).into(), origins)
        };
        let (networks, origins) = (0..count).map(view).unzip();
        Self { networks, origins }
    }

    fn join(&self) -> Joined {
        join(&self.networks, &[], &Settings::default()).unwrap()
    }

    /// The vertex of each view that stands for `origin`.
    fn true_group(&self, origin: usize) -> Vec<Option<usize>> {
        self.origins.iter().map(|own| own.iter().position(|&other| other == origin)).collect()
    }

    /// The true pairs of two views.
    fn pairs(&self, g: usize, h: usize) -> impl Iterator<Item = (usize, usize)> {
        let partner =
            move |origin: &usize| self.origins[h].iter().position(|other| other == origin);
        self.origins[g]
            .iter()
            .enumerate()
            .filter_map(move |(u, origin)| Some((u, partner(origin)?)))
    }

    /// For each true pair of any two views: its confidence, and whether it is in one group.
    fn verdicts(&self, joined: &Joined) -> Vec<(f64, bool)> {
        let (groups, confidence) = (&joined.groups, &joined.confidence);
        let views = (0..self.origins.len()).flat_map(|g| (0..g).map(move |h| (g, h)));
        let judge = |(g, h): (usize, usize)| {
            self.pairs(g, h).map(move |(u, v)| {
                let partner = groups[h].iter().position(|&group| group == groups[g][u]);
                (partner.map_or(0.0, |w| confidence[g][u] * confidence[h][w]), partner == Some(v))
            })
        };
        views.flat_map(judge).collect()
    }

    fn accuracy(&self, joined: &Joined) -> f64 {
        share(self.verdicts(joined).iter().map(|verdict| verdict.1))
    }
}

fn share(all: impl Iterator<Item = bool> + Clone) -> f64 {
    all.clone().filter(|&is_so| is_so).count() as f64 / all.count() as f64
}

#[test]
fn many_faint_views_are_matched_better_than_two_and_honestly() {
    let views = Views::new(&power_law(200, 5, 1), 6, [0.9, 0.7]);
    let by_pairs = [(0, 1), (2, 3), (4, 5)].map(|(g, h)| {
        let found = solve(&views.networks[g].graph, &views.networks[h].graph, |_| {});
        views.pairs(g, h).map(|(u, v)| found.partners[u] == Some(v)).collect::<Vec<_>>()
    });
    let (by_pairs, joined) = (share(by_pairs.iter().flatten().copied()), views.join());
    let (verdicts, accuracy) = (views.verdicts(&joined), views.accuracy(&joined));
    assert!(accuracy > by_pairs + 0.05, "{accuracy} against {by_pairs}");
    let claimed = verdicts.iter().map(|verdict| verdict.0).sum::<f64>() / verdicts.len() as f64;
    let sure = share(verdicts.iter().filter(|verdict| verdict.0 >= 0.9).map(|verdict| verdict.1));
    assert!((claimed - accuracy).abs() < 0.1 && sure > 0.95, "{claimed} for {accuracy}; {sure}");
}

#[test]
fn views_agree_on_a_mirror_image_if_their_plan_is_asymmetric_and_else_are_in_doubt() {
    let [symmetric, asymmetric] = [0, 16].map(|odd| {
        let odd = edges(&random(80, 4.0, 13)).into_iter().step_by(4).take(odd);
        let plan = edges(&mirrored(40, 9.0, 1)).into_iter().chain(odd).map(|(u, v, _)| (u, v));
        let views = Views::new(&simple(80, plan), 6, [1.0, 0.85]);
        views.verdicts(&views.join())
    });
    assert!(share(symmetric.iter().map(|verdict| verdict.0 >= 0.9)) < 0.05);
    let accuracy = share(asymmetric.iter().map(|verdict| verdict.1));
    let claimed = asymmetric.iter().map(|verdict| verdict.0).sum::<f64>() / asymmetric.len() as f64;
    assert!(accuracy > 0.9 && claimed > 0.8, "{claimed} for {accuracy}");
}

#[test]
fn the_order_of_the_graphs_changes_nothing() {
    let mut views = Views::new(&power_law(80, 4, 2), 4, [0.9, 0.8]);
    let (forward, accuracy) = (views.join().members(), views.accuracy(&views.join()));
    views.networks.reverse();
    let mut backward = views.join().members();
    backward.iter_mut().for_each(|group| group.reverse());
    assert!(accuracy > 0.7 && forward.len() == backward.len(), "{accuracy}");
    assert!(forward.iter().all(|group| backward.contains(group)));
}

#[test]
fn a_vertex_that_few_views_have_gets_a_group_too() {
    let views = Views::new(&power_law(150, 8, 3), 5, [0.85, 0.95]);
    let (joined, largest) = (views.join(), views.origins.iter().map(Vec::len).max().unwrap());
    let members = joined.members();
    assert!(members.len() > largest && views.accuracy(&joined) > 0.95, "{}", members.len());
    let placed = members.iter().flatten().flatten().count();
    assert_eq!(placed, views.origins.iter().map(Vec::len).sum::<usize>());
}

#[test]
fn an_unrelated_graph_is_named_and_spoils_nothing_even_if_it_is_the_largest() {
    let mut views = Views::new(&power_law(120, 4, 4), 3, [1.0, 0.9]);
    let without = views.accuracy(&views.join());
    views.networks.push(power_law(130, 4, 5).into());
    let joined = views.join();
    assert_eq!(joined.unrelated, [3]);
    assert!(joined.warnings.concat().contains("graph 4 seems unrelated"), "{:?}", joined.warnings);
    assert!(without > 0.9 && views.accuracy(&joined) > without - 0.03);
    assert!(joined.members().iter().all(|group| group[3].is_none() || group[..3] == [None; 3]));
    assert!(joined.confidence[3].iter().all(|&chance| chance == 0.0));
}

#[test]
fn more_graphs_than_share_a_template_are_joined() {
    let views = Views::new(&power_law(40, 4, 6), 12, [1.0, 0.92]);
    let accuracy = views.accuracy(&views.join());
    assert!(accuracy > 0.95, "{accuracy}");
}

#[test]
fn seeds_are_kept_whatever_the_edges_say_and_rows_that_overlap_are_one() {
    let views = Views::new(&power_law(80, 4, 7), 3, [1.0, 0.9]);
    let [one, other] = [10, 20].map(|origin| views.true_group(origin));
    let seeds = [vec![one[0], other[1], None], vec![None, other[1], one[2]]];
    let joined = join(&views.networks, &seeds, &Settings::default()).unwrap();
    assert!(joined.members().contains(&vec![one[0], other[1], one[2]]));
    assert_eq!(joined.confidence[1][other[1].unwrap()], 1.0);
    assert!(views.accuracy(&joined) > 0.85);
}

/// Views of a ring, whose edges cannot tell one turn from another, with what `describe` adds to each.
fn described_ring(describe: impl Fn(&mut Network, &[usize], f64)) -> f64 {
    let ring = simple(40, (0..40).flat_map(|u| [(u, (u + 1) % 40), (u, (u + 2) % 40)]));
    let mut views = Views::new(&ring, 4, [1.0, 1.0]);
    for (view, (network, origins)) in views.networks.iter_mut().zip(&views.origins).enumerate() {
        describe(network, origins, view as f64);
    }
    views.accuracy(&views.join())
}

#[test]
fn features_on_different_scales_settle_a_ring() {
    let accuracy = described_ring(|network, origins, view| {
        let value = |&origin: &usize| (origin * 7 % 40) as f64 * 10f64.powf(view) + view;
        let column = ("size".into(), Column::Numbers(origins.iter().map(value).collect()));
        network.features = Some(Features::new(40, [column]).unwrap());
    });
    assert!(accuracy > 0.95, "{accuracy}");
}

#[test]
fn types_settle_a_ring() {
    let accuracy = described_ring(|network, origins, _| {
        let kind = |origin: &usize| Some(origin.min(&2).to_string());
        network.types = Some(origins.iter().map(kind).collect());
    });
    assert!(accuracy > 0.95, "{accuracy}");
}

#[test]
fn a_layer_settles_a_ring() {
    let accuracy = described_ring(|network, origins, _| {
        let place = |origin: usize| origins.iter().position(|&other| other == origin).unwrap();
        let chords = edges(&random(40, 5.0, 8)).into_iter().map(|(u, v, _)| (place(u), place(v)));
        network.layers = vec![simple(40, chords)];
    });
    assert!(accuracy > 0.95, "{accuracy}");
}

#[test]
fn positions_in_turned_and_scaled_frames_settle_a_ring() {
    let accuracy = described_ring(|network, origins, view| {
        let point = |&origin: &usize| {
            let [x, y]: [f64; 2] = rng(origin as u64).random();
            let (sine, cosine) = (2.0 * view).sin_cos();
            [cosine * x - sine * y, sine * x + cosine * y].map(|c| c * (1.0 + view) + 9.0 * view)
        };
        network.positions = Some(Positions::new(2, origins.iter().flat_map(point)).unwrap());
    });
    assert!(accuracy > 0.95, "{accuracy}");
}

#[test]
fn a_cancelled_join_leaves_every_vertex_in_a_group() {
    struct Cancel;
    impl Observer for Cancel {
        fn cancelled(&self) -> bool {
            true
        }
    }
    let views = Views::new(&power_law(30, 3, 9), 3, [1.0, 1.0]);
    let joined = join_with(&views.networks, &[], &Settings::default(), &Cancel).unwrap();
    assert_eq!((joined.status, joined.members().len()), (Status::Cancelled, 90));
    assert!(joined.unrelated.is_empty() && joined.warnings.concat().contains("not reached"));
}

#[test]
fn bad_input_names_its_cause() {
    let sound = Views::new(&power_law(30, 3, 9), 3, [1.0, 1.0]).networks;
    let refusal = |networks: &[Network], seeds: &[_], settings: &Settings| {
        let error = join(networks, seeds, settings).unwrap_err();
        (error.kind(), error.to_string())
    };
    let (plain, mut of_a_pair, mut tight) = <(Settings, Settings, Settings)>::default();
    (of_a_pair.seeds, tight.max_memory) = (vec![(0, 0)], Some(1000));
    let mut typed = sound.clone();
    typed[1].types = Some(vec![None; 30]);
    let clash = [vec![Some(0), Some(1), None], vec![Some(0), Some(2), None]];
    let refusals = [
        (refusal(&sound[..1], &[], &plain), "at least two graphs"),
        (refusal(&typed, &[], &plain), "graph 2 has types where graph 1 has no types"),
        (refusal(&sound, &[vec![Some(0), None, Some(30)]], &plain), "graph 3 has no vertex 30"),
        (refusal(&sound, &[vec![Some(0)]], &plain), "1 cells for 3 graphs"),
        (refusal(&sound, &clash, &plain), "two vertices of graph 2 in one group"),
        (refusal(&sound, &[], &of_a_pair), "seeds is for one pair"),
    ];
    for ((kind, message), cause) in refusals {
        assert!(kind == ErrorKind::Input && message.contains(cause), "{message}");
    }
    assert_eq!(refusal(&sound, &[], &tight).0, ErrorKind::TooLarge);
}
