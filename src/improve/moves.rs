//! The moves of one row that are worth a look. The time follows its edges, hubs or not.

use super::swaps::{Move, Swaps};
use crate::graph::{NONE, Tally};
use crate::problem::score::{FORBIDDEN, Worth};
use crate::random::mix;

/// The most columns that one neighbour proposes.
const WINDOW: usize = 96;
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
}

impl Moves {
    /// Lists the moves of row `i`. `salt` picks among equals where there are too many.
    pub fn find(&mut self, swaps: &Swaps<'_>, i: usize, scope: Scope<'_>, salt: u64) {
        let (score, old) = (swaps.score, swaps.partner[i]);
        let toll = |j: u32| swaps.exposed[1].get(j as usize).map_or(0.0, |&toll| toll);
        let leeway = (toll(old).min(swaps.kept[i] / 4.0) + scope.reach)
            + if score.likeness.is_some() { FEATURE_LEEWAY } else { 0.0 };
        let least = swaps.kept[i] - leeway;
        let (unseen, is_whole) = self.gather(swaps, i, least, salt);

        let present = swaps.own[i] + swaps.kept[i] - toll(old);
        let present = if old == NONE { swaps.exposed[0][i] } else { present };
        let list = &mut self.tally.list;
        list.retain_mut(|(j, candidate)| {
            let other = swaps.owner[*j as usize];
            let is_hopeless = !candidate.is_named && candidate.known + unseen < least;
            if *j == old || is_hopeless || (other != NONE && !scope.is_free(other as usize)) {
                return false;
            }
            candidate.pair = score.pair(i, *j as usize);
            let gross = candidate.pair + candidate.known;
            let cost = match other as usize {
                _ if other == NONE => present + toll(*j),
                k if old == NONE => present + toll(*j) + swaps.earned(k),
                // An owner that earns much more than this row could will not do as well elsewhere.
                k => {
                    (present + toll(old)).max((swaps.own[k] + swaps.kept[k]) - scope.reach - unseen)
                }
            };
            let lot = (mix(salt ^ u64::from(*j)) >> 56) as f32 / 1024.0;
            candidate.promise = gross + candidate.glimpsed - cost + candidate.crowd + lot;
            let is_due = old == NONE && other == NONE && !scope.is_partial;
            candidate.pair > FORBIDDEN && (is_due || gross + unseen - cost >= -scope.reach - 1e-3)
        });
        let degree: usize = score.channels.iter().map(|channel| channel.a.degree(i)).sum();
        let most = (LOOKUPS / degree.max(1)).clamp(3, 20);
        let mut passed_over = 1.0;
        if list.len() > most {
            list.select_nth_unstable_by(most, |x, y| y.1.promise.total_cmp(&x.1.promise));
            let top = list[..most].iter().map(|entry| entry.1.promise).fold(f32::MIN, f32::max);
            let mass = |part: &[(u32, Candidate)]| -> f32 {
                part.iter().map(|entry| (entry.1.promise - top).max(-30.0).exp()).sum()
            };
            passed_over += mass(&list[most..]) / mass(&list[..most]);
            list.truncate(most);
        }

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
        tally.clear(64);
        let (mut unseen, mut is_whole) = (0.0, true);
        for channel in &score.channels {
            let (leads, mates) = score.leads(channel, &swaps.partner[..], &swaps.owner[..]);
            for (near, here) in channel.a.row(i) {
                let mate = mates[near];
                if mate == NONE || (channel.crossed && mate as usize == i) {
                    continue;
                }
                let span = leads.span(mate as usize);
                let (all, marks) = (&leads.columns[span.clone()], &leads.values[span]);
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
                let crowd = (all.len() > WINDOW).then(|| (all.len() as f32 / WINDOW as f32).ln());
                for at in window.filter(|&at| !channel.crossed || all[at] as usize != near) {
                    let candidate = tally.entry(all[at]);
                    match crowd {
                        None => {
                            (candidate.known, candidate.crowd) = (candidate.known + worth(at), 0.0)
                        }
                        Some(crowd) => {
                            let is_new = candidate.known == 0.0 && candidate.glimpsed == 0.0;
                            candidate.crowd = if is_new { crowd } else { 0.0 };
                            candidate.glimpsed += worth(at);
                        }
                    }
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
