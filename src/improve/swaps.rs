//! What it would change to give one vertex another partner.

use crate::graph::{NONE, invert};
use crate::problem::Problem;
use crate::random::mix;

/// The most candidates that one neighbour proposes, so that hubs cost no more than other vertices.
const WINDOW: usize = 128;
/// Up to this length, reading a list is cheaper than checking the candidates that it would rule out.
const SHORT: usize = 12;

/// A matching, valued by `worth(weight in A, weight in B)` for each conserved edge, plus
/// `linear_worth` times the problem's linear term.
pub struct Swaps<'a, W> {
    problem: &'a Problem,
    worth: W,
    linear_worth: f32,
    is_unweighted: bool,
    pub partner: Vec<u32>,
    pub owner: Vec<u32>,
    /// What each vertex earns with its partner.
    earned: Vec<f32>,
}

impl<'a, W: Fn(f32, f32) -> f32> Swaps<'a, W> {
    pub fn new(problem: &'a Problem, partner: Vec<u32>, worth: W, linear_worth: f32) -> Self {
        let owner = invert(&partner, problem.b.size());
        let is_unweighted = !problem.a.is_weighted() && !problem.b.is_weighted();
        let mut swaps = Self {
            problem,
            worth,
            linear_worth,
            is_unweighted,
            partner,
            owner,
            earned: Vec::new(),
        };
        swaps.earned = (0..problem.a.size()).map(|i| swaps.earning(i, swaps.partner[i])).collect();
        swaps
    }

    /// What `i` earns with its partner.
    pub fn earned(&self, i: usize) -> f32 {
        self.earned[i]
    }

    /// What `i` would earn with `j` while all others stay.
    pub fn earning(&self, i: usize, j: u32) -> f32 {
        if j == NONE {
            return 0.0;
        }
        let mut sum = self.linear_worth * self.problem.linear(i, j as usize);
        self.for_conserved(i, j as usize, |_, worth| sum += worth);
        sum
    }

    /// Visits `(k, worth)` for each edge from `i` to a `k` that matching `i` to `j` would conserve.
    pub fn for_conserved(&self, i: usize, j: usize, mut visit: impl FnMut(usize, f32)) {
        for (a, b) in self.problem.channels() {
            if a.degree(i) <= b.degree(j) {
                for (k, here) in a.row(i) {
                    if let Some(there) = b.get(j, self.partner[k] as usize) {
                        visit(k, (self.worth)(here, there));
                    }
                }
            } else {
                for (l, there) in b.row(j) {
                    if let Some(here) = a.get(i, self.owner[l] as usize) {
                        visit(self.owner[l] as usize, (self.worth)(here, there));
                    }
                }
            }
        }
    }

    /// The change in value if `i` took `j`, where it would earn `earning`, and the owner of `j` took
    /// the partner of `i`.
    pub fn change(&self, i: usize, j: u32, earning: f32) -> f32 {
        let (other, old) = (self.owner[j as usize], self.partner[i]);
        let mut change = earning - self.earned[i];
        if other != NONE {
            change += self.earning(other as usize, old) - self.earned[other as usize];
            // An edge between the two was taken off twice, and its new place has not been counted.
            for (a, b) in self.problem.channels() {
                if let (Some(here), true) = (a.get(i, other as usize), old != NONE) {
                    let there = [b.get(old as usize, j as usize), b.get(j as usize, old as usize)];
                    change +=
                        there.into_iter().flatten().map(|w| (self.worth)(here, w)).sum::<f32>();
                }
            }
        }
        change
    }

    /// Makes that exchange.
    pub fn make(&mut self, i: usize, j: u32) {
        let (other, old) = (self.owner[j as usize], self.partner[i]);
        self.set(i, NONE);
        if other != NONE {
            self.set(other as usize, old);
        }
        self.set(i, j);
    }

    /// Gives `i` the free vertex `j`, or no partner.
    fn set(&mut self, i: usize, j: u32) {
        let mut earned = std::mem::take(&mut self.earned);
        if self.partner[i] != NONE {
            self.for_conserved(i, self.partner[i] as usize, |k, worth| earned[k] -= worth);
            self.owner[self.partner[i] as usize] = NONE;
        }
        self.partner[i] = j;
        if j != NONE {
            self.owner[j as usize] = i as u32;
            self.for_conserved(i, j as usize, |k, worth| earned[k] += worth);
        }
        earned[i] = self.earning(i, j);
        self.earned = earned;
    }

    /// Lists in `found` the other vertices of B with which `i` would conserve an edge or earn a
    /// bonus, and might earn `least` in all: the `most` best. `salt` picks which of a hub's
    /// neighbours are proposed.
    pub fn find_candidates(
        &self,
        i: usize,
        least: f32,
        most: usize,
        salt: u64,
        found: &mut Candidates,
    ) {
        found.clear();
        for (forward, backward) in self.problem.return_channels() {
            for (k, here) in forward.row(i).filter(|&(k, _)| self.partner[k] != NONE) {
                let span = backward.span(self.partner[k] as usize);
                // The highest degrees come first. Their lists need no reading as long as a candidate
                // would still need two of the other neighbours, and so be found there.
                if self.is_unweighted && span.len() > SHORT {
                    let worth = (self.worth)(1.0, 1.0);
                    if found.unseen + 2.0 * worth < least {
                        found.unseen += worth;
                        continue;
                    }
                }
                let mut window = span.clone();
                if span.len() > WINDOW {
                    window.start += mix(salt ^ k as u64) as usize % (span.len() - WINDOW + 1);
                    window.end = window.start + WINDOW;
                    found.unseen += (self.worth)(here, backward.values[window.start]).max(0.0);
                }
                for (&j, &there) in
                    backward.columns[window.clone()].iter().zip(&backward.values[window])
                {
                    found.add(j, (self.worth)(here, there));
                }
            }
        }
        for (j, bonus) in self.problem.bonus.row(i) {
            found.add(j as u32, self.linear_worth * bonus);
        }
        found.list.retain(|&(j, _)| j != self.partner[i]);
        found.keep_best(least, most);
    }
}

/// Candidate partners of one vertex. It is reused from one vertex to the next.
pub struct Candidates {
    /// Each candidate, and what it is known to earn.
    pub list: Vec<(u32, f32)>,
    /// About the most that a candidate can earn beyond that, through hubs.
    unseen: f32,
    /// Where in the list a vertex of B is, if the entry there names it.
    places: Vec<u32>,
}

impl Candidates {
    pub fn new(columns: usize) -> Self {
        Self { list: Vec::new(), unseen: 0.0, places: vec![0; columns] }
    }

    fn clear(&mut self) {
        self.list.clear();
        self.unseen = 0.0;
    }

    #[inline]
    fn add(&mut self, j: u32, worth: f32) {
        let place = &mut self.places[j as usize];
        match self.list.get_mut(*place as usize) {
            Some(entry) if entry.0 == j => entry.1 += worth,
            _ => {
                *place = self.list.len() as u32;
                self.list.push((j, worth));
            }
        }
    }

    /// Keeps the `most` best of the candidates that might earn at least `least`.
    fn keep_best(&mut self, least: f32, most: usize) {
        self.list.retain(|&(_, known)| known + self.unseen >= least);
        if self.list.len() > most {
            self.list.select_nth_unstable_by(most, |x, y| y.1.total_cmp(&x.1));
            self.list.truncate(most);
        }
    }
}
