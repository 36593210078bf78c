//! Whether a matching is more than a search would find in unrelated graphs, and which part of it.

use rayon::prelude::*;

use super::Model;
use crate::control::Control;
use crate::graph::{NONE, invert};
use crate::problem::score::Score;

/// The nats from which a matching is more than chance: for each trusted pair, and in all.
const SIGNIFICANT: f64 = 0.3;
const LEAST_NATS: f64 = 10.0;
/// How far the model may overrate each conserved arc. In a dense graph that adds up.
const ARC_ERROR: f64 = 0.08;
/// The largest share of weak pairs in a convincing matching, and what each nat for a row adds to it.
pub const MOST_WEAK: f64 = 0.08;
const MORE_WEAK: f64 = 0.05;
/// The rows of a sample, of which one in so many may be weak if it is to stand for all.
const SAMPLE: usize = 5000;
const PLAIN: usize = 250;
/// More rows than this are not judged once the solve has been told to stop.
const HASTY: usize = 50_000;

/// What the model makes of a matching.
#[derive(Clone, Default)]
pub struct Assessment {
    /// The matched rows apart from the seeds, those that say most first.
    pub ranking: Vec<u32>,
    /// The seeds and the first of those pairs, as far as each adds to the evidence; and their number.
    pub trusted: Vec<u32>,
    pub shared: usize,
    /// Their nats, less those that it takes to name them. Unrelated graphs stay near zero.
    pub evidence: f64,
    /// The share of the rows with three arcs or more whose pair would not stand out among all columns.
    pub weak: f64,
    /// The arcs that the whole matching conserves.
    pub conserved: usize,
    /// How many arcs of a dense table count as one.
    pub redundancy: f64,
    /// Whether the edges bear out texts or a similarity, which makes any matching by both more than chance.
    pub is_borne_out: bool,
}

impl Assessment {
    pub fn is_significant(&self) -> bool {
        self.strength() > 1.0
    }

    /// The evidence, as a multiple of what it takes to be more than chance.
    pub fn strength(&self) -> f64 {
        if self.is_borne_out {
            return f64::INFINITY;
        }
        self.evidence
            / (SIGNIFICANT * self.shared as f64
                + ARC_ERROR * self.conserved as f64 / self.redundancy.max(1.0)
                + LEAST_NATS)
    }

    /// Whether a costlier method has little left to find.
    pub fn is_convincing(&self) -> bool {
        let by_row = self.evidence / self.trusted.len() as f64;
        let is_strong = self.weak <= MOST_WEAK + MORE_WEAK * by_row.min(5.0);
        let is_clear =
            self.evidence > 2.0 * ARC_ERROR * self.conserved as f64 / self.redundancy.max(1.0);
        self.is_significant() && is_clear && is_strong
    }

    /// By what share this matching is better than `other`: in evidence if either has some, and else
    /// in conserved arcs.
    pub fn lead(&self, other: &Self) -> f64 {
        if self.is_significant() || other.is_significant() {
            (self.evidence - other.evidence) / other.evidence.max(1.0)
        } else {
            (self.conserved as f64 - other.conserved as f64) / other.conserved.max(1) as f64
        }
    }
}

impl Model<'_> {
    /// Judges `partner` by the present parameters.
    pub fn judge(&self, partner: &[u32], seeds: &[u32], control: &Control<'_>) -> Assessment {
        let (score, shape) = (&*self.score, self.score.shape);
        let (owner, unlisted) = (invert(partner, shape.columns), self.scores.unlisted());
        // What a pair says by itself and by its arcs to the rows that `counts`, and their number.
        let says = |score: &Score, i: usize, counts: &dyn Fn(usize) -> bool| {
            if partner[i] == NONE || (shape.rows > HASTY && control.should_stop()) {
                return (0.0, 0.0, 0);
            }
            let (j, mut arcs, mut conserved) = (partner[i] as usize, 0.0, 0);
            score.for_penalties(0, i, |k, penalty| {
                arcs -= if partner[k] != NONE && counts(k) { penalty } else { 0.0 }
            });
            score.for_penalties(1, j, |l, penalty| {
                arcs -= if owner[l] != NONE && counts(owner[l] as usize) { penalty } else { 0.0 }
            });
            score.for_conserved((i, j), (partner, &owner), |k, reward| {
                if counts(k) {
                    (arcs, conserved) = (arcs + reward, conserved + 1);
                }
            });
            (score.pair(i, j) - self.prior + unlisted, arcs, conserved)
        };
        // In a large matching, a sample of the rows stands for all if hardly any of it is weak. Rows
        // are sorted by degree, so each stands for those that follow it.
        let is_weak = |&(own, arcs, _): &(f32, f32, u32)| own + arcs < (shape.columns as f32).ln();
        let every = |step: usize, say: &(dyn Fn(usize) -> (f32, f32, u32) + Sync)| {
            let firsts =
                (0..shape.rows).into_par_iter().step_by(step).with_min_len(64).with_max_len(512);
            Vec::from_par_iter(firsts.map(say))
        };
        let sample = every(shape.rows.div_ceil(SAMPLE), &|i| says(score, i, &|_| true));
        let is_plain = sample.iter().filter(|row| is_weak(row)).count() <= sample.len() / PLAIN;
        let step = if is_plain { shape.rows.div_ceil(SAMPLE) } else { 1 };
        let sample = if shape.rows.div_ceil(step) == sample.len() {
            sample
        } else {
            every(1, &|i| says(score, i, &|_| true))
        };
        let whole: Vec<(f32, f32, u32)> = (0..shape.rows).map(|i| sample[i / step]).collect();
        let earned = |i: usize| whole[i].0 + whole[i].1;
        let arcs = |i: usize| score.degree(i);
        let telling = (0..shape.rows).filter(|&i| arcs(i) >= 3 && seeds[i] == NONE);
        let weak = telling.clone().filter(|&i| is_weak(&whole[i])).count();

        let open = (0..shape.rows).filter(|&i| partner[i] != NONE && seeds[i] == NONE);
        let mut ranking: Vec<_> = open.map(|i| (earned(i), i as u32)).collect();
        ranking.sort_by(|x, y| y.0.total_cmp(&x.0));
        let ranking: Vec<u32> = ranking.into_iter().map(|entry| entry.1).collect();
        // The seeds come first. Each pair adds its arcs to those before it.
        let mut turns: Vec<u32> = (0..shape.rows as u32).collect();
        ranking.iter().zip(shape.rows as u32..).for_each(|(&i, turn)| turns[i as usize] = turn);
        let sceptical = self.sceptical();
        let added = every(step, &|i| says(&sceptical, i, &|k| turns[k] < turns[i]));
        let added: Vec<f32> =
            (0..shape.rows).map(|i| added[i / step].0 + added[i / step].1).collect();

        let known = seeds.iter().filter(|&&j| j != NONE).count();
        let [rows, columns] = [shape.rows, shape.columns].map(|size| (size - known) as f64);
        let of_seeds =
            added.iter().zip(seeds).filter(|(_, j)| **j != NONE).map(|(&nats, _)| f64::from(nats));
        let mut sum = of_seeds.sum::<f64>().max(0.0);
        let (mut evidence, mut count) = (sum, 0);
        let stem = |i: usize| {
            self.problem
                .a
                .neighbours(i)
                .next()
                .filter(|_| arcs(i) == 1 && self.problem.traits.is_none())
        };
        let mut leaves = vec![0_u32; shape.rows];
        for (taken, &i) in ranking.iter().enumerate() {
            // There are C(n, k) C(m, k) k! matchings of k pairs.
            let k = taken as f64;
            // The leaves of one vertex can be matched in any order.
            if let (1, Some(stem)) = (whole[i as usize].2, stem(i as usize)) {
                leaves[stem] += 1;
                sum += f64::from(leaves[stem]).ln();
            }
            sum += f64::from(added[i as usize]) - ((rows - k) * (columns - k) / (k + 1.0)).ln();
            if sum > evidence {
                (evidence, count) = (sum, taken + 1);
            }
        }
        evidence -= self.frame().map_or(0.0, |frame| frame.pose_cost + frame.shape_cost);
        let mut trusted = seeds.to_vec();
        ranking[..count].iter().for_each(|&i| trusted[i as usize] = partner[i as usize]);
        Assessment {
            ranking,
            trusted,
            shared: known + count,
            evidence,
            weak: weak as f64 / telling.count().max(1) as f64,
            redundancy: self.noise.first().map_or(1.0, |noise| noise.redundancy.into()),
            is_borne_out: self.scores.are_borne_out(),
            conserved: whole.iter().map(|row| row.2 as usize).sum::<usize>() / 2,
        }
    }
}
