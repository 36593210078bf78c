//! [`Gradient::Messages`](crate::backend::Gradient), for sixteen columns at a time.
//!
//! A message and a ratio take 16 bits each: a float without a sign, with 6 bits of exponent.

use fearless_simd::prelude::*;
use fearless_simd::{u16x16, u32x16};
use memmap2::MmapMut;
use rayon::prelude::*;

use super::CpuWorkspace;
use super::matrix::{Matrix, mapping};
use super::vector::{Lane, Vector, WIDTH, lanes, ln, load, splat, vectorised};
use crate::backend::propagation::{Comb, FAINTEST, LEAST, Links, MOST, TEETH, hub, reverses};
use crate::error::{Error, Result};
use crate::graph::Csr;
use crate::memory::size_text;
use crate::per_thread::PerThread;

/// One line of the comb.
type Codes = [u16; TEETH];

/// The bits of an f32's fraction that a code drops.
const DROPPED: u32 = 13;
const ONE: u16 = ((1.0_f32.to_bits() - LEAST.to_bits()) >> DROPPED) as u16;
/// The fewest lines that are worth a task of their own.
const TASK_LINES: usize = 2048;

#[inline(always)]
fn decode<S: Simd>(simd: S, codes: &Codes) -> Vector<S> {
    let (low, high) = u16x16::load_array_ref(simd, codes).widen();
    ((low.combine(high) << DROPPED) + LEAST.to_bits()).bitcast()
}

#[inline(always)]
fn encode<S: Simd>(values: Vector<S>, codes: &mut Codes) {
    let bits = values.max(LEAST).min(MOST).bitcast::<u32x16<S>>();
    let (low, high) = ((bits - (LEAST.to_bits() - (1 << (DROPPED - 1)))) >> DROPPED).split();
    low.narrow(high).store_array(codes);
}

/// What does not change from step to step.
struct Layout {
    links: Links,
    reverses: Vec<u32>,
    comb: Comb,
    /// For each column, one over its degree, or 0.
    shares: Vec<Lane>,
}

/// The messages and the ratios: a row of lines for each arc of A.
pub struct Messages {
    layout: Layout,
    messages: MmapMut,
    ratios: MmapMut,
    scratch: PerThread<Matrix>,
}

impl Messages {
    pub fn new(links: Links) -> Result<Self> {
        let (comb, b) = (Comb::new(&links.b), &links.b);
        let bytes = links.a.entry_count() * comb.kinds.len() * size_of::<u16>();
        let refused = |cause| {
            let size = size_text(2 * bytes as u64);
            Error::too_large(format!("cannot allocate {size} of messages ({cause})"))
        };
        let (messages, mut ratios) =
            (mapping(bytes).map_err(refused)?, mapping(bytes).map_err(refused)?);
        bytemuck::cast_slice_mut(&mut ratios).par_chunks_mut(1 << 20).for_each(|r| r.fill(ONE));
        let share = |j: usize| if b.degree(j) == 0 { 0.0 } else { 1.0 / b.degree(j) as f32 };
        let shares = lanes(&(0..b.rows()).map(share).collect::<Vec<_>>());
        let room = Self::scratch_lanes(&links.a, b);
        let scratch = PerThread::new(|| Matrix::new(WIDTH, room.next_multiple_of(WIDTH)))?;
        let layout = Layout { reverses: reverses(&links.a), links, comb, shares };
        Ok(Self { layout, messages, ratios, scratch })
    }

    /// The bytes that the messages between two graphs take, with the threads' working space.
    pub fn bytes(a: &Csr<u32>, b: &Csr<u32>) -> u64 {
        let scratch = Self::scratch_lanes(a, b) * size_of::<Lane>() * rayon::current_num_threads();
        (a.entry_count() as u64 * Comb::width(b) as u64).saturating_mul(4) + scratch as u64
    }

    /// Room for two rows of messages and a zero, or for the messages between two hubs and two sums.
    fn scratch_lanes(a: &Csr<u32>, b: &Csr<u32>) -> usize {
        (2 * Comb::width(b) / TEETH + 1).max((hub(a) + 2) * hub(b))
    }
}

impl CpuWorkspace<'_> {
    pub(super) fn propagate(&mut self, blend: f32) {
        let Self { shape, control, soft, dual, linear, messages, .. } = self;
        let Messages { layout, messages, ratios, scratch } =
            messages.as_mut().expect("the graphs are linked before the first message");
        let Links { a, b, penalties, .. } = &layout.links;
        let lines = layout.comb.kinds.len() / TEETH;
        let messages: &mut [Codes] = bytemuck::cast_slice_mut(messages);
        let mut ratios: &mut [Codes] = bytemuck::cast_slice_mut(ratios);
        let together = TASK_LINES.div_ceil(lines.max(1));

        let arcs = messages.par_chunks_mut(lines.max(1)).with_min_len(together).enumerate();
        arcs.filter(|_| !control.should_stop()).for_each(|(arc, row)| {
            let ratios = &ratios[layout.reverses[arc] as usize * lines..][..lines];
            let (soft, mut scratch) = (soft.row(a.columns[arc] as usize), scratch.get());
            let (beliefs, fresh) = scratch.lanes_mut().split_at_mut(lines + 1);
            let total = vectorised!(simd => layout.beliefs(simd, soft, ratios, beliefs));
            layout.reverse(arc, beliefs.as_flattened(), fresh.as_flattened_mut());
            vectorised!(simd => for (codes, fresh) in row.iter_mut().zip(&*fresh) {
                let fresh = load(simd, fresh) * (blend / total);
                encode(decode(simd, codes).mul_add(1.0 - blend, fresh), codes);
            });
        });

        let stride = dual.stride;
        let own = |i| ratios.split_off_mut(..a.degree(i) * lines).expect("each arc has a row");
        let rows: Vec<_> =
            (0..a.rows()).map(own).zip(dual.lanes_mut().chunks_mut(stride)).collect();
        let rows = rows.into_par_iter().with_min_len(together).enumerate();
        rows.filter(|_| !control.should_stop()).for_each(|(i, (ratios, scores))| {
            let messages = &messages[a.offsets[i] * lines..][..ratios.len()];
            let mut scratch = scratch.get();
            vectorised!(simd => {
                for (score, group) in scores.iter_mut().zip(layout.comb.starts.windows(2)) {
                    let block = Block { lines, first: group[0], depth: group[1] - group[0] };
                    block.pair_off(simd, messages, ratios, scratch.lanes_mut()).store_array(score);
                }
                linear.add_row(simd, scores, i, 1.0);
            });
        });

        if shape.has_slack() {
            let free = soft.row(shape.rows).as_flattened();
            for (j, score) in (0..b.rows()).zip(dual.row_mut(shape.rows).as_flattened_mut()) {
                let saved = b.row(j).map(|(l, kind)| penalties[kind as usize] * (1.0 - free[l]));
                *score += blend * (saved.sum::<f32>() - *score);
            }
        }
    }
}

impl Layout {
    /// Writes `S[k,l] R[ki,lj]` for one arc, and a zero for the empty places. Returns `Z[ki]`.
    #[inline(always)]
    fn beliefs<S: Simd>(&self, simd: S, soft: &[Lane], ratios: &[Codes], out: &mut [Lane]) -> f32 {
        let (mut total, mut mass) = (splat(simd, 0.0), splat(simd, 0.0));
        for ((group, soft), share) in self.comb.starts.windows(2).zip(soft).zip(&self.shares) {
            let (soft, mut sum) = (load(simd, soft).max(FAINTEST), splat(simd, 0.0));
            for line in group[0]..group[1] {
                let is_empty =
                    u32x16::from_slice(simd, &self.comb.reverses[line * TEETH..][..TEETH])
                        .simd_eq(self.comb.kinds.len() as u32);
                let belief = is_empty.select(splat(simd, 0.0), soft * decode(simd, &ratios[line]));
                belief.store_array(&mut out[line]);
                sum += belief;
            }
            let share = load(simd, share);
            total = sum.mul_add(share, total);
            mass += share.simd_gt(0.0).select(soft, splat(simd, 0.0));
        }
        out[ratios.len()] = [0.0; WIDTH];
        total.reduce_sum() / mass.reduce_sum()
    }

    /// Moves each belief to the place of the reverse arc, and multiplies it by its gain with `arc`.
    ///
    /// This is a pass of its own, because a vector load stalls on scalar stores that are under way.
    fn reverse(&self, arc: usize, beliefs: &[f32], out: &mut [f32]) {
        let places = out.iter_mut().zip(&self.comb.reverses);
        match self.links.gains_of(arc) {
            [gain] => places.for_each(|(out, &back)| *out = beliefs[back as usize] * gain),
            gains => places.zip(&self.comb.kinds).for_each(|((out, &back), &kind)| {
                *out = beliefs[back as usize] * gains[kind as usize];
            }),
        }
    }
}

/// The messages to one row and one group of columns: `depth` lines from `first`, of each `lines`.
#[derive(Clone, Copy)]
struct Block {
    lines: usize,
    first: usize,
    depth: usize,
}

impl Block {
    /// Pairs off the neighbours, writes the ratios, and returns the scores.
    #[inline(always)]
    fn pair_off<S: Simd>(
        self,
        simd: S,
        messages: &[Codes],
        ratios: &mut [Codes],
        scratch: &mut [Lane],
    ) -> Vector<S> {
        let Self { lines, first, depth } = self;
        let (one, mut score) = (splat(simd, 1.0), splat(simd, 0.0));
        if depth == 0 {
            return score;
        }
        // `terms` holds `w x` between the passes, and `early` and `late` the two sweeps' `c`.
        let (early, scratch) = scratch.split_at_mut(depth);
        let (late, terms) = scratch.split_at_mut(depth);
        for l in 0..depth {
            one.store_array(&mut early[l]);
            one.store_array(&mut late[l]);
        }
        let arcs = (first..messages.len()).step_by(lines).enumerate();
        for (k, at) in arcs.clone() {
            let (w, terms) = (&messages[at..][..depth], &mut terms[k * depth..][..depth]);
            let mut r = one;
            for w in w {
                r += decode(simd, w);
            }
            for l in 0..depth {
                let w = decode(simd, &w[l]);
                let term = w / (r - w).max(1.0);
                term.store_array(&mut terms[l]);
                (load(simd, &early[l]) + term).store_array(&mut early[l]);
            }
        }
        for (k, at) in arcs.clone() {
            let (w, terms) = (&messages[at..][..depth], &mut terms[k * depth..][..depth]);
            let mut r = one;
            for l in 0..depth {
                let others = load(simd, &early[l]) - load(simd, &terms[l]);
                let term = decode(simd, &w[l]) / others.max(1.0);
                term.store_array(&mut terms[l]);
                r += term;
            }
            for l in 0..depth {
                let term = decode(simd, &w[l]) / (r - load(simd, &terms[l])).max(1.0);
                term.store_array(&mut terms[l]);
                (load(simd, &late[l]) + term).store_array(&mut late[l]);
            }
        }
        for (k, at) in arcs {
            let (w, terms) = (&messages[at..][..depth], &mut terms[k * depth..][..depth]);
            let (mut r, mut product) = (one, one);
            for l in 0..depth {
                let term = load(simd, &terms[l]);
                let y = one / (load(simd, &late[l]) - term).max(1.0);
                y.store_array(&mut terms[l]);
                r = decode(simd, &w[l]).mul_add(y, r);
                product = (term * y).mul_add(product, product);
            }
            let inverse = one / r;
            for (ratio, y) in ratios[at..][..depth].iter_mut().zip(terms) {
                encode(load(simd, y) * inverse, ratio);
            }
            score -= ln(simd, product * inverse);
        }
        for c in late {
            score += ln(simd, load(simd, c));
        }
        score
    }
}
