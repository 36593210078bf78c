//! The odds between two modes: matchings that differ in many places at once, such as mirror images,
//! a ring and the same ring turned, or two orders of like communities.
//!
//! Their difference falls into pieces that can be decided alone. Real edges are not independent, so
//! the lead in a large piece counts in units of its own spread, and not in nats.

use std::sync::Arc;

use super::constants::{
    DECIDERS, HALF_TEMPERED, LARGE_PIECE, LEAD_SPREADS, SEARCH_ERROR, SEED_TEMPER, SERIOUS,
    STEEPNESS,
};
use crate::graph::{NONE, Tally, invert};
use crate::improve::merge::Pieces;
use crate::model::sigmoid;
use crate::problem::score::Score;

/// Another matching, and the score of a model that was fitted to it, if it is worth one.
pub struct Rival {
    pub partner: Vec<u32>,
    pub score: Option<Arc<Score>>,
}

impl From<Vec<u32>> for Rival {
    fn from(partner: Vec<u32>) -> Self {
        Self { partner, score: None }
    }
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
    /// The sums of the squared worths of the first's arcs, and of the second's.
    squares: [f32; 2],
    /// The mean worth that the two conserve within the piece.
    worth: f32,
}

impl Contest {
    /// Restarts of `found` have fallen short of it by the share `scatter` of what it conserves.
    pub fn new(score: &Score, seeds: &[u32], found: &[u32], rival: &Rival, scatter: f32) -> Self {
        let Pieces { rows, mut gains } = Pieces::new(score, found, &rival.partner);
        // A model favours the matching that it was fitted to, so each of the two has its say.
        if let Some(own) = &rival.score {
            let theirs = Pieces::new(own, found, &rival.partner).gains;
            gains.iter_mut().zip(theirs).for_each(|(gain, theirs)| *gain = (*gain + theirs) / 2.0);
        }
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
                    |k, worth| {
                        *arcs.entry(k as u32) += sign * worth;
                        piece.worth += if both[0][k] == both[1][k] { 0.0 } else { worth / 4.0 };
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
        let large = ((LARGE_PIECE * found.len() as f32) as usize).max(3) + 1;
        let sizes = pieces.iter().map(|piece| piece.size).collect();
        Self { rows, log_odds: log_odds.collect(), sizes, large }
    }

    /// Where the odds are within `tied` of even, lets them favour the rival if its rows `gain`.
    pub fn break_ties(&mut self, tied: f32, gain: impl Fn(usize) -> f32) {
        let mut gains = vec![0.0; self.sizes.len()];
        self.rows.iter().for_each(|&(i, piece)| gains[piece] += gain(i));
        for ((odds, gain), &size) in self.log_odds.iter_mut().zip(gains).zip(&self.sizes) {
            if odds.abs() < tied && size as f32 > HALF_TEMPERED && gain != 0.0 {
                *odds = odds.abs().max(f32::MIN_POSITIVE).copysign(gain);
            }
        }
    }

    /// Gives `found` the pieces in which the rival is the likelier, and `rival` those that they
    /// replace. Returns the number of rows in them.
    pub fn settle(&self, found: &mut [u32], rival: &mut [u32]) -> usize {
        let won = self.rows.iter().filter(|&&(_, piece)| self.log_odds[piece] > 0.0);
        won.map(|&(i, _)| std::mem::swap(&mut found[i], &mut rival[i])).count()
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
            (self.squares[usize::from(gain < 0.0)].sqrt(), size / (size + HALF_TEMPERED));
        let unit =
            1.0 + bulk * (LEAD_SPREADS * spread + (SEARCH_ERROR + scatter) * self.worth.max(0.0));
        let lead = gain / unit;
        lead * (1.0 + STEEPNESS * bulk * lead.abs().min(4.0))
            + self.anchored * SEED_TEMPER.max(unit.recip())
    }
}

/// The few of `rows` whose partner in either matching fits worst among the other's pairs.
pub fn deciders(score: &Score, both: [&[u32]; 2], mut rows: Vec<usize>) -> Vec<usize> {
    let owners = both.map(|partner| invert(partner, score.shape.columns));
    let keeping = |i: usize, chooser: usize, among: usize| {
        let (mut sum, pair) = (0.0, (i, both[chooser][i] as usize));
        score.for_conserved(pair, (both[among], &owners[among]), |_, worth| sum += worth);
        sum
    };
    rows.retain(|&i| both.iter().all(|partner| partner[i] != NONE));
    let clash =
        |i: usize| (keeping(i, 0, 0) - keeping(i, 0, 1)).min(keeping(i, 1, 1) - keeping(i, 1, 0));
    rows.sort_by_cached_key(|&i| std::cmp::Reverse(clash(i).max(0.0).to_bits()));
    rows.truncate(DECIDERS);
    rows
}
