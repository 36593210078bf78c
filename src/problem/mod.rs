//! The solver's view of a job: two nameless graphs, and all else that the caller knows.

mod colours;
#[cfg(test)]
pub mod examples;
pub mod goal;
pub mod hits;
pub mod job;
pub mod objectives;
mod order;
mod part;
pub mod places;
pub mod relations;
pub mod rules;
pub mod score;
#[cfg(test)]
mod tests;
pub mod texts;
pub mod traits;

use std::sync::Arc;

use self::order::Order;
use self::places::Places;
use self::relations::Labels;
use self::rules::Rules;
use self::texts::Texts;
use self::traits::Traits;
use crate::control::Control;
use crate::graph::{Csr, NONE, Side, invert};

/// The size of a job: `rows` vertices of A against `columns >= rows` vertices of B.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub rows: usize,
    pub columns: usize,
}

impl Shape {
    /// Whether the matrices have a last *slack row*, which stands for all the isolated vertices
    /// that would pad A to the size of B.
    pub fn has_slack(self) -> bool {
        self.columns > self.rows
    }

    /// The number of rows, with the slack row.
    pub fn stored_rows(self) -> usize {
        self.rows + usize::from(self.has_slack())
    }

    /// What `row` of `S` sums to. Each column sums to 1.
    pub fn mass(self, row: usize) -> f32 {
        if row < self.rows { 1.0 } else { (self.columns - self.rows) as f32 }
    }
}

/// Find a one-to-one map `p` from `a` into `b`.
///
/// `a` has no more vertices than `b`, and all graphs are directed or none is. Weights are of the
/// order of 1, and may be negative. A matching is a slice `partner`, with `partner[i] = p(i)` or
/// [`NONE`]. The methods here see `a`, `b` and `bonus`, as the paper's algorithms do; a
/// [`Score`](score::Score) sees everything.
#[derive(Clone, Debug)]
pub struct Problem {
    pub a: Side,
    pub b: Side,
    /// The similarity, in units of overlap. It may be negative.
    pub bonus: Csr,
    /// Further pairs of graphs on the same vertices.
    pub layers: Vec<[Side; 2]>,
    /// The arcs from `a` to `b`, and those from `b` to `a`.
    pub between: Vec<[Csr; 2]>,
    /// The relations of the arcs of `a` and `b`, if both have some.
    pub relations: Option<Arc<[Labels; 2]>>,
    /// The order of the ends, if both are lists that have no direction and no relations.
    pub order: Option<Arc<Order>>,
    /// How alike the names are, and the labels.
    pub texts: Vec<Arc<Texts>>,
    pub traits: Option<Arc<Traits>>,
    pub places: Option<Arc<Places>>,
    pub rules: Arc<Rules>,
    /// For each side, the nats by which each vertex is likelier than most to have a partner, or none.
    pub presence: [Vec<f32>; 2],
    /// The caller's weight for a weight of 1, on each side.
    pub units: [f64; 2],
    /// Whether `a` is the caller's B.
    pub is_swapped: bool,
}

impl Problem {
    /// The problem of two graphs and a linear term alone.
    pub fn new(a: Side, b: Side, bonus: Csr) -> Self {
        let (layers, between, relations, order, texts, traits, places, rules, presence) =
            Default::default();
        Self {
            a,
            b,
            bonus,
            layers,
            between,
            relations,
            order,
            texts,
            traits,
            places,
            rules,
            presence,
            units: [1.0; 2],
            is_swapped: false,
        }
    }

    /// This problem on other arcs, which have no relations and no order.
    fn with_sides(&self, [a, b]: [Side; 2]) -> Self {
        Self {
            layers: self.layers.clone(),
            between: self.between.clone(),
            texts: self.texts.clone(),
            traits: self.traits.clone(),
            places: self.places.clone(),
            rules: self.rules.clone(),
            presence: self.presence.clone(),
            units: self.units,
            is_swapped: self.is_swapped,
            ..Self::new(a, b, self.bonus.clone())
        }
    }

    /// The texts that count as evidence.
    pub fn trusted_texts(&self) -> impl Iterator<Item = &Texts> + Clone {
        self.texts.iter().map(|texts| &**texts).filter(|texts| texts.hits.trust > 0.0)
    }

    /// The two graphs, and then each further layer.
    pub fn all_layers(&self) -> impl Iterator<Item = [&Side; 2]> + Clone {
        std::iter::once([&self.a, &self.b]).chain(self.layers.iter().map(|layer| layer.each_ref()))
    }

    /// Whether there is nothing but the two graphs and the similarity.
    pub fn is_plain(&self) -> bool {
        self.layers.is_empty()
            && self.between.is_empty()
            && self.relations.is_none()
            && self.traits.is_none()
            && self.places.is_none()
            && self.rules.is_free()
    }

    /// Whether features, positions, texts or a similarity speak for some pairs.
    pub fn has_hints(&self) -> bool {
        self.traits.is_some()
            || self.places.is_some()
            || self.bonus.entry_count() > 0
            || self.trusted_texts().next().is_some()
    }

    /// Whether the solve has been stopped, and is too large for another pass over its arcs.
    pub fn is_too_late(&self, control: &Control<'_>) -> bool {
        const FEW_ARCS: usize = 500_000;
        self.b.out.entry_count() > FEW_ARCS && control.should_stop()
    }

    /// Whether the edges are arcs.
    pub fn is_directed(&self) -> bool {
        self.a.into.is_some()
    }

    /// The matching channels of the two sides: one pair, or two if directed.
    pub fn channels(&self) -> impl Iterator<Item = (&Csr, &Csr)> + Clone {
        self.a.channels().zip(self.b.channels())
    }

    /// How often the objective counts an edge of one channel: an undirected edge is two arcs.
    pub fn multiplicity(&self) -> f32 {
        if self.is_directed() { 1.0 } else { 2.0 }
    }

    /// Each channel of `a`, with the channel of `b` that leads back from a neighbour's partner to
    /// the vertices that would conserve the edge.
    pub fn return_channels(&self) -> impl Iterator<Item = (&Csr, &Csr)> + Clone {
        self.a.channels().zip([self.b.into.as_ref().unwrap_or(&self.b.out), &self.b.out])
    }

    /// What matching `i` to `j` earns whatever the other vertices do.
    #[inline]
    pub fn linear(&self, i: usize, j: usize) -> f32 {
        self.a.loops[i] * self.b.loops[j] + self.bonus.get(i, j).unwrap_or(0.0)
    }

    /// The self-loops' share of [`Problem::linear`] as a rank-one term, if they have one.
    pub fn loop_factor(&self, weight: f32) -> Option<(Vec<f32>, Vec<f32>)> {
        let has_loops = |side: &Side| side.loops.iter().any(|&w| w != 0.0);
        (has_loops(&self.a) && has_loops(&self.b))
            .then(|| (self.a.loops.iter().map(|w| w * weight).collect(), self.b.loops.clone()))
    }

    /// The size of the dense matrices.
    pub fn shape(&self) -> Shape {
        Shape { rows: self.a.size(), columns: self.b.size() }
    }

    /// The sum of `A[i,k] B[p(i),p(k)]` over all `i` and `k`, plus the bonus of each pair.
    pub fn objective(&self, partner: &[u32]) -> f64 {
        let earned = |i: usize, j: usize| {
            let arcs = self.a.out.row(i).filter_map(|(k, weight)| {
                Some(f64::from(weight) * f64::from(self.b.out.get(j, partner[k] as usize)?))
            });
            arcs.sum::<f64>() + f64::from(self.linear(i, j))
        };
        let matched = partner.iter().enumerate().filter(|(_, j)| **j != NONE);
        matched.map(|(i, &j)| earned(i, j as usize)).sum()
    }

    /// The problem of matching `rows` of `a` into `columns` of `b` while the pairs of `fixed` stay.
    ///
    /// Edges to fixed vertices become bonuses, so the objectives differ by a constant.
    pub fn part(&self, rows: &[u32], columns: &[u32], fixed: &[u32]) -> Self {
        let place = invert(columns, self.b.size());
        let mut bonus = Csr::empty(0);
        let mut sums = vec![0.0; columns.len()];
        let mut touched = Vec::new();
        for &i in rows {
            let mut add = |j: usize, value: f32| {
                if place[j] != NONE {
                    if sums[place[j] as usize] == 0.0 {
                        touched.push(place[j]);
                    }
                    sums[place[j] as usize] += value;
                }
            };
            self.bonus.row(i as usize).for_each(|(j, value)| add(j, value));
            for (forward, backward) in self.return_channels() {
                for (k, weight) in forward.row(i as usize).filter(|&(k, _)| fixed[k] != NONE) {
                    let weight = weight * self.multiplicity();
                    backward.row(fixed[k] as usize).for_each(|(j, other)| add(j, weight * other));
                }
            }
            touched.sort_unstable();
            touched.dedup();
            bonus.push_row(touched.drain(..).map(|j| (j, std::mem::take(&mut sums[j as usize]))));
        }
        Self::new(self.a.induced(rows), self.b.induced(columns), bonus)
    }
}
