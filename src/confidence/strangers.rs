//! Matches between vertices that have no counterpart, or whose counterpart was not found.
//!
//! Such a pair conserves only the edges that the search picked it for and those that any vertex in
//! its place would have. Each vertex is either that or a true match, in shares that are estimated.

use super::sigmoid;
use crate::control::Control;
use crate::graph::{Csr, NONE, Side, invert};
use crate::model::evidence::{Fit, bonus_nats, chance_by_closure, chance_by_degree};
use crate::problem::Problem;

/// The edges that a search conserves by choosing among strangers.
const PICKED_EDGES: f32 = 1.5;
/// Where the estimate of the strangers' share starts, and its rounds.
const FIRST_GUESS: f32 = 0.05;
const ROUNDS: usize = 32;

/// The chance that each vertex's match is not one of strangers.
pub fn shared_chances(
    problem: &Problem,
    partner: &[u32],
    fit: &Fit,
    triangles: &[Csr; 2],
    control: &Control<'_>,
) -> Vec<f32> {
    let owner = invert(partner, problem.b.size());
    let (a, b) = (&problem.a, &problem.b);
    let from_a = View { side: a, other: b, image: partner }.nats(
        &triangles[0],
        |x, y| fit.weight_nats(x, y),
        control,
    );
    let from_b = View { side: b, other: a, image: &owner }.nats(&triangles[1], |_, _| 0.0, control);
    let total = |(i, &j): (usize, &u32)| {
        (j != NONE).then(|| {
            (from_a[i] + from_b[j as usize]) / problem.multiplicity() + bonus_nats(problem, i, j)
        })
    };
    let nats: Vec<Option<f32>> = partner.iter().enumerate().map(total).collect();

    // Expectation-maximisation.
    let matched = nats.iter().flatten().count().max(1) as f64;
    let prior = |strangers: f32| ((1.0 - strangers) / strangers).ln();
    let mut odds = prior(FIRST_GUESS);
    for _ in (0..ROUNDS).take_while(|_| !control.should_stop()) {
        let expected: f64 = nats.iter().flatten().map(|x| f64::from(sigmoid(-x - odds))).sum();
        odds = prior((expected / matched).clamp(1e-6, 0.99) as f32);
    }
    nats.into_iter().map(|nats| nats.map_or(0.0, |x| sigmoid(x + odds))).collect()
}

/// A matching as one of its two graphs sees it.
struct View<'a> {
    side: &'a Side,
    other: &'a Side,
    image: &'a [u32],
}

impl View<'_> {
    /// Each arc between matched vertices: its ends, its weight, and its weight in the other graph.
    fn arcs(&self) -> impl Iterator<Item = (usize, usize, f32, Option<f32>)> {
        let matched = self
            .side
            .out
            .entries()
            .filter(|&(u, v, _)| self.image[u] != NONE && self.image[v] != NONE);
        matched.map(|(u, v, w)| {
            (u, v, w, self.other.out.get(self.image[u] as usize, self.image[v] as usize))
        })
    }

    /// The band of degrees 1, 2 to 3, 4 to 7 and so on. Each has a share of conserved edges of its
    /// own, because added edges are a larger part of a small degree.
    fn band(&self, vertex: usize) -> usize {
        self.side.degree(vertex).ilog2() as usize
    }

    /// By how much each vertex's arcs speak for a true match rather than a stranger.
    fn nats(
        &self,
        triangles: &Csr,
        weight_nats: impl Fn(f32, f32) -> f32,
        control: &Control<'_>,
    ) -> Vec<f32> {
        let arcs = || {
            let in_time = |(count, _): &(usize, _)| count % 4096 != 0 || !control.should_stop();
            self.arcs().enumerate().take_while(in_time).map(|(_, arc)| arc)
        };
        let mut counts = [(1.0, 2.0); 32];
        for (u, v, _, there) in arcs() {
            for end in [u, v] {
                let (conserved, all) = &mut counts[self.band(end)];
                (*conserved, *all) = (*conserved + f64::from(there.is_some()), *all + 1.0);
            }
        }
        let kept = counts.map(|(conserved, all)| (conserved / all).min(0.999) as f32);

        let mut nats = vec![0.0; self.side.size()];
        for (u, v, weight, there) in arcs() {
            let missed = (1.0 - chance_by_degree(self.side, u, v))
                * (1.0 - chance_by_closure(triangles, u, v));
            for end in [u, v] {
                let kept = kept[self.band(end)];
                let picked = (PICKED_EDGES / self.side.degree(end) as f32).min(1.0);
                let by_chance = (1.0 - missed * (1.0 - picked)).min(kept);
                nats[end] += match there {
                    Some(there) => (kept / by_chance).ln() + weight_nats(weight, there),
                    None => ((1.0 - kept) / (1.0 - by_chance)).ln(),
                };
            }
        }
        nats
    }
}
