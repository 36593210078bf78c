//! Rival matchings that are exactly as good, such as two branches of a tree swapped.
//!
//! An automorphism of A, of B or of the conserved subgraph turns a matching into one as good.

use rayon::prelude::*;

use crate::control::Control;
use crate::graph::symmetry::orbits;
use crate::graph::{Csr, NONE, Side};
use crate::problem::Problem;
use crate::random::mix;
use crate::sort;

/// The most members of an orbit that are proposed as partners.
const MATES: usize = 10;
/// The rounds of hashing that single out most vertices before the exact search.
const ROUNDS: usize = 2;
/// The rows that a thread takes at a time.
const BLOCK: usize = 4096;
/// A symmetry that moves this share of the edges' ends is one of the whole.
const SWEEPING: f32 = 0.8;

/// The orbits of one graph, each as a ring.
struct Rings {
    next: Vec<u32>,
    sizes: Vec<u32>,
}

/// The orbits in A, in B, and in the conserved subgraph, which has A's vertices. It may be empty.
#[derive(Default)]
pub struct Symmetries(Vec<Rings>);

impl Symmetries {
    /// Layers and features are not looked at, so a problem that has some gets none. The conserved
    /// subgraph has its weights only if they `tell` vertices apart.
    pub fn new(
        problem: &Problem,
        partner: &[u32],
        seeds: &[u32],
        tell: bool,
        control: &Control<'_>,
    ) -> Self {
        if !problem.is_plain() {
            return Self::default();
        }
        // No symmetry may move a vertex that the caller has said something about.
        let pinned_a: Vec<bool> =
            (0..seeds.len()).map(|i| seeds[i] != NONE || problem.bonus.degree(i) > 0).collect();
        let mut pinned_b = vec![false; problem.b.size()];
        for &j in seeds.iter().chain(&problem.bonus.columns).filter(|&&j| j != NONE) {
            pinned_b[j as usize] = true;
        }
        let rings = |graph: usize| match graph {
            0 => Rings::new(&problem.a, |i| pinned_a[i], control),
            1 => Rings::new(&problem.b, |j| pinned_b[j], control),
            _ => Rings::new(
                &conserved(problem, partner, tell),
                |i| pinned_a[i] || partner[i] == NONE,
                control,
            ),
        };
        Self((0..3).into_par_iter().map(rings).collect())
    }

    /// The largest orbit, as its graph and a member, of row `i` with the partner `j`.
    fn largest(&self, i: usize, j: u32) -> Option<(usize, usize)> {
        let members = [(0, i), (1, j as usize), (2, i)].into_iter().take(self.0.len());
        members.filter(|_| j != NONE).max_by_key(|&(graph, vertex)| self.0[graph].sizes[vertex])
    }

    /// The number of partners that are as good for row `i` as `j`.
    pub fn size(&self, i: usize, j: u32) -> f32 {
        self.largest(i, j).map_or(1.0, |(graph, vertex)| self.0[graph].sizes[vertex] as f32)
    }

    /// The rows that a symmetry moves, those of the largest orbits first, if they have nearly all
    /// the edges of `side`. Twins alone seldom do.
    pub fn sweeping(&self, side: &Side, partner: &[u32]) -> Option<Vec<usize>> {
        let mut moved: Vec<usize> =
            (0..partner.len()).filter(|&i| self.size(i, partner[i]) > 1.0).collect();
        let ends = |rows: &mut dyn Iterator<Item = usize>| {
            rows.map(|i| side.degree(i)).sum::<usize>() as f32
        };
        (ends(&mut moved.iter().copied()) > SWEEPING * ends(&mut (0..partner.len()))).then(|| {
            sort::by_key(&mut moved, |&i| std::cmp::Reverse(self.size(i, partner[i])));
            moved
        })
    }

    /// Some of them, beside its own in `partner`.
    pub fn mates(&self, i: usize, partner: &[u32]) -> impl Iterator<Item = u32> {
        self.largest(i, partner[i]).into_iter().flat_map(move |(graph, vertex)| {
            let Rings { next, sizes } = &self.0[graph];
            let ring = std::iter::successors(Some(next[vertex]), |&v| Some(next[v as usize]));
            let mates = ring.take(MATES.min(sizes[vertex] as usize - 1));
            mates.map(move |mate| if graph == 1 { mate } else { partner[mate as usize] })
        })
    }
}

/// The edges and loops of A that the matching conserves.
fn conserved(problem: &Problem, partner: &[u32], with_weights: bool) -> Side {
    let block = |first: usize| {
        let mut block = Csr::empty(0);
        for (i, &j) in partner.iter().enumerate().skip(first).take(BLOCK) {
            let kept = |k: usize| {
                j != NONE && problem.b.out.get(j as usize, partner[k] as usize).is_some()
            };
            let edges = problem.a.out.row(i).filter(|&(k, _)| kept(k));
            block.push_row(
                edges.map(|(k, weight)| (k as u32, if with_weights { weight } else { 1.0 })),
            );
        }
        block
    };
    let firsts = (0..partner.len()).into_par_iter().step_by(BLOCK).with_max_len(1);
    let out = Csr::stacked(&firsts.map(block).collect::<Vec<_>>());
    let kept_loop =
        |(&weight, &j): (&f32, &u32)| weight * problem.b.loops.get(j as usize).unwrap_or(&0.0);
    let loops = problem.a.loops.iter().zip(partner).map(kept_loop).collect();
    Side::new(out, loops, problem.is_directed())
}

impl Rings {
    /// The orbits under the automorphisms that leave the pinned vertices alone.
    fn new(side: &Side, pinned: impl Fn(usize) -> bool, control: &Control<'_>) -> Self {
        let size = side.size();
        let own = |v: usize| {
            let pin = if pinned(v) { v as u64 + 1 } else { 0 };
            mix(mix(pin) ^ u64::from(side.loops[v].to_bits()) << 32 ^ side.degree(v) as u64) as u32
        };
        let rehash = |hashes: &[u32], v: usize| {
            let arcs = side
                .channels()
                .zip(1..)
                .flat_map(|(arcs, way)| arcs.row(v).map(move |arc| (arc, way)));
            let key = |((k, weight), way): ((usize, f32), u64)| {
                mix((u64::from(hashes[k]) << 32 | u64::from(weight.to_bits()))
                    .wrapping_mul(2 * way + 1))
            };
            arcs.map(key).fold(mix(hashes[v].into()), u64::wrapping_add)
        };
        let mut hashes: Vec<u32> = (0..size).map(own).collect();
        for _ in (0..ROUNDS).take_while(|_| !control.should_stop()) {
            let vertices = (0..size).into_par_iter().with_min_len(BLOCK).with_max_len(BLOCK);
            hashes = vertices.map(|v| rehash(&hashes, v) as u32).collect();
        }
        // Only vertices that share their hash can move. The others are known by theirs, so the next
        // hash says all that matters of the edges to them; as a loop, it sets the classes apart.
        let mut sorted: Vec<(u32, u32)> = hashes.iter().copied().zip(0..).collect();
        sorted.par_sort_unstable();
        let repeated = sorted.chunk_by(|x, y| x.0 == y.0).filter(|class| class.len() > 1).flatten();
        let mut keyed: Vec<(u64, u32)> =
            repeated.map(|&(_, v)| (rehash(&hashes, v as usize), v)).collect();
        keyed.sort_unstable();
        let movable: Vec<u32> = keyed.iter().map(|entry| entry.1).collect();
        let mut rest = side.induced(&movable);
        let classes = keyed.chunk_by(|x, y| x.0 == y.0).zip(0x3000_0000..);
        rest.loops = classes
            .flat_map(|(class, bits)| class.iter().map(move |_| f32::from_bits(bits)))
            .collect();

        let mut rings = Self { next: (0..size as u32).collect(), sizes: vec![1; size] };
        let first = if movable.is_empty() { Vec::new() } else { orbits(&rest, &[], control).first };
        let members = || {
            first.iter().zip(&movable).map(|(&at, &v)| (movable[at as usize] as usize, v as usize))
        };
        for (head, vertex) in members().filter(|(head, vertex)| head != vertex) {
            rings.next.swap(head, vertex);
            rings.sizes[head] += 1;
        }
        members().for_each(|(head, vertex)| rings.sizes[vertex] = rings.sizes[head]);
        rings
    }
}
