//! The order in which two lists name the ends of their edges, which may or may not be a direction.

use super::Problem;
use super::relations::Labels;
use crate::evenly::spread;
use crate::graph::{Csr, Side};
use crate::random::mix;

/// The vertices whose edges stand for all.
const SAMPLE: usize = 4000;
/// The standard deviations by which the vertices must favour one end more than a coin would.
const CLEAR: f32 = 6.0;
/// From this share of all pairs on, the edges alone say little.
const DENSITY: f32 = 0.5;

/// For each entry of [`Side::out`] of the rows and of the columns, whether its row was listed first.
#[derive(Debug)]
pub struct Order(pub [Vec<bool>; 2]);

impl Order {
    /// The edges of `side` as labels of their own: listed from the row, to it, or both ways.
    pub fn labels(&self, side: usize, edges: &Csr) -> Labels {
        let label = |(at, (i, k, _))| self.label(side, edges, at, [i, k]);
        Labels::unnamed(edges.entries().enumerate().map(label).collect(), vec![0, 2, 1, 3])
    }

    /// The label of the entry `at`, from `i` to `k`.
    pub fn label(&self, side: usize, edges: &Csr, at: usize, [i, k]: [usize; 2]) -> u32 {
        let listed = &self.0[side];
        u32::from(listed[at]) + 2 * u32::from(edges.place(k, i).is_some_and(|back| listed[back]))
    }

    /// The edges of each vertex that were listed from it.
    fn leaving(&self, side: usize, edges: &Csr, v: usize) -> usize {
        self.0[side][edges.span(v)].iter().filter(|&&is_listed| is_listed).count()
    }
}

impl Problem {
    /// This problem with each edge as an arc in the order of its ends; B's the other way if they are
    /// `reversed`. `None` if there is no such order.
    pub fn as_listed(&self, reversed: bool) -> Option<Self> {
        let order = self.order.as_ref().filter(|_| self.layers.is_empty())?;
        let [a, mut b] = [(&self.a, 0), (&self.b, 1)].map(|(graph, side)| {
            let mut arcs = Csr::empty(0);
            for v in 0..graph.size() {
                let listed = graph.out.row(v).zip(&order.0[side][graph.out.span(v)]);
                arcs.push_row(
                    listed.filter(|arc| *arc.1).map(|((k, weight), _)| (k as u32, weight)),
                );
            }
            Side::new(arcs, graph.loops.clone(), true)
        });
        if let Some(into) = b.into.as_mut().filter(|_| reversed) {
            std::mem::swap(&mut b.out, into);
        }
        Some(self.with_sides([a, b]))
    }

    /// Whether the degrees allow an isomorphism that keeps the order of the ends, or reverses it.
    pub fn may_keep_order(&self, reversed: bool) -> bool {
        let census = |order: &Order, side: usize, edges: &Csr| {
            let mut arriving = vec![0; edges.rows()];
            let heads = edges.columns.iter().zip(&order.0[side]);
            heads.for_each(|(&k, &is_listed)| arriving[k as usize] += usize::from(is_listed));
            let key = |v: usize| {
                let mut both = [order.leaving(side, edges, v), arriving[v]];
                both.rotate_left(usize::from(reversed && side == 1));
                mix((both[0] as u64) << 32 | both[1] as u64)
            };
            (0..edges.rows()).map(key).fold(0, u64::wrapping_add)
        };
        (self.order.as_ref())
            .is_some_and(|order| census(order, 0, &self.a.out) == census(order, 1, &self.b.out))
    }

    /// Whether each list by itself suggests that its order is a direction: it is not that of sorted ids,
    /// which has no cycle; and it is not a coin's, or else there is hardly anything else to go by.
    pub fn looks_directed(&self) -> bool {
        let Some(order) = &self.order else { return false };
        [(&self.a, 0), (&self.b, 1)].into_iter().all(|(graph, side)| {
            let edges = &graph.out;
            let (mut excess, mut variance) = (0.0, 1.0);
            for v in spread(graph.size(), SAMPLE).into_iter().map(|v| v as usize) {
                let degree = edges.degree(v).max(1) as f32;
                let lean = 2.0 * order.leaving(side, edges, v) as f32 - edges.degree(v) as f32;
                excess += (lean * lean - edges.degree(v) as f32) / degree;
                variance += 2.0 * (1.0 - degree.recip());
            }
            let is_dense = edges.entry_count() as f32 > DENSITY * (graph.size() as f32).powi(2);
            (excess > CLEAR * f32::sqrt(variance) || (is_dense && !graph.is_weighted()))
                && has_cycle(edges, &order.0[side])
        })
    }
}

/// Whether the `listed` entries form a cycle, by Kahn's algorithm.
fn has_cycle(edges: &Csr, listed: &[bool]) -> bool {
    let heads =
        |v: usize| edges.span(v).filter(|&at| listed[at]).map(|at| edges.columns[at] as usize);
    let mut waiting = vec![0_u32; edges.rows()];
    (0..edges.rows()).flat_map(heads).for_each(|k| waiting[k] += 1);
    let mut free = Vec::from_iter((0..edges.rows()).filter(|&v| waiting[v] == 0));
    while let Some(v) = free.pop() {
        for k in heads(v) {
            waiting[k] -= 1;
            free.extend((waiting[k] == 0).then_some(k));
        }
    }
    waiting.iter().any(|&count| count > 0)
}
