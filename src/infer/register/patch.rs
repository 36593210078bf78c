//! A race among maps that hold only near one row. Each grows outwards pair by pair, follows the
//! bend that its pairs show, and drops out if the others explain more.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Scene;
use crate::graph::NONE;
use crate::model::positions::regression::{Affine, Moments};
use crate::problem::places::{Places, Point};

/// The rows of the first lap. Each lap has so many times more, and so many times fewer patches.
const FIRST_LAP: usize = 48;
const GROWTH: usize = 4;
const THINNING: usize = 6;
const FINISHERS: usize = 5;
/// The neighbours that show the bend at a row, and the columns that it considers.
const WITNESSES: usize = 16;
const CHOICES: usize = 4;
/// The nats of a conserved arc, the arcs of a row that are looked at, and the nats of no partner.
const ARC_NATS: f32 = 1.5;
const MOST_ARCS: usize = 32;
const UNMATCHED: f32 = -1.8;

pub struct Patch {
    anchor: Point,
    map: Affine,
    /// The distance from the anchor up to which the first map is trusted. Without any, it never changes.
    reach: Option<f64>,
    pairs: Vec<(u32, u32)>,
    partner: FxHashMap<u32, u32>,
    taken: FxHashSet<u32>,
    /// The rows that have had their turn, and the nats by which they did better than without partners.
    done: usize,
    pub value: f32,
}

/// The best few of some `patches` once they have grown, the best first; and any whose map is fixed.
pub fn race(scene: Scene<'_>, mut patches: Vec<Patch>) -> Vec<Patch> {
    let mut lap = FIRST_LAP;
    loop {
        let running = patches.par_iter_mut().filter(|_| !scene.control.should_stop());
        running.for_each(|patch| patch.grow(scene, lap));
        patches.sort_by(|x, y| y.value.total_cmp(&x.value));
        let is_over = lap >= scene.places.sides[0].placed.len() || scene.control.should_stop();
        let most = if is_over { FINISHERS } else { (patches.len() / THINNING).max(FINISHERS) };
        let mut kept: Vec<Patch> = Vec::new();
        for patch in patches {
            let is_new = || !kept.iter().any(|other| patch.repeats(other));
            if (patch.reach.is_none() && !is_over)
                || ((patch.reach.is_none() || kept.len() < most) && is_new())
            {
                kept.push(patch);
            }
        }
        if is_over {
            return kept;
        }
        (patches, lap) = (kept, lap * GROWTH);
    }
}

impl Patch {
    /// One that grows from the centre of `map`.
    pub fn new(map: Affine, reach: Option<f64>) -> Self {
        let (pairs, partner, taken) = Default::default();
        Self { anchor: map.from, map, reach, pairs, partner, taken, done: 0, value: 0.0 }
    }

    /// The partner of each of so many `rows`.
    pub fn matching(&self, rows: usize) -> Vec<u32> {
        let mut partner = vec![NONE; rows];
        self.pairs.iter().for_each(|&(i, j)| partner[i as usize] = j);
        partner
    }

    /// Whether `other` has most of the pairs with which this began.
    fn repeats(&self, other: &Self) -> bool {
        let first = &self.pairs[..self.pairs.len().min(FIRST_LAP)];
        let same = first.iter().filter(|(i, j)| other.partner.get(i) == Some(j));
        5 * same.count() > 4 * first.len() && self.map.is_parallel_to(&other.map)
    }

    /// Gives the `count` rows that are nearest to the anchor their turn.
    fn grow(&mut self, scene: Scene<'_>, count: usize) {
        for &i in scene.places.sides[0].nearest(&self.anchor, count).iter().skip(self.done) {
            let choice = self.choose(scene, i as usize);
            self.value += choice.map_or(0.0, |choice| choice.1 - UNMATCHED);
            if let Some((j, _)) = choice {
                self.pairs.push((i, j));
                self.partner.insert(i, j);
                self.taken.insert(j);
            }
            self.done += 1;
            if let Some(reach) =
                self.reach.filter(|_| self.done >= 4 && self.done.is_power_of_two())
            {
                self.refit(scene.places, reach);
            }
        }
    }

    /// The best free column for row `i`, with its nats.
    fn choose(
        &self,
        scene @ Scene { problem, places, .. }: Scene<'_>,
        i: usize,
    ) -> Option<(u32, f32)> {
        let [rows, columns] = &places.sides;
        let (mut bend, mut witnesses) = (Point::zeros(), 1.0);
        for k in rows.around(i).iter().take(self.reach.map_or(0, |_| WITNESSES)) {
            if let Some(&l) = self.partner.get(k) {
                bend += columns.points[l as usize] - self.map.apply(&rows.points[*k as usize]);
                witnesses += 1.0;
            }
        }
        let centre = self.map.apply(&rows.points[i]) + bend / witnesses;
        let closest = columns.closest(&centre)?;
        let density = places.density(closest);
        let mut best = None;
        let free = columns.around(closest).iter().take(CHOICES).filter(|j| !self.taken.contains(j));
        for &j in free {
            // The columns that chance puts nearer. For a true pair, any small order is as likely.
            let nearer = (density
                * places.volume((columns.points[j as usize] - centre).norm_squared()))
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
            nats += scene.hint(i, j as usize);
            if nats > best.map_or(UNMATCHED, |(_, most)| most) {
                best = Some((j, nats));
            }
        }
        best
    }

    /// Fits the map to the pairs. The old one counts for a few more, as far out as it was trusted.
    fn refit(&mut self, places: &Places, reach: f64) {
        let [rows, columns] = &places.sides;
        let steps = (0..places.dimensions)
            .flat_map(|axis| [reach, -reach].map(|step| Point::ith(axis, step)));
        let old =
            steps.map(|step| (self.anchor + step, self.map.apply(&(self.anchor + step)), 0.5));
        let pairs = self
            .pairs
            .iter()
            .map(|&(i, j)| (rows.points[i as usize], columns.points[j as usize], 1.0));
        self.map = Moments::new(pairs.chain(old)).affine(&self.map.matrix).map;
    }
}
