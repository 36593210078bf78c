//! The odds between two modes: matchings that differ in many places at once, such as mirror images,
//! a ring and the same ring turned, or two orders of like communities.
//!
//! Their difference falls into pieces that can be decided alone. Real edges are not independent, so
//! the lead in a large piece counts in units of its own spread, and not in nats.

use std::sync::Arc;

use super::advice::DECIDERS;
use super::placed::Placed;
use crate::graph::{NONE, Tally, invert};
use crate::improve::merge::Pieces;
use crate::model::{Model, sigmoid};
use crate::problem::score::Score;

/// The lead of a large piece counts in units of so many spreads. Half of that holds at so many rows.
const LEAD_SPREADS: f32 = 2.5;
const HALF_BULK: f32 = 30.0;
/// Two searches for equally good matchings also differ by this share of what those conserve, beside
/// what the replicas show.
const SEARCH_ERROR: f32 = 0.03;
/// How much faster than the lead the odds grow: a long one is ever harder to put down to luck.
const STEEPNESS: f32 = 0.7;
/// What the nats of arcs to seeds count for at least: they are no result of the search.
const SEED_DISCOUNT: f32 = 0.4;
/// A mode with this chance is serious.
pub const SERIOUS: f32 = 0.12;

/// Another matching, and the score of a model that was fitted to it.
pub struct Rival {
    pub partner: Vec<u32>,
    pub score: Arc<Score>,
    /// How it fits its own frame, if positions count.
    pub placed: Option<Placed>,
}

/// Two matchings, and the odds on the second in each piece where they differ.
pub struct Contest {
    /// Each row on which they differ, and its piece.
    rows: Vec<(usize, usize)>,
    log_odds: Vec<f32>,
    sizes: Vec<usize>,
    /// The fewest rows of a piece that counts as a mode of its own.
    large: usize,
}

/// The arcs that one of two matchings conserves in a piece, and the other does not.
#[derive(Clone, Copy, Default)]
struct Difference {
    size: usize,
    /// What the second gains on the arcs to seeds.
    anchored: f32,
    /// The sums of the squared rewards of the first's arcs, and of the second's.
    squares: [f32; 2],
    /// The mean reward that the two conserve within the piece.
    reward: f32,
}

impl Contest {
    /// Restarts of `found` have fallen short of it by the share `scatter` of what it conserves.
    pub fn new(
        model: &Model<'_>,
        seeds: &[u32],
        found: &[u32],
        rival: &Rival,
        scatter: f32,
    ) -> Self {
        // A frame holds for all rows or for none.
        if let Some((own, theirs)) = Placed::new(model, found).zip(rival.placed.as_ref()) {
            let rows = Vec::from_iter(
                (0..found.len()).filter(|&i| found[i] != rival.partner[i]).map(|i| (i, 0)),
            );
            return Self {
                sizes: vec![rows.len()],
                rows,
                log_odds: vec![own.log_odds(theirs, seeds)],
                large: 1,
            };
        }
        let score = &*model.score;
        let Pieces { rows, mut gains } = Pieces::new(score, found, &rival.partner);
        // A model favours the matching that it was fitted to, so each of the two has its say.
        let theirs = Pieces::new(&rival.score, found, &rival.partner).gains;
        gains.iter_mut().zip(theirs).for_each(|(gain, theirs)| *gain = (*gain + theirs) / 2.0);
        let both = [found, &rival.partner[..]];
        let owners = both.map(|partner| invert(partner, score.shape.columns));
        let (mut pieces, mut arcs) =
            (vec![Difference::default(); gains.len()], Tally::<f32>::default());
        for &(i, piece) in &rows {
            let piece = &mut pieces[piece];
            arcs.clear(found.len(), 16);
            for (at, sign) in [(0, -1.0), (1, 1.0)].into_iter().filter(|way| both[way.0][i] != NONE)
            {
                score.for_conserved(
                    (i, both[at][i] as usize),
                    (both[at], &owners[at]),
                    |k, reward| {
                        *arcs.entry(k as u32) += sign * reward;
                        piece.reward += if both[0][k] == both[1][k] { 0.0 } else { reward / 4.0 };
                    },
                );
            }
            for &(k, gain) in &arcs.list {
                let k = k as usize;
                piece.anchored += if seeds[k] == NONE { 0.0 } else { gain };
                let share = if both[0][k] == both[1][k] { 1.0 } else { 0.5 };
                piece.squares[usize::from(gain > 0.0)] += share * gain * gain;
            }
            piece.size += 1;
        }
        let log_odds =
            pieces.iter().zip(gains).map(|(piece, gain)| piece.log_odds(gain as f32, scatter));
        // The replicas see to the smaller pieces.
        let large = (found.len() / 20).max(3) + 1;
        let sizes = pieces.iter().map(|piece| piece.size).collect();
        Self { rows, log_odds: log_odds.collect(), sizes, large }
    }

    /// The logarithm of the odds on the rival in its best large piece.
    pub fn closest(&self) -> f32 {
        let large = self.sizes.iter().zip(&self.log_odds).filter(|piece| *piece.0 >= self.large);
        large.map(|piece| *piece.1).fold(f32::MIN, f32::max)
    }

    /// The rows of the large pieces, with the odds on the rival there, up to even.
    pub fn odds(&self) -> impl Iterator<Item = (usize, f32)> {
        let large = self.rows.iter().filter(|row| self.sizes[row.1] >= self.large);
        large.map(|&(i, piece)| (i, self.log_odds[piece].min(0.0).exp()))
    }

    /// Those of them in which the rival has a serious chance.
    pub fn disputed(&self) -> Vec<usize> {
        self.odds().filter(|row| sigmoid(row.1.ln()) > SERIOUS).map(|row| row.0).collect()
    }
}

impl Difference {
    /// The odds on the second matching, which gains so many nats.
    fn log_odds(&self, gain: f32, scatter: f32) -> f32 {
        let (gain, size) = (gain - self.anchored, self.size as f32);
        let (spread, bulk) =
            (self.squares[usize::from(gain < 0.0)].sqrt(), size / (size + HALF_BULK));
        let unit =
            1.0 + bulk * (LEAD_SPREADS * spread + (SEARCH_ERROR + scatter) * self.reward.max(0.0));
        let lead = gain / unit;
        lead * (1.0 + STEEPNESS * bulk * lead.abs().min(4.0))
            + self.anchored * SEED_DISCOUNT.max(unit.recip())
    }
}

/// The few of `rows` whose partner in either matching fits worst among the other's pairs.
pub fn deciders(score: &Score, both: [&[u32]; 2], mut rows: Vec<usize>) -> Vec<usize> {
    let owners = both.map(|partner| invert(partner, score.shape.columns));
    let keeping = |i: usize, chooser: usize, among: usize| {
        let (mut sum, pair) = (0.0, (i, both[chooser][i] as usize));
        score.for_conserved(pair, (both[among], &owners[among]), |_, reward| sum += reward);
        sum
    };
    rows.retain(|&i| both.iter().all(|partner| partner[i] != NONE));
    let clash =
        |i: usize| (keeping(i, 0, 0) - keeping(i, 0, 1)).min(keeping(i, 1, 1) - keeping(i, 1, 0));
    rows.sort_by_cached_key(|&i| std::cmp::Reverse(clash(i).max(0.0).to_bits()));
    rows.truncate(DECIDERS);
    rows
}
