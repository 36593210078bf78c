//! A race among maps that hold only near one row. Each grows outwards pair by pair, follows the
//! bend that its pairs show, and drops out if the others explain more.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::control::Control;
use crate::graph::NONE;
use crate::model::positions::linear::{Affine, add, minus};
use crate::problem::Problem;
use crate::problem::places::{Places, squared_distance};
use crate::problem::score::Score;

/// The rows of the first lap. Each lap has so many times more, and so many times fewer patches.
const FIRST_LAP: usize = 48;
const GROWTH: usize = 4;
const THINNING: usize = 6;
const FINISHERS: usize = 4;
/// The neighbours that show the bend at a row, and the columns that it considers.
const WITNESSES: usize = 16;
const CHOICES: usize = 4;
/// The nats of a conserved arc, the arcs of a row that are looked at, and the nats of no partner.
const ARC_NATS: f32 = 1.5;
const MOST_ARCS: usize = 32;
const UNMATCHED: f32 = -1.8;

#[derive(Clone)]
struct Patch {
    anchor: [f64; 3],
    map: Affine<3>,
    pairs: Vec<(u32, u32)>,
    partner: FxHashMap<u32, u32>,
    taken: FxHashSet<u32>,
    /// The rows that have had their turn, and what they scored.
    done: usize,
    value: f32,
}

/// The matchings that the best few of `maps` grow into, each from its centre.
pub fn race(
    (problem, places): (&Problem, &Places),
    score: &Score,
    maps: Vec<Affine<3>>,
    control: &Control<'_>,
) -> Vec<Vec<u32>> {
    let patch = |map: Affine<3>| {
        let (pairs, partner, taken) = Default::default();
        Patch { anchor: map.centres.0, map, pairs, partner, taken, done: 0, value: 0.0 }
    };
    let mut patches: Vec<Patch> = maps.into_iter().map(patch).collect();
    let mut lap = FIRST_LAP;
    loop {
        let running = patches.par_iter_mut().filter(|_| !control.should_stop());
        running.for_each(|patch| patch.grow((problem, places), score, lap));
        patches.sort_by(|x, y| y.value.total_cmp(&x.value));
        let is_over = lap >= places.sides[0].placed.len() || control.should_stop();
        let most = if is_over { FINISHERS } else { (patches.len() / THINNING).max(FINISHERS) };
        let mut kept: Vec<Patch> = Vec::new();
        for patch in patches {
            if kept.len() < most && !kept.iter().any(|other| patch.repeats(other)) {
                kept.push(patch);
            }
        }
        (patches, lap) = (kept, lap * GROWTH);
        if is_over {
            break;
        }
    }
    let matching = |patch: &Patch| {
        let mut partner = vec![NONE; problem.a.size()];
        patch.pairs.iter().for_each(|&(i, j)| partner[i as usize] = j);
        partner
    };
    patches.iter().map(matching).collect()
}

impl Patch {
    /// Whether `other` has most of the pairs with which this began.
    fn repeats(&self, other: &Self) -> bool {
        let first = &self.pairs[..self.pairs.len().min(FIRST_LAP)];
        let same = first.iter().filter(|(i, j)| other.partner.get(i) == Some(j));
        5 * same.count() > 4 * first.len()
    }

    /// Gives the `count` rows that are nearest to the anchor their turn.
    fn grow(&mut self, (problem, places): (&Problem, &Places), score: &Score, count: usize) {
        for &i in places.sides[0].nearest(&self.anchor, count).iter().skip(self.done) {
            let choice = self.choose((problem, places), score, i as usize);
            self.value += choice.map_or(UNMATCHED, |choice| choice.1);
            if let Some((j, _)) = choice {
                self.pairs.push((i, j));
                self.partner.insert(i, j);
                self.taken.insert(j);
            }
            self.done += 1;
            if self.done >= 4 && self.done.is_power_of_two() {
                self.refit(places, i as usize);
            }
        }
    }

    /// The best free column for row `i`, with its nats.
    fn choose(
        &self,
        (problem, places): (&Problem, &Places),
        score: &Score,
        i: usize,
    ) -> Option<(u32, f32)> {
        let [rows, columns] = &places.sides;
        let (mut bend, mut witnesses) = ([0.0; 3], 1.0);
        for k in rows.around(i).iter().take(WITNESSES) {
            if let Some(&l) = self.partner.get(k) {
                let image = self.map.apply(&rows.points[*k as usize]);
                add(&mut bend, 1.0, &minus(&columns.points[l as usize], &image));
                witnesses += 1.0;
            }
        }
        let mut centre = self.map.apply(&rows.points[i]);
        add(&mut centre, 1.0 / witnesses, &bend);
        let closest = columns.closest(&centre)?;
        let density = places.density(closest);
        let mut best = None;
        let free = columns.around(closest).iter().take(CHOICES).filter(|j| !self.taken.contains(j));
        for &j in free {
            // The columns that chance puts nearer. For a true pair, any small order is as likely.
            let nearer = (density
                * places.volume(squared_distance(&columns.points[j as usize], &centre)))
                as f32;
            let mut nats = (0.03 + 0.2 / ((nearer + 0.01) * (1.0 + nearer * nearer / 2.0))).ln();
            for (a, b) in problem.channels() {
                let images = a
                    .neighbours(i)
                    .iter()
                    .rev()
                    .take(MOST_ARCS)
                    .filter_map(|k| self.partner.get(k));
                nats += ARC_NATS
                    * images.filter(|&&l| b.get(j as usize, l as usize).is_some()).count() as f32;
            }
            nats += super::hint(score, i, j as usize);
            if nats > best.map_or(UNMATCHED, |(_, most)| most) {
                best = Some((j, nats));
            }
        }
        best
    }

    /// Fits the map to the pairs. The old one counts for a few more, as far apart as those near `row`.
    fn refit(&mut self, places: &Places, row: usize) {
        let [rows, columns] = &places.sides;
        let step = rows.squared_gap(row, 4).sqrt();
        let old = (0..places.dimensions).flat_map(|axis| [(axis, step), (axis, -step)]).map(
            |(axis, step)| {
                let mut x = self.anchor;
                x[axis] += step;
                (x, self.map.apply(&x), 0.5)
            },
        );
        let pairs = self
            .pairs
            .iter()
            .map(|&(i, j)| (rows.points[i as usize], columns.points[j as usize], 1.0));
        self.map = Affine::fit(places.dimensions, pairs.chain(old)).0;
    }
}
