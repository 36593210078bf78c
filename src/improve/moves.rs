//! The moves of one row that are worth a look. The time follows its edges, hubs or not.

use super::swaps::{Move, Swaps};
use crate::graph::{NONE, Tally};
use crate::problem::score::FORBIDDEN;
use crate::random::mix;

/// The most columns that one neighbour proposes.
const WINDOW: usize = 96;
/// The share of its worth by which a sketch may miss the difference between two columns.
const SKETCH_ERROR: f32 = 0.05;
/// Up to this length, reading a list is cheaper than checking the candidates that it would rule out.
const SHORT: usize = 12;
/// The arcs that are looked up to value one row's candidates exactly.
const LOOKUPS: usize = 600;
/// The columns that a row ranks.
const RANKED: usize = 8;
/// The nats that the features of a rival may say beyond the partner's.
const FEATURE_LEEWAY: f32 = 10.0;

/// What a search allows.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    /// The rows that have an entry here stay. It may be empty.
    pub fixed: &'a [u32],
    /// Whether a matched row may be left without a partner.
    pub is_partial: bool,
    /// Moves that lose more than this may be left out.
    pub reach: f32,
}

impl Scope<'_> {
    pub fn is_free(&self, i: usize) -> bool {
        self.fixed.get(i).is_none_or(|&j| j == NONE)
    }
}

#[derive(Clone, Copy, Default)]
struct Candidate {
    /// The worth of the arcs through the lists that were read, and about that through the others.
    known: f32,
    glimpsed: f32,
    /// The number of columns for which it stands, as a logarithm, if only a window proposed it.
    crowd: f32,
    is_named: bool,
    pair: f32,
    /// About what the move gives up, and about what it gains in all.
    cost: f32,
    promise: f32,
}

/// Finds moves. It is reused from one row to the next.
#[derive(Default)]
pub struct Moves {
    /// Each move, and the number of like moves for which it stands.
    pub list: Vec<(Move, f32)>,
    tally: Tally<Candidate>,
    /// What each column would conserve in the dense channels.
    sums: Vec<f32>,
}

impl Moves {
    /// Lists the moves of row `i`. `salt` picks among equals where there are too many.
    pub fn find(&mut self, swaps: &Swaps<'_>, i: usize, scope: Scope<'_>, salt: u64) {
        let (score, old) = (swaps.score, swaps.partner[i]);
        let toll = |j: u32| swaps.exposed[1].get(j as usize).map_or(0.0, |&toll| toll);
        let leeway = (toll(old).min(swaps.kept[i] / 4.0) + scope.reach)
            + if score.likeness.is_some() { FEATURE_LEEWAY } else { 0.0 };
        let (unseen, is_whole) = self.gather(swaps, i, swaps.kept[i] - leeway, salt);

        let present = swaps.own[i] + swaps.kept[i] - toll(old);
        let present = if old == NONE { swaps.exposed[0][i] } else { present };
        let list = &mut self.tally.list;
        list.retain_mut(|(j, candidate)| {
            let other = swaps.owner[*j as usize];
            let is_hopeless =
                !candidate.is_named && candidate.known + unseen < swaps.kept[i] - leeway;
            if *j == old || is_hopeless || (other != NONE && !scope.is_free(other as usize)) {
                return false;
            }
            candidate.cost = match other as usize {
                _ if other == NONE => present + toll(*j),
                k if old == NONE => present + swaps.own[k] + swaps.kept[k] - swaps.exposed[0][k],
                // An owner that earns much more than this row could will not do as well elsewhere.
                k => {
                    (present + toll(old)).max((swaps.own[k] + swaps.kept[k]) - scope.reach - unseen)
                }
            };
            let lot = (mix(salt ^ u64::from(*j)) >> 56) as f32 / 1024.0;
            candidate.promise =
                candidate.known + candidate.glimpsed - candidate.cost + candidate.crowd + lot;
            true
        });
        let most = (LOOKUPS / score.degree(i).max(1)).clamp(4, 20);
        let is_plain = score.likeness.is_none() && score.rules.is_free();
        let mut passed_over =
            if is_plain { keep_best(list, 4 * most + score.bonus.degree(i), true) } else { 1.0 };
        list.retain_mut(|(j, candidate)| {
            candidate.pair = score.pair(i, *j as usize);
            candidate.promise += candidate.pair;
            let is_due = old == NONE && swaps.owner[*j as usize] == NONE && !scope.is_partial;
            let hope = candidate.pair + candidate.known + unseen - candidate.cost;
            candidate.pair > FORBIDDEN && (is_due || hope >= -scope.reach - 1e-3)
        });
        passed_over *= keep_best(list, most, false);

        self.list.clear();
        for &(j, candidate) in list.iter() {
            let gross =
                candidate.pair + if is_whole { candidate.known } else { swaps.keeping(i, j) };
            let count = passed_over * candidate.crowd.exp();
            let is_exchange = old != NONE && swaps.owner[j as usize] != NONE;
            if is_exchange && gross >= swaps.own[i] + swaps.kept[i] - scope.reach - 1e-3 {
                self.list.push((swaps.exchange(i, j, gross), count));
            }
            if !is_exchange || scope.is_partial {
                self.list.push((swaps.seizure(i, j, gross), count));
            }
        }
    }

    /// The logarithm of the weight of row `i`, whose moves are listed, if it takes none of them. The
    /// free columns that are not listed count together with having no partner: the `blind` odds of
    /// those with which it conserves nothing, and those for which a listed one stands.
    pub fn alone(&self, swaps: &Swaps<'_>, i: usize, blind: f32) -> f32 {
        let odds = |nats: f32| nats.min(30.0).exp();
        let free = self.list.iter().filter(|entry| swaps.owner[entry.0.column as usize] == NONE);
        let unlisted =
            free.map(|(step, count)| (count - 1.0) * odds(step.change + swaps.earned(i)));
        (1.0 + odds(blind - swaps.exposed[0][i]) + unlisted.sum::<f32>()).ln()
    }

    /// Leaves in `best` what row `i` would earn with each of the few columns that suit it best, as if
    /// they were free, the best first.
    pub fn rank(&mut self, swaps: &Swaps<'_>, i: usize, best: &mut Vec<(u32, f32)>) {
        let (_, is_whole) = self.gather(swaps, i, 0.0, mix(i as u64));
        let (list, toll) = (&mut self.tally.list, |j: u32| swaps.exposed[1][j as usize]);
        for (j, candidate) in list.iter_mut() {
            candidate.promise = candidate.known + candidate.glimpsed - toll(*j);
        }
        keep_best(list, 4 * RANKED + swaps.score.bonus.degree(i), true);
        for (j, candidate) in list.iter_mut() {
            candidate.pair = swaps.pair(i, *j);
            candidate.promise += candidate.pair;
        }
        keep_best(list, RANKED, false);
        let earned = |&(j, Candidate { pair, known, .. }): &(u32, Candidate)| {
            let arcs = if is_whole { known } else { swaps.keeping(i, j) };
            (j, pair + arcs - swaps.exposed[0][i] - toll(j))
        };
        best.clear();
        best.extend(list.iter().map(earned));
        best.sort_by(|x, y| y.1.total_cmp(&x.1));
    }

    /// Tallies the columns with which `i` would conserve an arc or has a bonus, as far as the arcs
    /// might be worth `least`. Returns about the most that unread lists can add to a column, and
    /// whether there are none.
    fn gather(&mut self, swaps: &Swaps<'_>, i: usize, least: f32, salt: u64) -> (f32, bool) {
        let (score, tally) = (swaps.score, &mut self.tally);
        tally.clear(score.shape.columns, 64);
        let (mut unseen, mut is_whole) = (0.0, true);
        let sketches = swaps.sketches();
        if sketches.iter().any(Option::is_some) {
            self.sums.clear();
            self.sums.resize(score.shape.columns, 0.0);
            sketches
                .iter()
                .flatten()
                .for_each(|sketch| sketch.add_to(&mut self.sums, i, &swaps.partner));
            let old = swaps.partner[i] as usize;
            let is_all = sketches.iter().all(Option::is_some);
            // Where the true sum of the present column is known, the others are measured from it.
            let error =
                self.sums.get(old).filter(|_| is_all).map_or(0.0, |sum| swaps.kept[i] - sum);
            (0..).zip(&self.sums).for_each(|(j, &sum)| tally.entry(j).known = sum + error);
            (unseen, is_whole) = (SKETCH_ERROR * swaps.kept[i].abs(), false);
        }
        let sparse = score.channels.iter().zip(sketches).filter(|(_, sketch)| sketch.is_none());
        for (channel, _) in sparse {
            let (leads, mates) = score.leads(channel, &swaps.partner[..], &swaps.owner[..]);
            for (near, here) in channel.a.row(i) {
                let mate = mates[near];
                if mate == NONE || (channel.crossed && mate as usize == i) {
                    continue;
                }
                let (all, marks) = leads.parts(mate as usize);
                let worth = |at: usize| channel.worth.of(here, marks[at]);
                let mut window = 0..all.len();
                if all.len() > SHORT {
                    let most =
                        worth(all.len() / 2).max(worth(0)).max(worth(all.len() - 1)).max(0.0);
                    // The highest degrees come first. Their lists need no reading as long as a
                    // column would still need two of the other neighbours, and so be found there.
                    let is_spared = unseen + 2.5 * most < least;
                    if is_spared || all.len() > WINDOW {
                        (unseen, is_whole) = (unseen + most, false);
                        let lot = mix(salt ^ near as u64) as usize;
                        window.start = lot % (all.len().saturating_sub(WINDOW) + 1);
                        window.end = window.start + if is_spared { 0 } else { WINDOW };
                    }
                }
                let own = if channel.crossed { near as u32 } else { NONE };
                let (seen, marks) = (&all[window.clone()], &marks[window]);
                if all.len() <= WINDOW {
                    channel.worth.along(here, seen, marks, |j, worth| {
                        if j != own {
                            let candidate = tally.entry(j);
                            (candidate.known, candidate.crowd) = (candidate.known + worth, 0.0);
                        }
                    });
                } else if !seen.is_empty() {
                    let crowd = (all.len() as f32 / WINDOW as f32).ln();
                    channel.worth.along(here, seen, marks, |j, worth| {
                        if j != own {
                            let candidate = tally.entry(j);
                            let is_new = (candidate.known == 0.0) & (candidate.glimpsed == 0.0);
                            candidate.crowd = f32::from(is_new) * crowd;
                            candidate.glimpsed += worth;
                        }
                    });
                }
            }
        }
        for &j in score.bonus.neighbours(i) {
            let candidate = tally.entry(j);
            (candidate.is_named, candidate.crowd) = (true, 0.0);
        }
        (unseen, is_whole)
    }
}

/// Keeps the `most` candidates of the highest promise; first the named ones, if they are `spared`.
/// Returns the odds of all over the odds of those.
fn keep_best(list: &mut Vec<(u32, Candidate)>, most: usize, spared: bool) -> f32 {
    if list.len() <= most {
        return 1.0;
    }
    let rank = |c: &Candidate| if spared && c.is_named { f32::MAX } else { c.promise };
    list.select_nth_unstable_by(most, |x, y| rank(&y.1).total_cmp(&rank(&x.1)));
    let top = list.iter().map(|entry| entry.1.promise).fold(f32::MIN, f32::max);
    let odds = |part: &[(u32, Candidate)]| -> f32 {
        let behind = part.iter().map(|entry| entry.1.promise - top);
        behind.filter(|&nats| nats > -5.0).map(f32::exp).sum()
    };
    let ratio = 1.0 + odds(&list[most..]) / odds(&list[..most]).max(1.0);
    list.truncate(most);
    ratio
}
