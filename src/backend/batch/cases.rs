//! Seeded inputs for the sparse step.

use std::sync::Arc;

use rand::RngExt;

use super::{Looks, Target};
use crate::backend::Shape;
use crate::graph::{Csr, NONE, invert};
use crate::problem::rules::{ANY_TYPE, Lists, Rules};
use crate::problem::score::{Answers, Channel, Factors, KIND_RANGE, Kinds, LEVELS, Reward, Score};
use crate::problem::traits::{GAP, Likeness, PARTS};
use crate::random::{self, Rng};

const KINDS: usize = 3 * LEVELS;
const RELATIONS: usize = 5;

type Arcs = Vec<(u32, u32, f32)>;

/// The same rewards for the way back along arcs between the graphs, which meets B's first.
fn mirrored(reward: &Reward) -> Reward {
    let Reward::Kinds(kinds) = reward else { return reward.clone() };
    let turned = |all: &[f32], width: usize, at: usize| all[at % width * width + at / width];
    let mut other = (**kinds).clone();
    other.gain.swap(0, 1);
    other.agreement = std::array::from_fn(|at| turned(&kinds.agreement, LEVELS, at));
    let nats = (0..RELATIONS * RELATIONS).map(|at| turned(&kinds.answers.nats, RELATIONS, at));
    other.answers.nats = Arc::new(nats.collect());
    Reward::Kinds(Arc::new(other))
}

/// Two noisy copies of a graph, in which row `i` is column `i`.
pub struct Case {
    pub score: Score,
    pub looks: Looks,
    pub offers: Csr,
    rng: Rng,
}

impl Case {
    /// Without arcs.
    pub fn new(rows: usize, columns: usize) -> Self {
        let mut rng = random::stream((rows * 1000 + columns) as u64, "growth");
        let signatures = [rows, columns].map(|size| (0..size).map(|_| rng.random()).collect());
        let looks = Looks { signatures: Arc::new(signatures), peak: 0.5, slopes: [0.6; 8] };
        let score = Score {
            shape: Shape { rows, columns },
            channels: Vec::new(),
            factors: Factors::default(),
            bonus: Csr::empty(rows),
            likeness: None,
            rules: Arc::default(),
        };
        Self { score, looks, offers: Csr::empty(rows), rng }
    }

    /// Adds a layer of `degree` arcs a vertex, and one hub of each of these degrees.
    pub fn layer(mut self, degree: usize, hubs: &[u32], directed: bool) -> Self {
        let Shape { rows, columns } = self.score.shape;
        let mut arcs = self.scattered(columns, columns * degree / 2);
        for (hub, &spokes) in (0..).zip(hubs) {
            arcs.extend((1..=spokes).map(|k| (hub, columns as u32 - k, (k % 40) as f32)));
        }
        arcs.retain(|arc| arc.0 != arc.1);
        let [a, b] = [rows, columns].map(|size| {
            let kept = self.most_of(&arcs, size, size);
            let backward = kept.iter().filter(|_| !directed).map(|&(i, k, mark)| (k, i, mark));
            Csr::from_entries(size, kept.iter().copied().chain(backward), f32::max)
        });
        let (first, reward) = (self.score.channels.len(), self.reward());
        let backward = directed.then(|| ([a.transposed(rows), b.transposed(columns)], first));
        let forward = ([a, b], first + usize::from(directed));
        [forward]
            .into_iter()
            .chain(backward)
            .for_each(|(arcs, back)| self.push(arcs, back, false, &reward));
        self
    }

    /// Adds arcs between the graphs, which must be of one size.
    pub fn between(mut self, degree: usize) -> Self {
        let size = self.score.shape.rows;
        let arcs = self.scattered(size, size * degree);
        let [a, b] = [(); 2].map(|()| {
            Csr::from_entries(size, self.most_of(&arcs, size, size).into_iter(), f32::max)
        });
        let (first, reward) = (self.score.channels.len(), self.reward());
        let backward = [b.transposed(size), a.transposed(size)];
        self.push([a, b], first + 1, true, &reward);
        self.push(backward, first, true, &mirrored(&reward));
        self
    }

    /// Adds factors, a bonus, offers, features, types and lists of allowed pairs.
    pub fn knowing(mut self) -> Self {
        let Shape { rows, columns } = self.score.shape;
        let values = [rows, columns].map(|size| self.numbers(3 * size, -0.8..0.8));
        self.score.factors = Factors { rank: 3, values };
        let pairs = |step: usize, count: usize| {
            let near = move |i: usize| (0..count).map(move |by| (i, (i + 3 * by) % columns));
            let pairs = (0..rows).step_by(step).flat_map(near);
            Csr::from_entries(rows, pairs.map(|(i, j)| (i as u32, j as u32, 1.5)), f32::max)
        };
        (self.score.bonus, self.offers) = (pairs(2, 3), pairs(5, 4));
        let kind = |v: usize| if v.is_multiple_of(7) { ANY_TYPE } else { v as u32 % 3 };
        let listed =
            [(rows, 4), (columns, 12)].map(|(size, n)| (0..size).map(|v| v % n == 0).collect());
        self.score.rules = Arc::new(Rules {
            types: Some([rows, columns].map(|size| (0..size).map(kind).collect())),
            lists: Some(Lists { listed, pairs: pairs(4, 5) }),
            barred: Some(pairs(11, 2)),
        });

        let width = Likeness::width_for(1);
        let mut value =
            || if self.rng.random_bool(0.3) { GAP } else { self.rng.random_range(0..3) as f32 };
        let of_columns: Vec<f32> = (0..columns * width).map(|_| value()).collect();
        let mut of_rows = self.numbers(rows * PARTS * width, 0.0..0.7);
        for (row, twin) in of_rows.chunks_mut(PARTS * width).zip(of_columns.chunks(width)) {
            row[..width].copy_from_slice(twin);
        }
        let (rows, columns, floor) = (Arc::new(of_rows), Arc::new(of_columns), vec![-0.9; width]);
        self.score.likeness =
            Some(Likeness { width, rows, columns, floor, stray: 0.1, trust: Vec::new() });
        self
    }

    pub fn target(&self) -> Target {
        let (score, offers) = (Arc::new(self.score.clone()), Arc::new(self.offers.clone()));
        Target { leading: score.channels.len(), score, looks: Some(self.looks.clone()), offers }
    }

    /// The true pairs of the rows that `are_known`, as far as the rules permit them.
    pub fn pairs(&self, are_known: impl Fn(usize) -> bool) -> Vec<u32> {
        let is_paired = |i: usize| are_known(i) && self.score.rules.permits(i, i);
        (0..self.score.shape.rows).map(|i| if is_paired(i) { i as u32 } else { NONE }).collect()
    }

    /// Whether a `pair` would conserve an arc with those of `partner`.
    pub fn conserves(&self, pair: (usize, usize), partner: &[u32]) -> bool {
        let (owner, mut any) = (invert(partner, self.score.shape.columns), false);
        self.score.for_conserved(pair, (partner, &owner), |_, _| any = true);
        any
    }

    /// New rewards and penalties.
    fn reward(&mut self) -> Reward {
        let gain = [(); 2].map(|()| self.numbers(KINDS, 1.5..2.5));
        let penalty = [(); 2].map(|()| self.numbers(KINDS, 0.2..0.8));
        let agreement = std::array::from_fn(|_| self.rng.random_range(-0.5..0.5));
        let nats = Arc::new(self.numbers(RELATIONS * RELATIONS, -0.4..0.4));
        let answers = Answers { width: RELATIONS, nats };
        Reward::Kinds(Arc::new(Kinds { gain, agreement, penalty, answers }))
    }

    fn push(&mut self, arcs: [Csr; 2], back: usize, crossed: bool, reward: &Reward) {
        let [a, b] = arcs.map(Arc::new);
        self.score.channels.push(Channel {
            a,
            b,
            turned: None,
            back,
            crossed,
            reward: reward.clone(),
        });
    }

    fn numbers(&mut self, count: usize, range: std::ops::Range<f32>) -> Vec<f32> {
        (0..count).map(|_| self.rng.random_range(range.clone())).collect()
    }

    fn scattered(&mut self, size: usize, count: usize) -> Arcs {
        let mut draw = |end: usize| self.rng.random_range(0..end as u32);
        let arc = |at: usize| {
            let relation = at % RELATIONS * KIND_RANGE;
            (draw(size), draw(size), (draw(KINDS) as usize + relation) as f32)
        };
        (0..count).map(arc).collect()
    }

    /// Nine in ten of the arcs that fit these sizes.
    fn most_of(&mut self, arcs: &Arcs, tails: usize, heads: usize) -> Arcs {
        let fitting =
            arcs.iter().filter(|arc| (arc.0 as usize) < tails && (arc.1 as usize) < heads);
        fitting.filter(|_| self.rng.random_bool(0.9)).copied().collect()
    }
}
