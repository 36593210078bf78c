//! The order of the ends of the edges, which counts as a relation once a matching shows that it agrees.

use std::sync::{Arc, OnceLock};

use super::relations::Vocabulary;
use crate::evenly::thinned;
use crate::graph::{Csr, for_common};
use crate::problem::Problem;
use crate::problem::score::Channel;

/// The pairs whose edges are tested, and the most edges of each.
const SAMPLE: usize = 500;
const MOST_EDGES: usize = 8;
/// The standard deviations by which more edges must run the same way than the other, or fewer; and the
/// share of the edges by which they must.
const CLEAR: f32 = 5.0;
const LEAST_LEAN: f32 = 0.3;

/// The labels, and the marks of A, of B and of B's far ends. Most pairs never need them.
#[derive(Default)]
pub struct Ends(OnceLock<(Vocabulary, [Arc<Csr>; 3])>);

/// The share of the edges that some `pairs` of a matching conserve in the same order, less that of the
/// reversed ones, if that is more than chance.
pub fn lean(problem: &Problem, pairs: &[(usize, usize)], mates: [&[u32]; 2]) -> Option<f32> {
    let (order, a, b) = (problem.order.as_ref()?, &problem.a.out, &problem.b.out);
    let (mut lean, mut count) = (0.0_f32, 0.0_f32);
    for (i, j) in thinned(pairs, SAMPLE) {
        let ([near, far], mut common) = ([a.neighbours(i), b.neighbours(j)], Vec::new());
        // Each edge counts once, from its end of fewer edges.
        let near = &near[..near.partition_point(|&k| (k as usize) < i)];
        for_common([near, far], mates, |x, y| common.push([x, y]));
        for [x, y] in thinned(&common, MOST_EDGES) {
            let here = order.label(0, a, a.offsets[i] + x, [i, near[x] as usize]);
            let there = order.label(1, b, b.offsets[j] + y, [j, far[y] as usize]);
            if here.max(there) < 3 {
                (lean, count) = (lean + if here == there { 1.0 } else { -1.0 }, count + 1.0);
            }
        }
    }
    Some(lean / count.max(1.0)).filter(|&lean| is_clear_lean(lean, count))
}

/// Whether that `lean` of so many `edges` is more than chance.
pub fn is_clear_lean(lean: f32, edges: f32) -> bool {
    lean.abs() > (CLEAR / edges.sqrt()).max(LEAST_LEAN)
}

impl Ends {
    /// Labels the arcs of the first `channel`, whose marks are these `kinds`.
    pub fn label(
        &self,
        problem: &Problem,
        kinds: [&Csr; 2],
        channel: &mut Channel,
    ) -> Option<&Vocabulary> {
        let order = problem.order.as_ref()?;
        let (vocabulary, marks) = self.0.get_or_init(|| {
            let labels = [0, 1].map(|side| order.labels(side, kinds[side]));
            let vocabulary = Vocabulary::new(Arc::new(labels), kinds);
            let marks = [(0, false), (1, false), (1, true)]
                .map(|(side, is_turned)| vocabulary.marks(side, kinds[side], is_turned));
            (vocabulary, marks)
        });
        let [a, b, turned] = marks.clone();
        (channel.a, channel.b, channel.turned) = (a, b, Some(turned));
        Some(vocabulary)
    }
}
