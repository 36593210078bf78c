//! The weight of a similarity: a rising curve from scores to nats.
//!
//! All the pairs, listed or not, are cut into bands by their scores. A band is worth the logarithm
//! of its share of the true pairs over its share of all pairs, so the scores' scale does not matter.

use super::Pair;
use crate::evenly::spread;
use crate::graph::Csr;
use crate::problem::Problem;

/// The scores that stand for all.
const SAMPLE: usize = 1 << 17;
/// Each band holds about this many times as many pairs as all those above it.
const GROWTH: f64 = 1.5;
/// The number of true pairs that the presumption counts for.
const PRESUMED_PAIRS: f64 = 12.0;

/// The pairs whose score is at least `least`, and below that of the band before.
#[derive(Clone, Debug)]
struct Band {
    least: f32,
    /// The median score.
    middle: f32,
    /// The band's share of all pairs, and its presumed share of the true ones.
    share: f64,
    presumed: f64,
    nats: f32,
}

/// The bands, from the highest scores down.
#[derive(Clone, Debug)]
pub struct Curve {
    bands: Vec<Band>,
}

/// The presumed share of the true pairs among the best `share` of all pairs.
fn presumed_above(share: f64) -> f64 {
    0.4 * share + 0.6 * share.powf(0.2)
}

impl Curve {
    /// `None` without a similarity.
    pub fn presumed(problem: &Problem) -> Option<Self> {
        let listed = &problem.bonus.values;
        if listed.is_empty() {
            return None;
        }
        let all = problem.a.size() as f64 * problem.b.size() as f64;
        let sample = spread(listed.len(), SAMPLE);
        let each = listed.len() as f64 / sample.len() as f64 / all;
        let mut scores: Vec<(f32, f64)> =
            sample.iter().map(|&at| (listed[at as usize], each)).collect();
        scores.extend(Some((0.0, 1.0 - listed.len() as f64 / all)).filter(|zero| zero.1 > 0.0));
        scores.sort_unstable_by(|x, y| y.0.total_cmp(&x.0));

        let (mut bands, mut above, mut first, mut end, mut share) = (Vec::new(), 0.0, 0, 0, 0.0);
        let mut runs = scores.chunk_by(|x, y| x.0 == y.0).peekable();
        while let Some(run) = runs.next() {
            end += run.len();
            share += run.iter().map(|score| score.1).sum::<f64>();
            // The first band has room for a partner of every fourth row. Zero has a band to itself.
            let room = (GROWTH * above).clamp(0.25 / problem.b.size() as f64, 0.25);
            if share >= room || run[0].0 == 0.0 || runs.peek().is_none_or(|next| next[0].0 == 0.0) {
                let presumed = presumed_above(above + share) - presumed_above(above);
                let middle = scores[(first + end) / 2].0;
                bands.push(Band { least: run[0].0, middle, share, presumed, nats: 0.0 });
                (above, first, share) = (above + share, end, 0.0);
            }
        }
        let mut curve = Self { bands };
        curve.fit(problem, &[], 0.0);
        Some(curve)
    }

    fn band(&self, score: f32) -> usize {
        self.bands.partition_point(|band| band.least > score).min(self.bands.len() - 1)
    }

    /// Sets the weights from the shares of `pairs` in the bands, and of `unseen` more as presumed.
    pub fn fit(&mut self, problem: &Problem, pairs: &[Pair], unseen: f64) {
        let mut counts: Vec<f64> =
            self.bands.iter().map(|b| (PRESUMED_PAIRS + unseen) * b.presumed).collect();
        for &(i, j, chance) in pairs {
            let score = problem.bonus.get(i as usize, j as usize).unwrap_or(0.0);
            counts[self.band(score)] += f64::from(chance);
        }
        let total: f64 = counts.iter().sum();
        // Neighbours are pooled until the weight falls with the score: `(true, all, bands)`.
        let mut pools: Vec<(f64, f64, usize)> = Vec::new();
        for (count, band) in counts.iter().zip(&self.bands) {
            let mut pool = (count / total, band.share, 1);
            while let Some(last) = pools.pop_if(|last| last.0 * pool.1 < pool.0 * last.1) {
                pool = (last.0 + pool.0, last.1 + pool.1, last.2 + pool.2);
            }
            pools.push(pool);
        }
        let nats = pools.iter().flat_map(|pool| vec![(pool.0 / pool.1).ln() as f32; pool.2]);
        self.bands.iter_mut().zip(nats).for_each(|(band, nats)| band.nats = nats);
    }

    /// The weight of a score, on the straight line between the middles of two bands.
    fn nats(&self, score: f32) -> f32 {
        let below = self.bands.partition_point(|band| band.middle > score);
        let high = &self.bands[below.saturating_sub(1)];
        match self.bands.get(below) {
            Some(low) if below > 0 && low.middle == 0.0 => high.nats,
            Some(low) if below > 0 => {
                let along = (score - low.middle) / (high.middle - low.middle);
                low.nats + along * (high.nats - low.nats)
            }
            _ => high.nats,
        }
    }

    /// `scores` in nats. Each is measured from that of zero, unless next to all pairs are listed.
    pub fn applied(&self, scores: &Csr) -> Csr {
        let unlisted = self.bands.iter().find(|band| band.least == 0.0 && band.share > 0.01);
        let origin = unlisted.map_or(0.0, |band| band.nats);
        // A trace of the score itself breaks the ties of a pool.
        let trace = 0.05 / scores.values.iter().fold(f32::MIN_POSITIVE, |m, s| s.abs().max(m));
        scores.map(
            |_, _, score| {
                if score == 0.0 { 0.0 } else { self.nats(score) - origin + trace * score }
            },
        )
    }
}
