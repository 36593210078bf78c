//! The mean over exact symmetries, such as two branches of a tree swapped.
//!
//! An automorphism of A, of B or of the conserved subgraph turns a matching into one as good. So all
//! the pairs of one orbit of rows and one orbit of columns share their chances equally.

use std::borrow::Cow;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::control::Control;
use crate::graph::symmetry::orbits;
use crate::graph::{Components, Csr, NONE, Side};
use crate::problem::Problem;
use crate::problem::objectives::added;
use crate::random::mix;

/// The rows that a thread takes at a time.
const BLOCK: usize = 4096;

/// The orbits of one graph: the first vertex and the size of each vertex's, and each as a ring.
struct Rings {
    first: Vec<u32>,
    sizes: Vec<u32>,
    next: Vec<u32>,
}

/// The orbits of the rows and of the columns, if they are known.
#[derive(Default)]
pub struct Orbits(Option<[Rings; 2]>);

impl Orbits {
    /// The conserved subgraph has its weights only if they `tell` vertices apart, and features and
    /// positions break a symmetry only if those `hints_count` in the fitted model.
    pub fn new(
        problem: &Problem,
        partner: &[u32],
        seeds: &[u32],
        [tell, hints_count]: [bool; 2],
        control: &Control<'_>,
    ) -> Self {
        let sides: [_; 2] = rayon::join(|| pooled(problem, 0), || pooled(problem, 1)).into();
        let colours = problem.colours(seeds, hints_count);
        let moved = |graph: usize| match graph {
            0 | 1 => images(&sides[graph], |v| colours[graph][v], control),
            _ => {
                let conserved = conserved(
                    sides.each_ref().map(|side| &**side),
                    partner,
                    tell || !problem.is_plain(),
                );
                let theirs =
                    |i: usize| *colours[1].get(partner[i] as usize).unwrap_or(&mix(i as u64));
                images(&conserved, |i| mix(colours[0][i]) ^ theirs(i), control)
            }
        };
        let moved: Vec<Vec<(usize, usize)>> = (0..3).into_par_iter().map(moved).collect();
        let rows = Rings::new(partner.len(), moved[0].iter().chain(&moved[2]));
        Self(Some([rows, Rings::new(problem.b.size(), moved[1].iter())]))
    }

    /// The mean of the `chances` over the symmetries, for their own pairs, for those of `partner`, and
    /// for some of the images of the latter.
    pub fn averaged(&self, chances: &Csr, partner: &[u32]) -> Csr {
        let Some([rows, columns]) = &self.0 else { return chances.clone() };
        let pairs = |i: usize, j: usize| rows.sizes[i] as f32 * columns.sizes[j] as f32;
        let mut blocks = FxHashMap::<[u32; 2], f64>::default();
        for (i, j, chance) in chances.entries().filter(|&(i, j, _)| pairs(i, j) > 1.0) {
            *blocks.entry([rows.first[i], columns.first[j]]).or_default() += f64::from(chance);
        }
        let block = |first: usize| {
            let (mut block, mut row) = (Csr::empty(0), Vec::new());
            for i in first..partner.len().min(first + BLOCK) {
                row.extend(chances.neighbours(i));
                row.extend(rows.ring(i).map(|k| partner[k]).filter(|&j| j != NONE));
                if partner[i] != NONE {
                    row.extend(columns.ring(partner[i] as usize).map(|j| j as u32));
                }
                row.sort_unstable();
                row.dedup();
                let chance = |j: usize| match pairs(i, j) {
                    1.0 => chances.get(i, j),
                    pairs => blocks
                        .get(&[rows.first[i], columns.first[j]])
                        .map(|&sum| sum as f32 / pairs),
                };
                block.push_row(row.drain(..).filter_map(|j| Some((j, chance(j as usize)?))));
            }
            block
        };
        Csr::stacked(
            &(0..partner.len()).into_par_iter().step_by(BLOCK).map(block).collect::<Vec<_>>(),
        )
    }

    /// A value for each row and each column, as the mean over its orbit.
    pub fn shared(&self, mut values: [Vec<f32>; 2]) -> [Vec<f32>; 2] {
        for (values, rings) in values.iter_mut().zip(self.0.iter().flatten()) {
            let mut sums = vec![0.0; values.len()];
            values
                .iter()
                .zip(&rings.first)
                .for_each(|(&x, &first)| sums[first as usize] += f64::from(x));
            for (v, value) in values.iter_mut().enumerate() {
                *value = (sums[rings.first[v] as usize] / f64::from(rings.sizes[v])) as f32;
            }
        }
        values
    }

    /// The rows that a symmetry moves, those of the largest orbits first, if they have nearly all
    /// the edges of `side`. Twins alone seldom do.
    pub fn sweeping(&self, side: &Side, partner: &[u32]) -> Option<Vec<usize>> {
        let [rows, columns] = self.0.as_ref()?;
        let size = |i: usize| {
            columns.sizes.get(partner[i] as usize).map_or(1, |&size| size.max(rows.sizes[i]))
        };
        let mut moved: Vec<usize> = (0..partner.len()).filter(|&i| size(i) > 1).collect();
        let ends = |rows: &mut dyn Iterator<Item = usize>| {
            rows.map(|i| side.degree(i)).sum::<usize>() as f32
        };
        (ends(&mut moved.iter().copied()) > 0.8 * ends(&mut (0..partner.len()))).then(|| {
            moved.sort_by_cached_key(|&i| std::cmp::Reverse(size(i)));
            moved
        })
    }
}

impl Rings {
    /// The orbits of `size` vertices, of which the two of each of `pairs` share one.
    fn new<'a>(size: usize, pairs: impl Iterator<Item = &'a (usize, usize)>) -> Self {
        let mut components = Components::new(size);
        pairs.for_each(|&(u, v)| components.join(u, v));
        let first: Vec<u32> = (0..size).map(|v| components.root(v) as u32).collect();
        let (mut next, mut sizes) = (Vec::from_iter(0..size as u32), vec![0; size]);
        for (v, &first) in first.iter().enumerate() {
            next.swap(first as usize, v);
            sizes[first as usize] += 1;
        }
        Self { sizes: first.iter().map(|&first| sizes[first as usize]).collect(), first, next }
    }

    /// A `vertex`, and some others of its orbit.
    fn ring(&self, vertex: usize) -> impl Iterator<Item = usize> {
        let ring = std::iter::successors(Some(vertex), |&v| Some(self.next[v] as usize));
        ring.take(crate::backend::batch::SLOTS.min(self.sizes[vertex] as usize))
    }
}

/// One graph of the problem, with weights that tell its layers and relations apart.
fn pooled(problem: &Problem, side: usize) -> Cow<'_, Side> {
    let own = [&problem.a, &problem.b][side];
    if problem.layers.is_empty() && problem.relations.is_none() {
        return Cow::Borrowed(own);
    }
    let code = |key: u64| (mix(key) >> 46) as f32 + 1.0;
    let weight =
        |layer: usize, weight: f32| code((layer as u64 + 1) << 32 | u64::from(weight.to_bits()));
    let mut out = own.out.map(|_, _, w| weight(0, w));
    if let Some(labels) = problem.relations.as_ref().map(|both| &both[side]) {
        // An edge has one weight, so both its labels count as the lesser.
        let either = |label: u32| label.min(labels.turned[label as usize]);
        out.values
            .iter_mut()
            .zip(&labels.of_arcs)
            .for_each(|(w, &label)| *w += code(either(label).into()));
    }
    let mut loops: Vec<f32> = own.loops.iter().map(|&w| weight(0, w)).collect();
    let layers = problem.layers.iter().map(|layer| &layer[side]).zip(1..);
    for (layer, at) in layers.clone() {
        loops.iter_mut().zip(&layer.loops).for_each(|(sum, &w)| *sum += weight(at, w));
    }
    let further = layers
        .flat_map(|(layer, at)| layer.out.entries().map(move |(i, k, w)| (i, k, weight(at, w))));
    let out = added(&out, further);
    Cow::Owned(Side::new(out, loops, problem.is_directed()))
}

/// The edges and loops of A that the matching conserves.
fn conserved([a, b]: [&Side; 2], partner: &[u32], with_weights: bool) -> Side {
    let block = |first: usize| {
        let mut block = Csr::empty(0);
        for (i, &j) in partner.iter().enumerate().skip(first).take(BLOCK) {
            let kept = |k: usize| j != NONE && b.out.get(j as usize, partner[k] as usize).is_some();
            let edges = a.out.row(i).filter(|&(k, _)| kept(k));
            block.push_row(
                edges.map(|(k, weight)| (k as u32, if with_weights { weight } else { 1.0 })),
            );
        }
        block
    };
    let firsts = (0..partner.len()).into_par_iter().step_by(BLOCK).with_max_len(1);
    let out = Csr::stacked(&firsts.map(block).collect::<Vec<_>>());
    let kept_loop = |(&weight, &j): (&f32, &u32)| weight * b.loops.get(j as usize).unwrap_or(&0.0);
    let loops = a.loops.iter().zip(partner).map(kept_loop).collect();
    Side::new(out, loops, a.into.is_some())
}

/// Each vertex that an automorphism moves without changing any `colour`, and the first of its orbit.
fn images(
    side: &Side,
    colour: impl Fn(usize) -> u64,
    control: &Control<'_>,
) -> Vec<(usize, usize)> {
    let size = side.size();
    let own = |v: usize| {
        mix(mix(colour(v)) ^ u64::from(side.loops[v].to_bits()) << 32 ^ side.degree(v) as u64)
            as u32
    };
    let rehash = |hashes: &[u32], v: usize| {
        let arcs =
            side.channels().zip(1..).flat_map(|(arcs, way)| arcs.row(v).map(move |arc| (arc, way)));
        let key = |((k, weight), way): ((usize, f32), u64)| {
            mix((u64::from(hashes[k]) << 32 | u64::from(weight.to_bits()))
                .wrapping_mul(2 * way + 1))
        };
        arcs.map(key).fold(mix(hashes[v].into()), u64::wrapping_add)
    };
    // Two rounds of hashing single out most vertices before the exact search.
    let mut hashes: Vec<u32> = (0..size).map(own).collect();
    for _ in (0..2).take_while(|_| !control.should_stop()) {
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
    rest.loops =
        classes.flat_map(|(class, bits)| class.iter().map(move |_| f32::from_bits(bits))).collect();

    let first = if movable.is_empty() { Vec::new() } else { orbits(&rest, &[], control).first };
    let members =
        first.iter().zip(&movable).map(|(&at, &v)| (movable[at as usize] as usize, v as usize));
    members.filter(|(head, vertex)| head != vertex).collect()
}
