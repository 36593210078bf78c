//! The pairs that some scores choose alone, and whether the edges bear them out.
//!
//! A *hit* is a pair in which each is the other's best. It *wins* if it conserves more edges with the
//! other hits than a *decoy* does: the column next to its own by degree or, where names count the
//! vertices, by name. A false hit wins as often as it loses, even if the ids of both graphs follow the
//! degree or the communities. So the wins less the losses count true hits.

use rayon::prelude::*;

use super::Problem;
use super::texts::Lists;
use crate::evenly::thinned;
use crate::graph::{Csr, NONE, for_common, invert, overlay};

/// The hits that stand for all in a test.
const SAMPLE: usize = 2000;
/// One in so many hits, those of most edges, would win if they were true; and at least so many.
const TELLING: [usize; 2] = [5, 40];
/// The standard deviations by which the wins must exceed the losses.
const SIGNIFICANT: f32 = 3.0;
/// The chance that a hit is true if its words stand out, and the tests that a presumption counts for.
const WORDS_TRUST: f32 = 0.98;
const PRESUMED_TESTS: f32 = 4.0;

/// What is thought of the hits before the edges have spoken.
#[derive(Clone, Copy)]
pub enum Presumption<'t> {
    /// Nothing: they come from a similarity.
    None,
    /// Words seldom coincide by chance, so those that score at least so much are true.
    Words { clear: f32 },
    /// Numbers do coincide. These are the columns' texts.
    Serial(&'t Lists<'t>),
}

#[derive(Clone, Debug)]
pub struct Hits {
    /// The hits that the edges bear out best, or else those that are presumed.
    pub partner: Vec<u32>,
    /// The estimated share of them that are true. It is 0 if nothing speaks for them.
    pub trust: f32,
    /// Whether, as far as they are true, they show that the graphs are related: the edges bear them out, or
    /// they are words that pair most vertices off. A few may be namesakes.
    pub are_telling: bool,
}

/// What the tests of some hits came to.
#[derive(Clone, Copy, Default)]
struct Record {
    wins: f32,
    losses: f32,
    /// The hits that could have conserved an edge, apart from those that a twin does just as well as.
    tests: f32,
}

impl Hits {
    pub fn new(problem: &Problem, scores: &Csr, seeds: &[u32], presumed: Presumption<'_>) -> Self {
        let (mut all, columns) = (reciprocal_best(scores, problem.b.size()), problem.b.size());
        problem.rules.enforce(&mut all);
        let score = |i: usize| scores.get(i, all[i] as usize).unwrap_or(f32::MIN);
        let of_rows = Vec::from_iter((0..all.len()).map(score));
        let above = |bar: f32| {
            let hit = |(&j, &score): (&u32, &f32)| if score >= bar { j } else { NONE };
            Vec::from_iter(all.iter().zip(&of_rows).map(hit))
        };
        let mut sorted = Vec::from_iter(of_rows.iter().copied().filter(|&score| score > f32::MIN));
        sorted.par_sort_unstable_by(|x, y| y.total_cmp(x));
        // Where few names agree, most hits are accidents. So the better half is tried too, and so on.
        let counts = (0..6).map(|halvings| sorted.len() >> halvings).filter(|&count| count > 0);
        let mut bars = Vec::from_iter(counts.map(|count| sorted[count - 1]));
        bars.dedup();
        let borne_out = bars.into_iter().filter_map(|bar| {
            let partner = above(bar);
            let mut order = Vec::from_iter(partner.iter().copied().filter(|&j| j != NONE));
            order.par_sort_unstable();
            let trial = Trial::new(problem, &partner, seeds);
            // Any two small graphs may be counted alike, as `a1` and `b1`, unless the ids are the same.
            let few_will_do = bar >= 1.0 || !matches!(presumed, Presumption::Serial(_));
            let mut trust = trial.trust(&order, few_will_do)?;
            if let Presumption::Serial(lists) = presumed {
                order
                    .par_sort_by_key(|&j| lists[j as usize].first().map(|text| (text.len(), text)));
                trust = trust.min(trial.trust(&order, few_will_do)?);
            }
            Some((order.len() as f32 * trust * trust, partner, trust))
        });
        if let Some((_, partner, trust)) = borne_out.max_by(|x, y| x.0.total_cmp(&y.0)) {
            // A true hit fails too where few edges survive, so only numbers are held to their record.
            let trust =
                if matches!(presumed, Presumption::Serial(_)) { trust } else { trust.sqrt() };
            return Self { partner, trust, are_telling: true };
        }
        let Presumption::Words { clear } = presumed else {
            return Self { partner: all, trust: 0.0, are_telling: false };
        };
        let partner = above(clear);
        let owner = invert(&partner, columns);
        let order = Vec::from_iter((0..columns as u32).filter(|&j| owner[j as usize] != NONE));
        let [_, telling] = Trial::new(problem, &partner, seeds).records(&order);
        let trust =
            Some(telling.share(WORDS_TRUST)).filter(|&trust| trust > 0.5 && !order.is_empty());
        Self { are_telling: 2 * order.len() > partner.len(), partner, trust: trust.unwrap_or(0.0) }
    }

    /// These hits as they would be trusted without edges, if they are words that only the edges speak against.
    pub fn believed(&self) -> Option<Self> {
        (self.are_telling && self.trust == 0.0).then(|| Self { trust: WORDS_TRUST, ..self.clone() })
    }

    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        let pairs = self.partner.iter().enumerate().filter(|(_, j)| **j != NONE);
        pairs.map(|(i, &j)| (i, j as usize))
    }
}

/// The pairs in which each is the other's one best, with a score above zero.
pub fn reciprocal_best(scores: &Csr, columns: usize) -> Vec<u32> {
    let mut best = [scores.rows(), columns].map(|size| vec![(0.0, NONE); size]);
    for (i, j, score) in scores.entries() {
        for (side, vertex, other) in [(0, i, j), (1, j, i)] {
            let (most, mate) = &mut best[side][vertex];
            if score >= *most {
                (*mate, *most) = (if score > *most { other as u32 } else { NONE }, score);
            }
        }
    }
    let is_returned = |i: u32, j: u32| best[1].get(j as usize).is_some_and(|back| back.1 == i);
    (0..).zip(&best[0]).map(|(i, &(_, j))| if is_returned(i, j) { j } else { NONE }).collect()
}

/// The `scores` without the rivals of the hits that have the very top score. Many such hits are copies, as
/// equal texts are, and then it says nothing that a vertex also resembles others.
pub fn without_rivals(scores: &Csr, columns: usize) -> Csr {
    let bar = scores.values.iter().fold(0.0_f32, |top, &score| top.max(score)) * (1.0 - 1e-5);
    let partner = reciprocal_best(&scores.map(|_, _, score| f32::from(score >= bar)), columns);
    let (owner, mut kept) = (invert(&partner, columns), Csr::empty(0));
    let is_kept =
        |i: usize, j: usize| partner[i] as usize == j || (partner[i] == NONE && owner[j] == NONE);
    for i in 0..scores.rows() {
        let own = scores.row(i).filter(|&(j, score)| score < 0.0 || is_kept(i, j));
        kept.push_row(own.map(|(j, score)| (j as u32, score)));
    }
    kept
}

impl Record {
    /// The share of the hits that are true, if that was presumed to be `prior`.
    fn share(self, prior: f32) -> f32 {
        let presumed = if prior > 0.0 { PRESUMED_TESTS } else { 1.0 };
        (self.wins - self.losses + presumed * prior) / (self.tests + presumed)
    }
}

/// Some hits, with the seeds as further witnesses.
struct Trial<'a> {
    problem: &'a Problem,
    hits: &'a [u32],
    seeds: &'a [u32],
    witnesses: [Vec<u32>; 2],
}

impl<'a> Trial<'a> {
    fn new(problem: &'a Problem, hits: &'a [u32], seeds: &'a [u32]) -> Self {
        let partner = overlay(hits, seeds, problem.b.size());
        let owner = invert(&partner, problem.b.size());
        Self { problem, hits, seeds, witnesses: [partner, owner] }
    }

    /// The share of true hits, if they win too often for chance or, if a few will do, never fail.
    fn trust(&self, order: &[u32], few_will_do: bool) -> Option<f32> {
        let [all, telling] = self.records(order);
        let is_significant = all.wins - all.losses > SIGNIFICANT * (all.wins + all.losses).sqrt();
        let is_flawless =
            all.wins == all.tests && all.wins > 0.0 && 2 * order.len() > self.hits.len();
        (is_significant || (few_will_do && is_flawless))
            .then(|| telling.share(0.0).max(all.share(0.0)))
    }

    /// The record of all hits, and that of the telling ones. A decoy is a neighbour in `order`.
    fn records(&self, order: &[u32]) -> [Record; 2] {
        let place = invert(order, self.problem.b.size());
        let rows = Vec::from_iter((0..self.hits.len()).filter(|&i| self.hits[i] != NONE));
        let test = |&i: &usize| {
            let at = place[self.hits[i] as usize] as usize;
            let [before, after] = [order.get(at.wrapping_sub(1)), order.get(at + 1)];
            let decoy = if i % 2 == 0 { before.or(after) } else { after.or(before) };
            decoy.map_or_else(Record::default, |&decoy| self.test(i, decoy as usize))
        };
        let telling = &rows[..(rows.len() / TELLING[0]).max(TELLING[1]).min(rows.len())];
        [&rows[..], telling].map(|rows| {
            let records = Vec::from_par_iter(thinned(rows, SAMPLE).par_iter().map(test));
            records.into_iter().fold(Record::default(), |sum, one| Record {
                wins: sum.wins + one.wins,
                losses: sum.losses + one.losses,
                tests: sum.tests + one.tests,
            })
        })
    }

    fn test(&self, i: usize, decoy: usize) -> Record {
        let (j, [partner, owner]) = (self.hits[i] as usize, &self.witnesses);
        if self.seeds[i] != NONE || partner[i] == NONE {
            return Record { wins: f32::from(partner[i] as usize == j), losses: 0.0, tests: 1.0 };
        }
        let (mut kept, mut is_exposed) = ([0.0_f32; 2], false);
        for (a, b) in self.problem.all_layers().flat_map(|[a, b]| a.channels().zip(b.channels())) {
            let (near, here) = a.parts(i);
            for (kept, (far, there)) in kept.iter_mut().zip([b.parts(j), b.parts(decoy)]) {
                for_common([near, far], [partner, owner], |x, y| {
                    let agreement = (here[x] / there[y]).min(there[y] / here[x]).max(0.0);
                    *kept += if far[y] as usize == decoy { 0.0 } else { agreement };
                });
            }
            is_exposed |=
                near.iter().any(|&k| ![NONE, decoy as u32].contains(&partner[k as usize]));
        }
        let [own, other] = kept;
        let is_test = is_exposed && (own != other || own == 0.0);
        Record {
            wins: f32::from(own > other),
            losses: f32::from(own < other),
            tests: f32::from(is_test),
        }
    }
}
