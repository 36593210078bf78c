//! A dense channel in four bits an arc, from which a row learns about what every column would conserve.

use fearless_simd::prelude::*;
use fearless_simd::{u8x64, u16x32};

use crate::graph::{Csr, NONE};
use crate::problem::score::{Channel, LEVELS, Score, Worth};

/// Where one in so many pairs is joined, a channel is dense.
const DENSE: usize = 4;
/// The columns in a vector, and the rows whose bytes 16 bits can add up.
const WIDE: usize = 64;
const SUMMED: usize = 256;
/// The arcs from which the shades are worked out.
const SAMPLE: usize = 1000;

/// Sorts the arcs of one graph into *shades*. Shade 0 is for no arc.
struct Palette {
    /// The least key of each shade from 2 on, and a typical mark of each from 1 on.
    cuts: Vec<f32>,
    marks: Vec<f32>,
    are_kinds: bool,
}

pub struct Sketch {
    /// The shade of each arc of A, and that of each pair of the graph that leads back in B.
    here: Csr<u8>,
    there: Vec<[u8; WIDE]>,
    columns: usize,
    /// The worths of two shades, as `least + unit * byte`.
    bytes: [[u8; WIDE]; LEVELS],
    least: f32,
    unit: f32,
}

impl Palette {
    fn new(arcs: &Csr, worth: &Worth) -> Self {
        let mut palette = Self {
            cuts: Vec::new(),
            marks: Vec::new(),
            are_kinds: matches!(worth, Worth::Kinds(_)),
        };
        let mut sample =
            Vec::from_iter(arcs.values.iter().copied().step_by(arcs.entry_count() / SAMPLE + 1));
        sample.sort_unstable_by(|&x, &y| {
            palette.key(x).total_cmp(&palette.key(y)).then(x.total_cmp(&y))
        });
        let (Some(&first), Some(&last)) = (sample.first(), sample.last()) else { return palette };
        let (low, high) = (palette.key(first), palette.key(last));
        let step = |mark: f32| {
            ((palette.key(mark) - low) / (high - low + 1e-30) * (LEVELS - 2) as f32 + 0.5) as u8
        };
        let runs = Vec::from_iter(sample.chunk_by(|&x, &y| step(x) == step(y)));
        palette.cuts = runs[1..].iter().map(|run| palette.key(run[0])).collect();
        palette.marks = runs.iter().map(|run| run[run.len() / 2]).collect();
        palette
    }

    /// The level of a kind, or the root of a weight.
    #[inline]
    fn key(&self, mark: f32) -> f32 {
        if self.are_kinds {
            (mark as usize % LEVELS) as f32
        } else {
            mark.abs().sqrt().copysign(mark)
        }
    }

    #[inline]
    fn shade(&self, mark: f32) -> u8 {
        let key = self.key(mark);
        1 + self.cuts.iter().filter(|&&cut| cut <= key).count() as u8
    }
}

impl Sketch {
    /// `None` unless the `channel` is dense.
    pub fn new(score: &Score, channel: &Channel) -> Option<Self> {
        let columns = score.shape.columns;
        if channel.crossed || columns < WIDE || DENSE * channel.b.entry_count() <= columns.pow(2) {
            return None;
        }
        let leads = score.leads(channel, &(), &()).0;
        let [ours, theirs] = [&channel.a, leads].map(|arcs| Palette::new(arcs, &channel.worth));
        let mut there = vec![[0; WIDE]; columns * columns.div_ceil(WIDE)];
        for (l, row) in there.chunks_mut(columns.div_ceil(WIDE)).enumerate() {
            leads.row(l).for_each(|(j, mark)| row[j / WIDE][j % WIDE] = theirs.shade(mark));
        }
        let worth = |x: usize, y: usize| {
            let marks = ours.marks.get(x.wrapping_sub(1)).zip(theirs.marks.get(y.wrapping_sub(1)));
            marks.map_or(0.0, |(&here, &there)| channel.worth.of(here, there))
        };
        let worths = (0..LEVELS).flat_map(|x| (0..LEVELS).map(move |y| worth(x, y)));
        let (least, most) = worths.fold((0.0, 1e-30), |(low, high), x| (x.min(low), x.max(high)));
        let unit = (most - least) / 255.0;
        let byte = |x: usize, at: usize| ((worth(x, at % LEVELS) - least) / unit).round() as u8;
        let bytes = std::array::from_fn(|x| std::array::from_fn(|at| byte(x, at)));
        Some(Self {
            here: channel.a.map(|_, _, mark| ours.shade(mark)),
            there,
            columns,
            bytes,
            least,
            unit,
        })
    }

    /// Adds to `sums` about what row `i` would conserve with each column, among the pairs of `partner`.
    pub fn add_to(&self, sums: &mut [f32], i: usize, partner: &[u32]) {
        let (all, shades) = self.here.parts(i);
        for (all, shades) in all.chunks(SUMMED).zip(shades.chunks(SUMMED)) {
            let mates = all.iter().map(|&k| partner[k as usize]).zip(shades);
            let mates = mates.filter(|(l, _)| *l != NONE);
            let base = self.least * mates.clone().count() as f32;
            for (block, sums) in sums.chunks_mut(WIDE).enumerate() {
                let totals = fearless_simd::dispatch!(fearless_simd::Level::new(), simd => self.totals(simd, block, mates.clone()));
                for (at, sum) in sums.iter_mut().enumerate() {
                    *sum += base + self.unit * f32::from(totals[at % 2][at / 2]);
                }
            }
        }
    }

    /// The summed bytes of the even and of the odd columns of a `block`.
    #[inline(always)]
    fn totals<'a, S: Simd>(
        &self,
        simd: S,
        block: usize,
        mates: impl Iterator<Item = (u32, &'a u8)>,
    ) -> [[u16; WIDE / 2]; 2] {
        let ([mut even, mut odd], blocks) =
            ([u16x32::splat(simd, 0); 2], self.columns.div_ceil(WIDE));
        for (l, &shade) in mates {
            let shades = u8x64::load_array_ref(simd, &self.there[l as usize * blocks + block]);
            let table = u8x64::load_array_ref(simd, &self.bytes[usize::from(shade) % LEVELS]);
            let bytes: u16x32<S> = table.swizzle_dyn_within_blocks(shades).bitcast();
            (even, odd) = (even + (bytes & 255), odd + (bytes >> 8));
        }
        [even.into(), odd.into()]
    }
}
