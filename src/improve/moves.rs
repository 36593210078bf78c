//! The moves of one row that are worth a look. The time follows its edges, hubs or not.

use super::swaps::{Move, Swaps};
use crate::graph::{NONE, Tally};
use crate::problem::score::{Channel, FORBIDDEN, Worth};
use crate::random::mix;

/// The most columns that one neighbour proposes.
const WINDOW: usize = 96;
/// Where one in so many pairs is joined, every list is read into a plain array.
const DENSE: usize = 4;
/// Up to this length, reading a list is cheaper than checking the candidates that it would rule out.
const SHORT: usize = 12;
/// The arcs that are looked up to value one row's candidates exactly.
const LOOKUPS: usize = 600;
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
    /// About the arcs that were read so far.
    pub work: usize,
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
        self.work += 2 * list.len();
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
        let degree: usize = score.channels.iter().map(|channel| channel.a.degree(i)).sum();
        let most = (LOOKUPS / degree.max(1)).clamp(4, 20);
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
        self.work += degree * (1 + 4 * list.len());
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

    /// Tallies the columns with which `i` would conserve an arc or has a bonus, as far as the arcs
    /// might be worth `least`. Returns about the most that unread lists can add to a column, and
    /// whether there are none.
    fn gather(&mut self, swaps: &Swaps<'_>, i: usize, least: f32, salt: u64) -> (f32, bool) {
        let (score, tally) = (swaps.score, &mut self.tally);
        tally.clear(score.shape.columns, 64);
        let (mut unseen, mut is_whole) = (0.0, true);
        let is_dense = |channel: &&Channel| {
            !channel.crossed && DENSE * channel.b.entry_count() > score.shape.columns.pow(2)
        };
        if score.channels.iter().any(|channel| is_dense(&channel)) {
            self.sums.clear();
            self.sums.resize(score.shape.columns, 0.0);
            for channel in score.channels.iter().filter(is_dense) {
                let (leads, mates) = score.leads(channel, &swaps.partner[..], &swaps.owner[..]);
                for (near, here) in channel.a.row(i).filter(|&(near, _)| mates[near] != NONE) {
                    let (all, marks) = leads.parts(mates[near] as usize);
                    self.work += all.len() / 4;
                    channel
                        .worth
                        .along(here, all, marks, |j, worth| self.sums[j as usize] += worth);
                }
            }
            let reached = (0..).zip(&self.sums).filter(|(_, sum)| **sum != 0.0);
            reached.for_each(|(j, &sum)| tally.entry(j).known = sum);
        }
        for channel in score.channels.iter().filter(|channel| !is_dense(channel)) {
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
                    let like = match channel.worth {
                        Worth::Product(_) => worth(all.len() / 2),
                        _ => channel.worth.of(here, here),
                    };
                    let most = like.max(worth(0)).max(worth(all.len() - 1)).max(0.0);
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
                self.work += window.len();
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
        self.work += score.bonus.degree(i);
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
