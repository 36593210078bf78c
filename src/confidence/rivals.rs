//! Matchings that differ from the best in many places at once and fit nearly as well: a mirror
//! image, a turned ring, another order of like communities. They are compared piece by piece.

use std::sync::Arc;

use crate::graph::{NONE, Tally, invert};
use crate::improve::merge::Pieces;
use crate::model::sigmoid;
use crate::problem::score::Score;
use crate::sort;

/// Real edges are not independent, so the difference of two large pieces is measured in this many
/// deviations of what the loser alone conserves. Half of that holds at so many rows.
const TEMPER: f32 = 2.5;
const HALF_TEMPERED: f32 = 30.0;
/// How much faster than in proportion the odds grow with that measure.
const STEEPNESS: f32 = 0.7;
/// Two searches for equally good matchings also differ by this share of what those conserve.
const UNEVENNESS: f32 = 0.03;
/// And by this share more in a complete graph, all of whose weights depend on each other.
const DENSE_UNEVENNESS: f32 = 0.1;
/// There, sampling noise moves whole modules at once, so no lead over a promising rival counts for more.
const MOST_DENSE_LEAD: f32 = 0.7;
/// What the arcs to seeds count for: they are no result of the search.
const SEED_TEMPER: f32 = 0.4;
/// A piece of this share of the rows is large, and one with this chance is serious.
const LARGE: f64 = 0.05;
const SERIOUS: f32 = 0.12;
/// By the number of serious rivals that give a row different partners: how many more are taken to
/// exist for each of them.
const UNSEEN: [f32; 5] = [0.0, 0.0, 2.0, 5.0, 8.0];
/// The best matching stands out if it leads by so many times the range of its rivals.
const OUTLYING: f32 = 2.5;
const DECIDERS: usize = 3;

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
    /// What the second loses in a piece of more than half the rows, and the spread of that.
    lag: Option<(f32, f32)>,
}

impl Contest {
    pub fn new(score: &Score, seeds: &[u32], found: &[u32], rival: &Rival) -> Self {
        let Rival { partner: rival, score: own } = rival;
        let Pieces { rows, mut gains } = Pieces::new(score, found, rival);
        // A model favours the matching that it was fitted to, so each of the two has its say.
        if let Some(own) = own {
            let theirs = Pieces::new(own, found, rival).gains;
            gains.iter_mut().zip(theirs).for_each(|(gain, theirs)| *gain = (*gain + theirs) / 2.0);
        }
        let owners = [found, &rival[..]].map(|partner| invert(partner, score.shape.columns));
        let count = gains.len();
        let (mut anchored, mut squares, mut sizes) =
            (vec![0.0; count], vec![[0.0; 2]; count], vec![0; count]);
        let mut worths = vec![0.0; count];
        let mut arcs = Tally::<f32>::default();
        for &(i, piece) in &rows {
            arcs.clear(found.len(), 16);
            for (partner, owner, sign) in [(found, &owners[0], -1.0), (&rival[..], &owners[1], 1.0)]
            {
                if partner[i] != NONE {
                    let pair = (i, partner[i] as usize);
                    score.for_conserved(pair, (partner, owner), |k, worth| {
                        *arcs.entry(k as u32) += sign * worth;
                        worths[piece] += if found[k] == rival[k] { 0.0 } else { worth / 4.0 };
                    });
                }
            }
            for &(k, gain) in &arcs.list {
                let k = k as usize;
                anchored[piece] += if seeds[k] == NONE { 0.0 } else { gain };
                let share = if found[k] == rival[k] { 1.0 } else { 0.5 };
                squares[piece][usize::from(gain > 0.0)] += share * gain * gain;
            }
            sizes[piece] += 1;
        }
        let arcs = score.channels.first().map_or(0, |channel| channel.a.entry_count());
        let density = arcs as f32 / (found.len() as f32).powi(2);
        let unevenness = UNEVENNESS + DENSE_UNEVENNESS * density;
        let log_odds = (0..count).map(|piece| {
            let (gain, size) = (gains[piece] as f32 - anchored[piece], sizes[piece] as f32);
            let spread = squares[piece][usize::from(gain < 0.0)].sqrt();
            let temper = 1.0
                + (TEMPER * spread + unevenness * worths[piece].max(0.0)) * size
                    / (size + HALF_TEMPERED);
            // A lead of several deviations is ever harder to put down to luck.
            let lead = gain / temper;
            lead * (1.0 + STEEPNESS * lead.abs().min(4.0) * size / (size + HALF_TEMPERED))
                + anchored[piece] * SEED_TEMPER.max(temper.recip())
        });
        let mut log_odds: Vec<f32> = log_odds.collect();
        let giant = sizes.iter().position(|&size| 2 * size > found.len());
        if let Some(piece) =
            giant.filter(|&piece| own.is_some() && density > 0.5 && anchored[piece] == 0.0)
        {
            log_odds[piece] = log_odds[piece].clamp(-MOST_DENSE_LEAD, MOST_DENSE_LEAD);
        }
        let lag = giant.map(|piece| (-gains[piece] as f32, squares[piece][1].sqrt()));
        Self { rows, log_odds, sizes, lag }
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
    pub fn settle(&mut self, found: &mut [u32], rival: &mut [u32]) -> usize {
        let won = self.rows.iter().filter(|&&(_, piece)| self.log_odds[piece] > 0.0);
        let count = won.map(|&(i, _)| std::mem::swap(&mut found[i], &mut rival[i])).count();
        self.log_odds.iter_mut().for_each(|odds| *odds = -odds.abs());
        count
    }

    /// The rows of the large pieces in which the rival has a serious chance.
    pub fn disputed(&self, rows: usize) -> Vec<usize> {
        let is_serious = |piece: usize| {
            self.sizes[piece] as f64 > (LARGE * rows as f64).max(3.0)
                && sigmoid(self.log_odds[piece]) > SERIOUS
        };
        self.rows.iter().filter(|row| is_serious(row.1)).map(|row| row.0).collect()
    }
}

/// What the rivals say of each row.
#[derive(Default)]
pub struct Rivals {
    /// Each rival's column for each row, and its odds against the best matching's. They are 0 where
    /// the two agree.
    others: Vec<Vec<(u32, f32)>>,
    /// How many of them, the first, came from a search without the best matching's pairs.
    pub sought: usize,
    /// Whether the graph is one pattern over and over, so that one rival stands for many.
    pub is_uniform: bool,
    /// Whether the search for rivals ended before they did.
    pub are_many: bool,
    /// Whether they are all about equally far behind, and so show what luck achieves.
    are_luck: bool,
    /// Rows whose true partners would tell the best matching from its most serious rival.
    pub deciders: Vec<usize>,
    /// The rows that this rival matches otherwise.
    pub disputed: usize,
}

impl Rivals {
    /// Weighs `rivals` against `found`. In a graph that `is_ordered`, such as a lattice or a matrix of
    /// modules, rivals lag by their seams, and so say nothing of luck.
    pub fn new(
        score: &Score,
        seeds: &[u32],
        found: &[u32],
        rivals: &[Rival],
        are_many: bool,
        is_ordered: bool,
    ) -> Self {
        let mut all = Self { are_many, sought: rivals.len(), ..Self::default() };
        let mut lags = Vec::new();
        for rival in rivals {
            let contest = all.add(score, seeds, found, rival);
            let disputed = contest.disputed(found.len());
            lags.extend(contest.lag.filter(|_| !disputed.is_empty()));
            if disputed.len() > all.disputed {
                all.disputed = disputed.len();
                all.deciders = deciders(score, [found, &rival.partner], disputed);
            }
        }
        all.are_luck = !is_ordered && stand_together(&lags);
        all.are_many &= !all.are_luck;
        all
    }

    /// Counts a symmetry of the whole as the most serious rival, unless there is one. `moved` are its
    /// rows, the most telling first.
    pub fn add_symmetry(&mut self, moved: Option<Vec<usize>>) {
        if let Some(moved) = moved.filter(|_| self.deciders.is_empty()) {
            (self.disputed, self.deciders) =
                (moved.len(), moved.into_iter().take(DECIDERS).collect());
        }
    }

    /// Adds the doubt that one more matching casts.
    pub fn add(&mut self, score: &Score, seeds: &[u32], found: &[u32], rival: &Rival) -> Contest {
        let contest = Contest::new(score, seeds, found, rival);
        let mut other: Vec<(u32, f32)> = rival.partner.iter().map(|&j| (j, 0.0)).collect();
        for &(i, piece) in &contest.rows {
            other[i].1 = contest.log_odds[piece].min(0.0).exp();
        }
        // Two rivals that agree on a row are one doubt about it.
        for earlier in &mut self.others {
            for (old, new) in earlier.iter_mut().zip(&mut other).filter(|(old, new)| old.0 == new.0)
            {
                (old.1, new.1) = (old.1.max(new.1), 0.0);
            }
        }
        self.others.push(other);
        contest
    }

    /// The chance that the rivals leave to row `i`'s partner, and their own columns with theirs.
    pub fn of(&self, i: usize) -> (f32, impl Iterator<Item = (u32, f32)>) {
        let others = self.others.iter().map(move |other| other[i]).filter(|other| other.1 > 1e-4);
        let sought = self.others[..self.sought].iter().map(|other| other[i].1);
        let serious = sought.filter(|&odds| odds > SERIOUS);
        let (count, sum) = (serious.clone().count(), serious.clone().sum::<f32>());
        // Samples of luck are one doubt, however many they are.
        let more = if self.are_luck {
            serious.fold(0.0, f32::max) - sum
        } else {
            UNSEEN[if self.is_uniform { usize::MAX } else { count }.min(UNSEEN.len() - 1)] * sum
        };
        let total = 1.0 + others.clone().map(|other| other.1).sum::<f32>() + more;
        (total.recip(), others.map(move |(j, odds)| (j, odds / total)))
    }
}

/// Whether the `lags` of several rivals differ much less from each other than from none.
fn stand_together(lags: &[(f32, f32)]) -> bool {
    let (least, most) = lags
        .iter()
        .fold((f32::MAX, f32::MIN), |(least, most), lag| (lag.0.min(least), lag.0.max(most)));
    lags.len() >= 3
        && lags.iter().all(|&(_, spread)| least > OUTLYING * (most - least).max(0.7 * spread))
}

/// The few of `rows` whose partner in either matching fits worst among the other's pairs.
fn deciders(score: &Score, both: [&[u32]; 2], mut rows: Vec<usize>) -> Vec<usize> {
    let owners = both.map(|partner| invert(partner, score.shape.columns));
    let keeping = |i: usize, chooser: usize, among: usize| {
        let (mut sum, pair) = (0.0, (i, both[chooser][i] as usize));
        score.for_conserved(pair, (both[among], &owners[among]), |_, worth| sum += worth);
        sum
    };
    rows.retain(|&i| both.iter().all(|partner| partner[i] != NONE));
    let clash =
        |i: usize| (keeping(i, 0, 0) - keeping(i, 0, 1)).min(keeping(i, 1, 1) - keeping(i, 1, 0));
    sort::by_key(&mut rows, |&i| std::cmp::Reverse(clash(i).max(0.0).to_bits()));
    rows.truncate(DECIDERS);
    rows
}
