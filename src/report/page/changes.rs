//! The page's lists of what is gone, what is new and what changed.

use std::cmp::Reverse;

use super::{List, Matches};
use crate::differences::{VertexMatch, vertex_matches};
use crate::report::SURE;

/// The rows of each list.
const LISTED: usize = 15;
/// A vertex that is less likely than this to lack a partner is not listed.
const LEAST_CHANCE: f64 = 0.1;

/// What is gone, what is new and what changed.
pub(super) fn changes(matches: &Matches<'_>) -> [List; 3] {
    let Matches { graphs, partners, confidence, absent, .. } = *matches;
    let vertices = vertex_matches(graphs, partners, confidence, absent);
    let name = |side: usize, v: usize| match (&graphs[side].names[v], graphs[side].label(v)) {
        (name, "") => name.clone(),
        (name, label) => format!("{name} ({label})"),
    };
    let lacking = |side: usize, id, caption| {
        let all = &vertices[side];
        let mut listed: Vec<_> =
            (0..all.len()).filter(|&v| all[v].absent >= LEAST_CHANCE).collect();
        // Among chances that print alike, the vertices with most edges come first.
        let percent = |v: usize| (all[v].absent * 100.0).round() as u32;
        listed.sort_by_cached_key(|&v| Reverse((percent(v), (all[v].kept + all[v].lost) as u32)));
        let row = |&v: &usize| {
            let VertexMatch { absent, kept, lost, .. } = all[v];
            vec![name(side, v), format!("{absent:.2}"), (kept + lost).to_string()]
        };
        List::new([id, caption], &["vertex", "chance", "edges"], listed.iter().map(row), LISTED)
    };

    let sure = vertices[0].iter().enumerate().filter(|(_, vertex)| vertex.confidence >= SURE);
    let mut changed: Vec<_> = sure.filter_map(|(i, vertex)| Some((i, vertex.partner?))).collect();
    let change = |&(i, j): &(usize, usize)| vertices[0][i].lost + vertices[1][j].lost;
    changed.retain(|pair| change(pair) > 0);
    changed.sort_by_cached_key(|pair| Reverse(change(pair)));
    let row = |&(i, j): &(usize, usize)| {
        let counts = [vertices[0][i].kept, vertices[0][i].lost, vertices[1][j].lost];
        let pair = format!("{} \u{2194} {}", name(0, i), name(1, j));
        [pair].into_iter().chain(counts.map(|count| count.to_string())).collect()
    };
    let headings = &["pair", "kept", "only A", "only B"];
    [
        lacking(0, "gone", "Gone: only in A"),
        lacking(1, "new", "New: only in B"),
        List::new(["changed", "Changed: sure pairs"], headings, changed.iter().map(row), LISTED),
    ]
}
