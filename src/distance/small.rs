//! A small labelled graph as the searches read it, and a pair of them.

use super::costs::{Count, Gain, Gains, Tariff};
use crate::backend::edits::{ROOM, UNMATCHED};

/// An edge, as one of its ends sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Arc {
    pub head: u16,
    /// 1 if the edge is directed and comes from the head, and else 0.
    pub way: u16,
    /// Never 0.
    pub label: u32,
}

/// Vertices are numbered by falling degree. Of two graphs, the one with fewer vertices is the lesser.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Small {
    pub size: usize,
    pub is_directed: bool,
    pub labels: Vec<u32>,
    /// The label of each vertex's self-loop, or 0.
    pub loops: Vec<u32>,
    /// Where each vertex's arcs start, and where the last end.
    starts: Vec<u32>,
    /// Each edge but the self-loops, once from each end.
    pub arcs: Vec<Arc>,
    /// The caller's number for each vertex.
    pub original: Vec<u16>,
    /// The labels of the vertices and those of the edges, sorted, each with how often it occurs.
    tallies: [Vec<(u32, u32)>; 2],
    edge_count: usize,
}

impl Small {
    /// `edges` are `[tail, head, label]`, each once.
    pub fn new(labels: &[u32], edges: &[[u32; 3]], is_directed: bool) -> Self {
        let size = labels.len();
        let mut degrees = vec![0; size];
        for &[i, k, _] in edges.iter().filter(|[i, k, _]| i != k) {
            degrees[i as usize] += 1;
            degrees[k as usize] += 1;
        }
        let mut original: Vec<u16> = (0..size as u16).collect();
        original.sort_by_key(|&i| std::cmp::Reverse(degrees[usize::from(i)]));
        let mut place = vec![0; size];
        (0..).zip(&original).for_each(|(at, &i)| place[usize::from(i)] = at);

        let (mut loops, mut arcs) = (vec![0; size], Vec::with_capacity(2 * edges.len()));
        for &[i, k, label] in edges {
            let (i, k, label): (u16, u16, _) = (place[i as usize], place[k as usize], label + 1);
            if i == k {
                loops[usize::from(i)] = label;
            } else {
                arcs.push((i, Arc { head: k, way: 0, label }));
                arcs.push((k, Arc { head: i, way: is_directed.into(), label }));
            }
        }
        arcs.sort_unstable();
        let start = |i: usize| arcs.partition_point(|arc| usize::from(arc.0) < i) as u32;
        Self {
            size,
            is_directed,
            labels: original.iter().map(|&i| labels[usize::from(i)]).collect(),
            loops,
            starts: (0..=size).map(start).collect(),
            arcs: arcs.iter().map(|arc| arc.1).collect(),
            original,
            tallies: [
                tally(labels.to_vec()),
                tally(edges.iter().map(|edge| edge[2] + 1).collect()),
            ],
            edge_count: edges.len(),
        }
    }

    #[inline]
    pub fn arcs_of(&self, i: usize) -> &[Arc] {
        &self.arcs[self.starts[i] as usize..self.starts[i + 1] as usize]
    }

    #[inline]
    pub fn degree(&self, i: usize) -> usize {
        (self.starts[i + 1] - self.starts[i]) as usize
    }

    /// The place among the arcs of `i` of the one that has this `head` and `way`.
    #[inline]
    pub fn find(&self, i: usize, head: u16, way: u16) -> Option<usize> {
        self.arcs_of(i).binary_search_by_key(&(head, way), |arc| (arc.head, arc.way)).ok()
    }

    /// The `way` of an arc as its other end sees it.
    pub fn opposite(&self, way: u16) -> u16 {
        way ^ u16::from(self.is_directed)
    }

    /// The distinct labels of the edges, in order.
    pub fn edge_labels(&self) -> impl Iterator<Item = u32> + Clone {
        self.tallies[1].iter().map(|&(label, _)| label)
    }

    /// How many vertices have `label`.
    pub fn with_label(&self, label: u32) -> u32 {
        let found = self.tallies[0].binary_search_by_key(&label, |&(label, _)| label);
        found.map_or(0, |at| self.tallies[0][at].1)
    }

    /// Counts of the vertices and of the edges that no matching with `other` exceeds.
    pub fn most_shared(&self, other: &Self) -> [Count; 2] {
        let (size, loops) = (self.size.min(other.size), |g: &Self| g.edge_count - g.arcs.len() / 2);
        let ends: usize = (0..size).map(|i| self.degree(i).min(other.degree(i))).sum();
        let conserved = ends / 2 + loops(self).min(loops(other));
        let [vertices, edges] = [0, 1].map(|of| shared(&self.tallies[of], &other.tallies[of]));
        let all = self.edge_count + other.edge_count;
        [
            Count { all: self.size + other.size, matched: size, alike: vertices },
            Count { all, matched: conserved, alike: edges.min(conserved) },
        ]
    }
}

/// The distinct `keys` in order, each with how often it occurs.
pub fn tally(mut keys: Vec<u32>) -> Vec<(u32, u32)> {
    keys.sort_unstable();
    keys.chunk_by(|x, y| x == y).map(|run| (run[0], run.len() as u32)).collect()
}

/// The size of the intersection of two tallies.
#[inline]
pub fn shared(one: &[(u32, u32)], other: &[(u32, u32)]) -> usize {
    let (mut at, mut there, mut sum) = (0, 0, 0);
    while let (Some(x), Some(y)) = (one.get(at), other.get(there)) {
        sum += if x.0 == y.0 { x.1.min(y.1) } else { 0 };
        at += usize::from(x.0 <= y.0);
        there += usize::from(y.0 <= x.0);
    }
    sum as usize
}

/// Two graphs, of which `a` is the lesser. Its vertices are the *rows*, and those of `b` the *columns*.
/// A matching is the column of each row, or [`UNMATCHED`].
#[derive(Clone, Copy)]
pub struct Pair<'a> {
    pub a: &'a Small,
    pub b: &'a Small,
    pub gains: Gains,
}

impl<'a> Pair<'a> {
    /// `most` comes from [`Small::most_shared`].
    pub fn new(a: &'a Small, b: &'a Small, tariff: Tariff, most: [Count; 2]) -> Self {
        Self { a, b, gains: tariff.gains(most[0], most[1]) }
    }

    /// What row `i` gains in column `j` by itself, with its self-loop.
    #[inline]
    pub fn own(&self, i: usize, j: usize) -> i32 {
        let Self { a, b, gains: Gains { vertex, edge, .. } } = self;
        let has_loops = a.loops[i] != 0 && b.loops[j] != 0;
        vertex.of(a.labels[i] == b.labels[j])
            + if has_loops { edge.of(a.loops[i] == b.loops[j]) } else { 0 }
    }

    /// The counts of the vertices and of the edges under a matching.
    pub fn counts(&self, partner: &[u16]) -> [Count; 2] {
        let Self { a, b, .. } = self;
        let mut vertices = Count { all: a.size + b.size, ..Count::default() };
        let mut edges = Count { all: a.edge_count + b.edge_count, ..Count::default() };
        let add = |count: &mut Count, one: u32, other: u32| {
            count.matched += 1;
            count.alike += usize::from(one == other);
        };
        for (i, &j) in partner.iter().enumerate().filter(|(_, j)| **j != UNMATCHED) {
            let j = usize::from(j);
            add(&mut vertices, a.labels[i], b.labels[j]);
            if a.loops[i] != 0 && b.loops[j] != 0 {
                add(&mut edges, a.loops[i], b.loops[j]);
            }
            for arc in a.arcs_of(i).iter().take_while(|arc| usize::from(arc.head) < i) {
                if let Some(at) = b.find(j, partner[usize::from(arc.head)], arc.way) {
                    add(&mut edges, arc.label, b.arcs_of(j)[at].label);
                }
            }
        }
        [vertices, edges]
    }

    /// What matchings with these counts gain. A very poor one counts as -1.
    pub fn gain(&self, [vertices, edges]: [Count; 2]) -> i32 {
        (self.gains.vertex.sum(vertices) + self.gains.edge.sum(edges)).max(-1) as i32
    }

    /// The most that a matching with at most these counts gains.
    pub fn most_gain(&self, [vertices, edges]: [Count; 2]) -> i32 {
        let vertex = Gain { unlike: self.gains.vertex.unlike.max(0), ..self.gains.vertex };
        (vertex.sum(vertices) + self.gains.edge.sum(edges)) as i32
    }

    /// Pairs up the vertices that a matching leaves out, like ones first, wherever that loses nothing.
    pub fn complete(&self, partner: &mut [u16]) {
        let mut is_taken = [false; ROOM];
        partner.iter().filter(|&&j| j != UNMATCHED).for_each(|&j| is_taken[usize::from(j)] = true);
        for only_alike in [true, self.gains.vertex.unlike < 0] {
            for (i, own) in partner.iter_mut().enumerate().filter(|(_, j)| **j == UNMATCHED) {
                let suits = |&j: &usize| !only_alike || self.a.labels[i] == self.b.labels[j];
                if let Some(j) = (0..self.b.size).filter(|&j| !is_taken[j]).find(suits) {
                    (*own, is_taken[j]) = (j as u16, true);
                }
            }
        }
    }
}
