//! A bound from each vertex's own edges, for pairs of any size.

use ndarray::Array2;

use super::small::{Pair, Small, shared, tally};

/// For each pair, its own gain and half of the most that its edges can gain, in ticks. No matching
/// gains more than its pairs' profits.
pub fn profits(pair: &Pair<'_>) -> Array2<f32> {
    let star = |graph: &Small, i: usize| {
        let kinds = graph.arcs_of(i).iter().map(|arc| 2 * arc.label + u32::from(arc.way));
        let inward = graph.arcs_of(i).iter().filter(|arc| arc.way == 1).count();
        (tally(kinds.collect()), [graph.degree(i) - inward, inward])
    };
    let [rows, columns] = [pair.a, pair.b].map(|g| Vec::from_iter((0..g.size).map(|i| star(g, i))));
    let edge = pair.gains.edge;
    Array2::from_shape_fn((rows.len(), columns.len()), |(i, j)| {
        let ((own, [out, into]), (other, [away, back])) = (&rows[i], &columns[j]);
        let (matched, alike) = (out.min(away) + into.min(back), shared(own, other));
        let ends = edge.unlike as f32 * (matched - alike) as f32 + edge.alike as f32 * alike as f32;
        pair.own(i, j) as f32 + ends / 2.0
    })
}
