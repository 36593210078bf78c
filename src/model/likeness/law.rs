//! How one feature of a row follows from that of its partner.
//!
//! With `x` the row's value and `y` the column's, a true pair is likelier than a random one by
//!
//! ```text
//! copy [x = y] / p(x)  +  near K(x, y) / Z(x)  +  (1 - copy - near)
//! ```
//!
//! where `p(x)` is the share of the columns that have the value `x`, `K` is a bell round a line, and
//! `Z(x)` is the mean of `K(x, y)` over the columns. So agreement scores by its rarity, whatever
//! the distribution. For normal values the second term is the ratio of a bivariate normal.

use std::sync::Arc;

use rayon::prelude::*;

use super::discount::Discount;
use crate::graph::NONE;
use crate::problem::traits::{GAP, Likeness, PARTS, Reading, Trait, Traits};

/// The `twin` of a row whose value no column has.
const NO_TWIN: f32 = f32::MIN;
/// The peak of a law without a bell. It is below every floor.
const NO_PEAK: f32 = -100.0;
/// Fewer copies than this share are no more than rounding makes, and count as near values.
const RARE_COPY: f32 = 2e-3;
/// The vertices that are filled in together, feature after feature.
const BLOCK: usize = 128;

/// `x` is `slope * y + shift`, and normal noise.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub reading: Reading,
    pub slope: f32,
    pub shift: f32,
    /// The standard deviation of the noise.
    pub noise: f32,
}

/// A line, with `-ln Z(x)` at the rows' knots.
#[derive(Clone, Debug)]
pub struct Bell {
    pub line: Line,
    heights: Vec<f32>,
}

/// The law of one feature. The default is that of a useless one.
#[derive(Clone, Debug, Default)]
pub struct Law {
    pub copy: f32,
    pub near: f32,
    pub bell: Option<Bell>,
    /// What the feature scores for a true pair, on average.
    pub weight: f32,
}

impl Line {
    /// The line of normal scores that have this correlation.
    pub fn ranked(correlation: f32) -> Self {
        let noise = (1.0 - correlation * correlation).sqrt();
        Self { reading: Reading::Ranked, slope: correlation, shift: 0.0, noise }
    }

    /// A row's value, in the unit in which `ln K` is minus the square of a difference.
    #[inline]
    fn centre(&self, x: f32) -> f32 {
        (x - self.shift) * (std::f32::consts::FRAC_1_SQRT_2 / self.noise)
    }

    /// A column's value, in that unit.
    #[inline]
    fn place(&self, y: f32) -> f32 {
        y * (self.slope * std::f32::consts::FRAC_1_SQRT_2 / self.noise)
    }
}

impl Bell {
    pub fn new(column: &Trait, line: Line) -> Self {
        let [rows, columns] = &column.sides;
        // The columns between two knots count as one bump, which widens the bell.
        let bumps: Vec<[f32; 3]> = (columns.knots[line.reading as usize].windows(2))
            .zip(&columns.masses)
            .map(|(ends, mass)| {
                let (low, high) = (line.place(ends[0]), line.place(ends[1]));
                let widening = 1.0 + (high - low).powi(2) / 2.0;
                [(low + high) / 2.0, widening.recip(), mass / widening.sqrt()]
            })
            .collect();
        let height = |&x: &f32| {
            let centre = line.centre(x);
            let bump = |[middle, narrowness, mass]: &[f32; 3]| {
                let fall = (centre - middle).powi(2) * narrowness;
                if fall < 20.0 { mass * (-fall).exp() } else { 0.0 }
            };
            // A part of one more column keeps an outlier from claiming the nearest for certain.
            -(bumps.iter().map(bump).sum::<f32>() + 0.1 / columns.present as f32).ln()
        };
        Self { line, heights: rows.knots[line.reading as usize].iter().map(height).collect() }
    }

    /// `K / Z` for row `i` and column `j`, which have no gap.
    pub fn ratio(&self, column: &Trait, i: usize, j: usize) -> f32 {
        let [x, y] = column.sides.each_ref().map(|side| &side.read[self.line.reading as usize]);
        let distance = self.line.centre(x[i]) - self.line.place(y[j]);
        (column.sides[0].between_knots(&self.heights, i) - distance * distance).max(-60.0).exp()
    }
}

impl Law {
    pub fn is_useful(&self) -> bool {
        self.copy + self.near > 0.0
    }

    /// The chance that a true pair's values are unrelated.
    pub fn rest(&self) -> f32 {
        (1.0 - self.copy - self.near).max(1e-7)
    }

    /// The term of a pair with these two ratios, as [`Likeness`] computes it.
    pub fn term(&self, [copied, near]: [f32; 2]) -> f32 {
        if copied > 0.0 {
            // No law can make a value likelier than certain.
            (self.copy * copied + self.near * near.min(copied) + self.rest()).ln()
        } else {
            (self.near * near).max(self.rest()).ln()
        }
    }
}

/// A law in the numbers of a [`Likeness`]: each term `t` becomes `power * t + offset`.
struct Discounted<'a> {
    column: &'a Trait,
    law: &'a Law,
    power: f32,
    offset: f32,
    /// `ln(law.near)`.
    lift: f32,
}

impl Discounted<'_> {
    fn place(&self, j: usize) -> f32 {
        let line = self.law.bell.as_ref().map(|bell| bell.line);
        let y = self.column.sides[1].read[line.map_or(Reading::Ranked, |l| l.reading) as usize][j];
        line.filter(|_| y != GAP).map_or(y, |line| line.place(y) * self.power.sqrt())
    }

    /// The twin, the centre, the peak and the score of equality.
    fn row(&self, i: usize) -> [f32; PARTS] {
        let Self { column, law, power, offset, lift } = *self;
        let rows = &column.sides[0];
        if rows.read[0][i] == GAP {
            return [GAP, 0.0, 0.0, 0.0];
        }
        let (mut twin, mut equal) = (NO_TWIN, 0.0);
        if column.twin[i] != NONE && (law.copy > RARE_COPY || law.bell.is_none()) {
            let j = column.twin[i] as usize;
            let near = law.bell.as_ref().map_or(0.0, |bell| bell.ratio(column, i, j));
            (twin, equal) = (self.place(j), law.term([column.share[i].recip(), near]));
        }
        let (centre, peak) = law.bell.as_ref().map_or((0.0, NO_PEAK), |Bell { line, heights }| {
            (
                line.centre(rows.read[line.reading as usize][i]),
                rows.between_knots(heights, i) + lift,
            )
        });
        [twin, centre * power.sqrt(), power * peak + offset, power * equal + offset]
    }
}

/// The likeness of the `vertices` of each side, numbered in that order, if any law is useful.
pub fn assemble(
    traits: &Traits,
    laws: &[Law],
    Discount { power, offset, stray }: Discount,
    vertices: [&[u32]; 2],
) -> Option<Likeness> {
    let useful = traits.columns.iter().zip(laws).filter(|(_, law)| law.is_useful());
    let whole: f32 = useful.clone().map(|(_, law)| law.weight).sum();
    // Each feature bears its share of the offset, so that a gap bears none.
    let useful: Vec<Discounted<'_>> = useful
        .map(|(column, law)| {
            let offset = offset * law.weight / whole.max(f32::MIN_POSITIVE);
            Discounted { column, law, power, offset, lift: law.near.ln().max(NO_PEAK) }
        })
        .collect();
    if useful.is_empty() {
        return None;
    }
    let width = Likeness::width_for(useful.len());
    let mut rows = vec![GAP; vertices[0].len() * PARTS * width];
    let blocks = rows.par_chunks_mut(BLOCK * PARTS * width).zip(vertices[0].par_chunks(BLOCK));
    blocks.for_each(|(block, vertices)| {
        for (c, feature) in useful.iter().enumerate() {
            for (row, &i) in block.chunks_exact_mut(PARTS * width).zip(vertices) {
                let parts = feature.row(i as usize).into_iter().enumerate();
                parts.for_each(|(part, number)| row[part * width + c] = number);
            }
        }
    });
    let mut columns = vec![GAP; vertices[1].len() * width];
    let blocks = columns.par_chunks_mut(BLOCK * width).zip(vertices[1].par_chunks(BLOCK));
    blocks.for_each(|(block, vertices)| {
        for (c, feature) in useful.iter().enumerate() {
            let slots = block.chunks_exact_mut(width).zip(vertices);
            slots.for_each(|(column, &j)| column[c] = feature.place(j as usize));
        }
    });
    let mut floor: Vec<f32> = useful.iter().map(|f| power * f.law.rest().ln() + f.offset).collect();
    floor.resize(width, 0.0);
    let trust = useful.iter().map(|feature| [feature.law.copy, feature.law.near]).collect();
    Some(Likeness { width, rows: Arc::new(rows), columns: Arc::new(columns), floor, stray, trust })
}
