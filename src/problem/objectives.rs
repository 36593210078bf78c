//! The objectives that are sums over conserved arcs of a function of the two weights.

use std::sync::Arc;

use super::Problem;
use super::score::{Channel, Factors, InA, InB, Reward, Score};
use crate::graph::{Csr, Side};

/// The channels of one layer whose arcs have the given marks: one, or two if it is directed.
/// `first` is the index that the first of them will have.
pub fn straight(
    marks: [Arc<Csr>; 2],
    directed: bool,
    reward: Reward,
    first: usize,
) -> Vec<Channel> {
    let [a, b] = marks;
    let back = first + usize::from(directed);
    let forth = Channel { a, b, turned: None, back, crossed: false, reward };
    let reversed = |marks: &Csr| Arc::new(marks.transposed(marks.rows()));
    let back = directed.then(|| Channel {
        a: reversed(&forth.a),
        b: reversed(&forth.b),
        back: first,
        ..forth.clone()
    });
    [forth].into_iter().chain(back).collect()
}

/// The two channels of arcs between the graphs. `worth` takes the marks of AB and of BA; the
/// second channel meets them in the other order, and so has `mirrored`.
pub fn crossed(
    [ab, ba]: [Arc<Csr>; 2],
    [reward, mirrored]: [Reward; 2],
    first: usize,
) -> [Channel; 2] {
    let (a, b) = (Arc::new(ba.transposed(ab.rows())), Arc::new(ab.transposed(ba.rows())));
    [
        Channel { a: ab, b: ba, turned: None, back: first + 1, crossed: true, reward },
        Channel { a, b, turned: None, back: first, crossed: true, reward: mirrored },
    ]
}

/// The sum of two matrices of as many rows.
pub fn added(left: &Csr, right: impl Iterator<Item = (usize, usize, f32)> + Clone) -> Csr {
    let entries = left.entries().chain(right).map(|(i, j, value)| (i as u32, j as u32, value));
    Csr::from_entries(left.rows(), entries, |x, y| x + y)
}

impl Problem {
    /// The overlap of every layer and of the arcs between the graphs, plus the similarity.
    pub fn overlap(&self) -> Score {
        let mut score =
            self.weighted(Reward::Product(self.multiplicity()), Reward::Product(1.0), [1.0; 2]);
        let has_loops = |side: &&Side| side.loops.iter().any(|&weight| weight != 0.0);
        let looped = self.all_layers().filter(|sides| sides.iter().all(has_loops));
        let loops: Vec<_> = looped.map(|[a, b]| (a.loops.clone(), b.loops.clone())).collect();
        score.factors = Factors::new(&loops);
        score
    }

    /// The score whose marks are the weights times each side's `scale`, without the self-loops.
    pub fn weighted(&self, within: Reward, across: Reward, scale: [f32; 2]) -> Score {
        let marks = |arcs: [&Csr; 2]| [0, 1].map(|s| Arc::new(arcs[s].map(|_, _, w| w * scale[s])));
        let (mut channels, mut bonus) = (Vec::new(), self.bonus.clone());
        for [a, b] in self.all_layers() {
            let (marks, first) = (marks([&a.out, &b.out]), channels.len());
            channels.extend(straight(marks, self.is_directed(), within.clone(), first));
        }
        for arcs in &self.between {
            let [ab, ba] = marks(arcs.each_ref());
            let mutual = |(i, j, here)| Some((i, j, across.of(InA(here), InB(ba.get(j, i)?))));
            bonus = added(&bonus, ab.entries().filter_map(mutual));
            channels.extend(crossed([ab, ba], [across.clone(), across.clone()], channels.len()));
        }
        let (factors, rules) = (Factors::default(), self.rules.clone());
        Score { shape: self.shape(), channels, factors, bonus, likeness: None, rules }
    }
}
