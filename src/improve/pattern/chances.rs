//! The chance of each pair over all occurrences, and the occurrence to report.
//!
//! Two views count equally: that further arcs among the partners say nothing, and that they speak
//! against an occurrence. Few occurrences are all listed. Of many, some are drawn, and then only a
//! pair that is proved to be in every occurrence can be sure.

use super::Occurrence;
use super::domains::Domains;
use super::search::{Hunt, Outcome, Style, explore};
use super::walk::Walk;
use crate::graph::{Csr, NONE};
use crate::random::Rng;

/// The most pairs, over all occurrences, that are listed.
const MOST_LISTED: usize = 1 << 16;
/// The searches for further occurrences, and the sweeps of the walk from each.
const DRAWS: usize = 24;
const SWEEPS: usize = 8;
/// The most chance of a pair that another occurrence may lack, unless all have been listed.
const UNPROVED: f32 = 0.75;

/// Occurrences near each other.
struct Group {
    /// The logarithm of their weight together, and that of the best one's.
    nats: f64,
    best_nats: f64,
    /// The best is the last.
    members: Vec<Vec<u32>>,
}

struct Survey<'a, 'b> {
    domains: &'b mut Domains<'a>,
    seeds: &'b [u32],
    /// In the plain view and in the thrifty one.
    groups: [Vec<Group>; 2],
}

/// Looks for occurrences beside the `first`. Each of its four steps may do so much `work`.
pub fn survey(
    domains: &mut Domains<'_>,
    first: Vec<u32>,
    seeds: &[u32],
    work: u64,
    rng: &mut Rng,
) -> Occurrence {
    let mut survey = Survey { domains, seeds, groups: Default::default() };
    let proved = if survey.list_all(work / 4, rng) {
        vec![true; first.len()]
    } else {
        survey.domains.allow(work);
        survey.add(&first, [false, true], rng);
        survey.draw(Style::Induced, work, rng);
        survey.draw(Style::Fair, work, rng);
        survey.prove(&first, 2 * work, rng)
    };
    let mut chances = survey.shares();
    // One more draw might have been unlike all the others.
    let trust = 1.0 - 1.0 / (1 + survey.groups[0].len()) as f32;
    for i in (0..first.len()).filter(|&i| !proved[i]) {
        let span = chances.span(i);
        chances.values[span].iter_mut().for_each(|chance| *chance = UNPROVED.min(trust * *chance));
    }
    let expected = |partner: &[u32]| -> f32 {
        partner.iter().enumerate().filter_map(|(i, &j)| chances.get(i, j as usize)).sum()
    };
    let bests =
        survey.groups[1].iter().filter_map(|group| Some((group.best_nats, group.members.last()?)));
    let best =
        bests.max_by(|x, y| x.0.total_cmp(&y.0).then(expected(x.1).total_cmp(&expected(y.1))));
    Occurrence { partner: best.map_or(first, |best| best.1.clone()), chances }
}

impl Survey<'_, '_> {
    /// Lists every occurrence, or none if there are too many.
    fn list_all(&mut self, work: u64, rng: &mut Rng) -> bool {
        let (domains, mut all) = (&mut *self.domains, Vec::new());
        let mark = domains.mark();
        domains.allow(work);
        let keep = |partner: &[u32]| {
            all.push(partner.to_vec());
            all.len() * partner.len() < MOST_LISTED
        };
        let is_whole = domains.settle()
            && matches!(explore(domains, Style::Every, u64::MAX, rng, keep), Outcome::Exhausted);
        domains.undo(mark);
        for partner in all.iter().filter(|_| is_whole) {
            for thrifty in [false, true] {
                let nats = Walk::new(domains.pattern, self.seeds, partner, thrifty).nats();
                self.groups[usize::from(thrifty)].push(Group {
                    nats,
                    best_nats: nats,
                    members: vec![partner.clone()],
                });
            }
        }
        is_whole
    }

    /// Adds occurrences from fresh searches.
    fn draw(&mut self, style: Style, work: u64, rng: &mut Rng) {
        self.domains.allow(work);
        let mut hunt = Hunt::new(style);
        for _ in 0..DRAWS {
            let Outcome::Found(partner) = hunt.run(self.domains, rng) else { break };
            match style {
                Style::Induced => self.add(&partner, [true], rng),
                _ => self.add(&partner, [false, true], rng),
            }
        }
    }

    /// Adds the occurrences that a walk from `start` meets, in each of the `views`.
    fn add<const N: usize>(&mut self, start: &[u32], views: [bool; N], rng: &mut Rng) {
        for thrifty in views {
            let mut walk = Walk::new(self.domains.pattern, self.seeds, start, thrifty);
            let (mut members, mut best) = (Vec::new(), (walk.nats(), start.to_vec()));
            for sweep in 0..SWEEPS + 2 {
                if self.domains.is_spent() {
                    break;
                }
                walk.sweep(if sweep < SWEEPS { 1.0 } else { 0.0 }, rng);
                self.domains.work += std::mem::take(&mut walk.work);
                members.extend((sweep < SWEEPS).then(|| walk.partner.clone()));
                let nats = walk.nats();
                if nats >= best.0 {
                    best = (nats, walk.partner.clone());
                }
            }
            // How many occurrences a draw stands for is unknown, so a few arcs cannot outweigh it.
            let nats = Walk::new(self.domains.pattern, self.seeds, &best.1, false).nats();
            members.push(best.1);
            self.groups[usize::from(thrifty)].push(Group { nats, best_nats: best.0, members });
        }
    }

    /// The rows whose partner in `first` is their partner in every occurrence.
    fn prove(&mut self, first: &[u32], work: u64, rng: &mut Rng) -> Vec<bool> {
        self.domains.allow(work);
        let degrees = &self.domains.pattern.degrees[0];
        let mut rows: Vec<usize> = (0..first.len()).collect();
        rows.sort_by_cached_key(|&i| std::cmp::Reverse(degrees[i]));
        for i in rows {
            let mut known = self.groups.iter().flatten().flat_map(|group| &group.members);
            if self.domains.partner[i] != NONE || known.any(|other| other[i] != first[i]) {
                continue;
            }
            let mark = self.domains.mark();
            let outcome = match self.domains.restrict(i, |j| j != first[i]) {
                true => Hunt::new(Style::Greedy).run(self.domains, rng),
                false => Outcome::Exhausted,
            };
            self.domains.undo(mark);
            match outcome {
                Outcome::Found(rival) => self.add(&rival, [false, true], rng),
                _ if self.domains.is_spent() || !self.domains.assume(i, first[i]) => break,
                _ => {}
            }
        }
        self.domains.partner.iter().map(|&j| j != NONE).collect()
    }

    /// The share of the weight that the occurrences with each pair have.
    fn shares(&self) -> Csr {
        let mut entries = Vec::new();
        for groups in &self.groups {
            let top = groups.iter().map(|group| group.nats).fold(f64::MIN, f64::max);
            let total: f64 = groups.iter().map(|group| (group.nats - top).exp()).sum();
            for Group { nats, members, .. } in groups {
                let share = (nats - top).exp() / total / (2 * members.len()) as f64;
                let pairs = members.iter().flat_map(|partner| (0..).zip(partner));
                entries.extend(pairs.map(|(i, &j)| (i, j, share)));
            }
        }
        let sums = Csr::from_entries(self.seeds.len(), entries.iter().copied(), |x, y| x + y);
        sums.map(|_, _, share| share.min(1.0) as f32)
    }
}
