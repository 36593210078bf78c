//! The weight of names, labels or a similarity: a rising curve from scores to nats.
//!
//! All the pairs, listed or not, are cut into bands by their scores. A band is worth the logarithm
//! of its share of the true pairs over its share of the *false* ones, so the scores' scale does not
//! matter. Over all pairs, the top band would be mostly the true pairs themselves, and even an equal
//! name that is one of a kind could only just outweigh the number of possible partners.

use std::sync::Arc;

use crate::evenly::spread;
use crate::graph::{Csr, NONE};
use crate::model::{self, sigmoid};
use crate::problem::Problem;
use crate::problem::hits::{Hits, Presumption, without_rivals};

/// The scores that stand for all.
const SAMPLE: usize = 1 << 17;
/// Each band holds about this many times as many pairs as those above it.
const GROWTH: f64 = 0.6;
/// The number of true pairs that the presumption counts for.
const PRESUMED_PAIRS: f64 = 12.0;
/// What each true hit adds to that.
const HIT_SAY: f64 = 0.05;
/// The share of the rows without a true hit that are presumed to have a partner.
const REST: f64 = 0.5;
/// The rounds of expectation-maximisation in a fit.
const ROUNDS: usize = 3;

/// A matched row, its column, and what the edges say of the pair, in nats.
pub type Tested = (usize, usize, f32);

/// The pairs whose score is at least `least`, and below that of the band before.
#[derive(Clone, Debug, Default)]
struct Band {
    least: f32,
    /// The median score.
    middle: f32,
    pairs: f64,
    /// The share of all pairs that were searched for such a score.
    searched: f64,
    /// The true pairs that it is presumed to hold.
    presumed: f64,
    nats: f32,
}

#[derive(Clone, Debug)]
pub struct Curve {
    /// `names`, `labels` or `similarity`.
    pub kind: &'static str,
    scores: Arc<Csr>,
    pub hits: Arc<Hits>,
    /// From the highest scores down.
    bands: Vec<Band>,
    columns: f64,
}

/// The presumed share of the true pairs among the best `share` of all pairs, beside the hits.
fn presumed_above(share: f64, promise: f64) -> f64 {
    share + 0.6 * promise * (share.powf(0.2) - share)
}

impl Curve {
    /// The curves of the texts that count, and that of any similarity.
    pub fn presumed(problem: &Problem, seeds: &[u32], is_weighed: bool) -> Vec<Self> {
        let columns = problem.b.size();
        let texts = problem.trusted_texts().map(|texts| {
            let (hits, promise) = (texts.hits.clone(), texts.hits.trust.into());
            Self::new(texts.kind, (texts.scores.clone(), columns), hits, [promise, texts.searched])
        });
        let similarity = (problem.bonus.entry_count() > 0 && !is_weighed).then(|| {
            let scores = without_rivals(&problem.bonus, columns);
            let hits = Hits::new(problem, &scores, seeds, Presumption::None);
            Self::new("similarity", (scores.into(), columns), hits, [1.0; 2])
        });
        texts.chain(similarity).collect()
    }

    fn new(
        kind: &'static str,
        (scores, columns): (Arc<Csr>, usize),
        hits: Hits,
        [promise, searched]: [f64; 2],
    ) -> Self {
        let (rows, bands) = (scores.rows() as f64, bands(&scores, columns));
        let mut curve = Self {
            kind,
            scores: scores.clone(),
            hits: Arc::new(hits),
            bands,
            columns: columns as f64,
        };
        let (all, trust) = (rows * curve.columns, f64::from(curve.hits.trust));
        let listed = curve.counts(scores.values.iter().map(|&score| (score, 1.0)));
        let of_hits = curve.counts(curve.hits.pairs().map(|pair| (curve.score(pair), trust)));
        let rest = REST * (rows - of_hits.iter().sum::<f64>());
        let mut above = 0.0;
        for ((band, listed), of_hits) in curve.bands.iter_mut().zip(listed).zip(of_hits) {
            band.pairs =
                listed + if band.least == 0.0 { all - scores.entry_count() as f64 } else { 0.0 };
            band.searched = if (f32::MIN_POSITIVE..0.95).contains(&band.least) {
                searched.max(1e-9)
            } else {
                1.0
            };
            let [before, after] =
                [above, above + band.pairs].map(|x| presumed_above(x / all, promise));
            band.presumed = of_hits + (rest * (after - before)).min((band.pairs - of_hits) / 2.0);
            above += band.pairs;
        }
        curve.fit(&[], (&[], &[]));
        curve
    }

    fn score(&self, (i, j): (usize, usize)) -> f32 {
        self.scores.get(i, j).unwrap_or(0.0)
    }

    fn band(&self, score: f32) -> usize {
        self.bands.partition_point(|band| band.least > score).min(self.bands.len() - 1)
    }

    /// The sum in each band of some `(score, weight)`.
    fn counts(&self, weights: impl Iterator<Item = (f32, f64)>) -> Vec<f64> {
        let mut counts = vec![0.0; self.bands.len()];
        weights.for_each(|(score, weight)| counts[self.band(score)] += weight);
        counts
    }

    /// Fits the weights to a matching, for which the `tested` pairs stand. The shares of the true pairs
    /// are those among the pairs that the edges would choose alone.
    pub fn fit(&mut self, tested: &[Tested], mates: (&[u32], &[u32])) {
        let naming = self.columns.ln() as f32;
        let chosen =
            |&(i, j, nats): &Tested| (self.score((i, j)), f64::from(sigmoid(nats - naming)));
        let chosen = self.counts(tested.iter().map(chosen));
        let presumed: f64 = self.bands.iter().map(|band| band.presumed).sum();
        let weight = PRESUMED_PAIRS
            + HIT_SAY
                * f64::from(self.hits.trust)
                * self.hits.pairs().count().min(model::SAMPLE) as f64;
        let (total, rows) = (chosen.iter().sum::<f64>() + weight, self.scores.rows() as f64);
        // A search follows even useless scores, so its pairs speak only for those that have true hits.
        let credit = f64::from(self.hits.trust > 0.0);
        // Neighbours are pooled until the weight falls with the score: `(true, false, bands)`.
        let mut pools: Vec<(f64, f64, usize)> = Vec::new();
        for ((band, chosen), held) in self.bands.iter().zip(chosen).zip(self.held(tested, mates)) {
            let share =
                ((chosen + weight * band.presumed / presumed) / total).max(credit * held / rows);
            let others = (band.pairs - held).max(0.0) / band.searched + 0.5;
            let mut pool = (share.max(1e-12), others / (rows * self.columns), 1);
            while let Some(last) = pools.pop_if(|last| last.0 * pool.1 < pool.0 * last.1) {
                pool = (last.0 + pool.0, last.1 + pool.1, last.2 + pool.2);
            }
            pools.push(pool);
        }
        let nats = pools.iter().flat_map(|pool| vec![(pool.0 / pool.1).ln() as f32; pool.2]);
        self.bands.iter_mut().zip(nats).for_each(|(band, nats)| band.nats = nats);
    }

    /// The true pairs in each band, by expectation-maximisation: the matched ones as far as the edges
    /// agree, and the hits on which the matching is silent. Edges that say nothing change nothing.
    fn held(&self, tested: &[Tested], (partner, owner): (&[u32], &[u32])) -> Vec<f64> {
        let mut held = Vec::from_iter(self.bands.iter().map(|band| band.presumed));
        if tested.is_empty() {
            return held;
        }
        let pairs = partner.iter().enumerate().filter(|(_, j)| **j != NONE);
        let matched = self.counts(pairs.map(|(i, &j)| (self.score((i, j as usize)), 1.0)));
        let open = self.hits.pairs().filter(|&(i, j)| partner[i] == NONE && owner[j] == NONE);
        let open = self.counts(open.map(|pair| (self.score(pair), self.hits.trust.into())));
        let tested = Vec::from_iter(
            tested.iter().map(|&(i, j, nats)| (self.band(self.score((i, j))), nats)),
        );
        for _ in 0..ROUNDS {
            let share = |(held, band): (&f64, &Band)| (held / (band.pairs + 0.5)).max(1e-12);
            let shares = Vec::from_iter(held.iter().zip(&self.bands).map(share));
            let mut sums = Vec::from_iter(shares.iter().map(|&share| [share, 1.0]));
            for &(band, nats) in &tested {
                let odds = (shares[band] / (1.0 - shares[band])).ln() as f32;
                sums[band] = [sums[band][0] + f64::from(sigmoid(nats + odds)), sums[band][1] + 1.0];
            }
            for (at, [right, all]) in sums.into_iter().enumerate() {
                held[at] = matched[at] * right / all + open[at];
            }
        }
        held
    }

    /// The weight of a score, on the straight line between the middles of two bands.
    fn nats(&self, score: f32) -> f32 {
        let below = self.bands.partition_point(|band| band.middle > score);
        let high = &self.bands[below.saturating_sub(1)];
        match self.bands.get(below) {
            Some(low) if below > 0 && low.middle == 0.0 && score > 0.0 => high.nats,
            Some(low) if below > 0 => {
                let along = (score - low.middle) / (high.middle - low.middle);
                low.nats + along * (high.nats - low.nats)
            }
            _ => high.nats,
        }
    }

    /// What it says that a pair is not listed. If next to all are, it says what a middling score does.
    pub fn unlisted(&self) -> f32 {
        let all = self.scores.rows() as f64 * self.columns;
        let unlisted = self.bands.iter().find(|band| band.least == 0.0 && band.pairs > 0.01 * all);
        let mut above = 0.0;
        let middling = self.bands.iter().find(|band| {
            above += band.pairs;
            above >= all / 2.0
        });
        unlisted.or(middling).map_or(0.0, |band| band.nats)
    }

    /// The scores in nats, over what a pair that is not listed scores.
    pub fn applied(&self) -> Csr {
        let (scores, origin) = (&self.scores, self.unlisted());
        // A trace of the score itself breaks the ties of a pool.
        let trace = 0.05 / scores.values.iter().fold(f32::MIN_POSITIVE, |m, s| s.abs().max(m));
        scores.map(
            |_, _, score| {
                if score == 0.0 { 0.0 } else { self.nats(score) - origin + trace * score }
            },
        )
    }

    /// The mean nats of the pairs of `partner`.
    pub fn mean(&self, pairs: &[(usize, usize)]) -> f32 {
        let nats = pairs.iter().map(|&pair| self.nats(self.score(pair)));
        nats.sum::<f32>() / pairs.len().max(1) as f32
    }
}

/// The bounds and the middles of the bands.
fn bands(scores: &Csr, columns: usize) -> Vec<Band> {
    let (listed, rows) = (&scores.values, scores.rows() as f64);
    let (all, sample) = (rows * columns as f64, spread(listed.len(), SAMPLE));
    let each = listed.len() as f64 / sample.len() as f64;
    let mut scores = Vec::from_iter(sample.iter().map(|&at| (listed[at as usize], each)));
    scores.extend(Some((0.0, all - listed.len() as f64)).filter(|zero| zero.1 > 0.0));
    scores.sort_unstable_by(|x, y| y.0.total_cmp(&x.0));

    let (mut bands, mut first, mut end, mut pairs) = (Vec::new(), 0, 0, 0.0);
    let mut runs = scores.chunk_by(|x, y| x.0 == y.0).peekable();
    // A score that many pairs share, such as that of equal names, has a band to itself.
    let least = (rows / 30.0).max(2.0 * each);
    let weight = |run: &[(f32, f64)]| run.iter().map(|score| score.1).sum::<f64>();
    let is_apart = |run: &[(f32, f64)]| run[0].0 == 0.0 || weight(run) >= least;
    let mut since = 0.0;
    while let Some(run) = runs.next() {
        (end, pairs) = (end + run.len(), pairs + weight(run));
        let room = (GROWTH * since).max(least).min(all / 4.0);
        if pairs >= room || is_apart(run) || runs.peek().is_none_or(|next| is_apart(next)) {
            let middle = scores[(first + end) / 2].0;
            bands.push(Band { least: run[0].0, middle, ..Band::default() });
            since += if is_apart(run) { 0.0 } else { pairs };
            (first, pairs) = (end, 0.0);
        }
    }
    bands
}
