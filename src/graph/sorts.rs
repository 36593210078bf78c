//! The *sorts* of vertex that cannot stand in for each other: the types, or the halves of a bipartite graph.

use super::{NONE, Side};

/// The most types that are sorts of their own, and the fewest vertices of one.
pub const MOST_SORTS: usize = 8;
const LEAST_SORT: usize = 100;

/// The sort of each vertex of two graphs that have these `types`, and whose likeliest pairs are `partner`.
pub fn sorts(sides: [&Side; 2], types: Option<&[Vec<u32>; 2]>, partner: &[u32]) -> [Vec<u8>; 2] {
    if let Some(types) = types {
        let count = |kind: u32| types[0].iter().filter(|&&other| other == kind).count();
        let own: Vec<u32> =
            (0..4 * MOST_SORTS as u32).filter(|&kind| count(kind) >= LEAST_SORT).collect();
        let sort = |kind: &u32| {
            own.iter().position(|own| own == kind).unwrap_or(MOST_SORTS).min(MOST_SORTS)
        };
        return types.each_ref().map(|all| all.iter().map(|kind| sort(kind) as u8).collect());
    }
    let [Some(a), Some(mut b)] = sides.map(halves) else {
        return sides.map(|side| vec![0; side.size()]);
    };
    let pairs = partner.iter().enumerate().filter(|(_, j)| **j != NONE);
    if 2 * pairs.clone().filter(|&(i, &j)| a[i] != b[j as usize]).count() > pairs.count() {
        b.iter_mut().for_each(|half| *half ^= 1);
    }
    [a, b]
}

/// The half of each vertex, if the component of the first is bipartite and holds nearly all of them.
fn halves(side: &Side) -> Option<Vec<u8>> {
    let (mut halves, mut reached) = (vec![None; side.size()], vec![0]);
    halves[0] = Some(0);
    let mut at = 0;
    while let Some(&vertex) = reached.get(at) {
        let other = halves[vertex].map(|half| half ^ 1);
        for near in side.neighbours(vertex) {
            match std::mem::replace(&mut halves[near], other) {
                None => reached.push(near),
                old if old != other => return None,
                _ => {}
            }
        }
        at += 1;
    }
    (10 * reached.len() >= 9 * side.size())
        .then(|| halves.into_iter().map(|half| half.unwrap_or(0)).collect())
}
