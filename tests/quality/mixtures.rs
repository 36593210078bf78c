//! Random small pairs with every mix of inputs. Whatever is given, the result is a valid matching.

use std::collections::BTreeSet;

use rand::RngExt;
use rand::seq::SliceRandom;
use softmatch::{Backend, Column, Features, Graph, Positions, Settings, align};

use crate::draws::rng;

type Rng = rand::rngs::Xoshiro256PlusPlus;

/// Which of the hidden vertices a graph has, in its own order.
struct View(Vec<usize>);

impl View {
    fn new(size: usize, rng: &mut Rng) -> Self {
        let mut kept = Vec::from_iter(0..size);
        kept.shuffle(rng);
        kept.truncate(rng.random_range(size / 2..=size));
        Self(kept)
    }

    fn place(&self, hidden: usize) -> Option<usize> {
        self.0.iter().position(|&own| own == hidden)
    }

    /// Most of the hidden `arcs`, with so many `relations`.
    fn graph(
        &self,
        arcs: &[(usize, usize, f64)],
        (is_directed, relations): (bool, usize),
        rng: &mut Rng,
    ) -> Graph {
        let own = arcs.iter().filter_map(|&(u, v, w)| Some((self.place(u)?, self.place(v)?, w)));
        let own = Vec::from_iter(own.filter(|_| rng.random_bool(0.85)));
        let graph = match is_directed {
            true => Graph::directed(self.0.len(), own.clone()),
            false => Graph::undirected(self.0.len(), own.clone()),
        };
        let triples = own.iter().filter(|_| relations > 0);
        let triples = triples.map(|&(u, v, _)| (u, format!("r{}", self.0[v] % relations), v));
        graph.unwrap().with_relations(triples).unwrap()
    }
}

/// Arcs with a hub, so that some lists of neighbours are long.
fn arcs(size: usize, is_weighted: bool, rng: &mut Rng) -> Vec<(usize, usize, f64)> {
    let arc = |at: usize| {
        let tail = if at.is_multiple_of(4) { 0 } else { rng.random_range(0..size) };
        let weight = if is_weighted { rng.random_range(-1.0..4.0) } else { 1.0 };
        (tail, rng.random_range(0..size), weight)
    };
    (0..3 * size).map(arc).collect()
}

/// Each bit of `mix` adds one kind of input.
fn job(mix: u64) -> ([Graph; 2], Settings) {
    let (rng, has) = (&mut rng(mix), |bit: u32| mix >> bit & 1 == 1);
    let size = rng.random_range(4..60);
    let views = [View::new(size, rng), View::new(size, rng)];
    let mut pair = |has_relations: bool| {
        let hidden = arcs(size, has(1), rng);
        views.each_ref().map(|view| {
            let relations = if has_relations { rng.random_range(1..30) } else { 0 };
            view.graph(&hidden, (has(2), relations), rng)
        })
    };
    let (graphs, mut settings) = (pair(has(0)), Settings::default());
    if has(3) {
        settings.layers.push(pair(false).into());
    }
    if has(4) {
        let types = |view: &View| view.0.iter().map(|v| Some((v % 3).to_string())).collect();
        settings.types = Some(views.each_ref().map(types).into());
    }
    if has(5) {
        let pairs = (0..size).step_by(7).map(|v| views[0].place(v).zip(views[1].place(v)));
        settings.seeds = pairs.flatten().collect();
    }
    let points = Vec::from_iter((0..size).map(|_| rng.random::<[f64; 2]>()));
    if has(6) {
        let positions = |view: &View| Positions::new(2, view.0.iter().flat_map(|&v| points[v]));
        settings.positions = Some(views.each_ref().map(|view| positions(view).unwrap()).into());
    }
    if has(7) {
        let features = |view: &View| {
            let column = Column::Numbers(view.0.iter().map(|&v| points[v][0]).collect());
            Features::new(view.0.len(), [("x".to_owned(), column)]).unwrap()
        };
        settings.features = Some(views.each_ref().map(features).into());
    }
    (graphs, settings)
}

fn check(mix: u64, backend: Backend) {
    let ([a, b], mut settings) = job(mix);
    settings.backend = backend;
    let found = align(&a, &b, &settings).unwrap_or_else(|error| panic!("mix {mix}: {error}"));
    let pairs = found.pairs();
    let columns = BTreeSet::from_iter(pairs.iter().map(|pair| pair.1));
    assert_eq!(found.partners.len(), a.vertex_count(), "mix {mix}");
    assert_eq!(columns.len(), pairs.len(), "mix {mix}: not one to one");
    assert!(columns.iter().all(|&j| j < b.vertex_count()), "mix {mix}");
    assert!(settings.seeds.iter().all(|seed| pairs.contains(seed)), "mix {mix}: a seed is lost");
    if let Some((of_a, of_b)) = &settings.types {
        assert!(pairs.iter().all(|&(i, j)| of_a[i] == of_b[j]), "mix {mix}: unlike types");
    }
    let chances = found.confidence.iter().chain(&found.absent.0).chain(&found.absent.1);
    assert!(chances.into_iter().all(|chance| (0.0..=1.0).contains(chance)), "mix {mix}");
}

#[test]
fn every_mix_of_inputs_gives_a_valid_matching() {
    (0..256).for_each(|mix| check(mix, Backend::Cpu));
}

/// Software Vulkan is slow, so it gets fewer mixes, which still hold every pair of inputs.
#[cfg(feature = "gpu")]
#[test]
fn mixes_of_inputs_give_valid_matchings_on_a_gpu() {
    for mix in (0..256).step_by(17).chain([0b1111_0000, 0b0000_1111]) {
        check(mix, Backend::Gpu);
    }
}
