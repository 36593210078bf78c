//! Registration: matchings from the positions, where the map between the frames is not yet known.
//!
//! Rough maps come from the [`outline`] of the points and from their [`constellation`]s, and grow
//! as a [`patch`]. Each matching is then settled: the term of the positions is fitted to it, and it
//! is assigned anew by that term, the features and the edges.

mod constellation;
mod outline;
mod patch;

use rayon::prelude::*;

use self::outline::Outline;
use crate::assign;
use crate::control::Control;
use crate::evenly::thinned;
use crate::graph::{NONE, overlay};
use crate::model::positions::Placement;
use crate::model::positions::arcs::{Survival, conserved};
use crate::model::positions::linear::Affine;
use crate::problem::Problem;
use crate::problem::places::Places;
use crate::problem::score::{FORBIDDEN, Score};

/// The stages of settling: by how many nats for each row a matching may trail the best, beside so
/// many in all, and the rounds that it then gets.
const STAGES: [(f64, usize); 3] = [(0.8, 1), (0.6, 3), (0.4, 8)];
const SLACK: f64 = 20.0;
/// Two matchings differ in merit if they do by so many standard errors.
const ERRORS: f64 = 2.0;
/// Frames are seldom mirrored, so a mirror image must lead by so many to be chosen.
const MIRROR_ERRORS: f64 = 1.5;
/// The rows from which the rough map of a large outline is tried, and the columns for each.
const ANCHORS: usize = 3;
const COLUMNS_EACH: usize = 256;
const MOST_TRIED: usize = 512;

/// What the positions suggest.
#[derive(Default)]
pub struct Registration {
    /// The matchings that explain them about equally well, the best first. Each has the seeds.
    pub matchings: Vec<Vec<u32>>,
    /// Whether the first conserves more arcs than chance would.
    pub is_borne_out: bool,
    /// Whether their mirror image fits about as well. It is not among them.
    pub has_mirror_image: bool,
}

/// A matching with the term that was fitted to it.
struct Mode {
    partner: Vec<u32>,
    placement: Placement,
    is_settled: bool,
}

/// What all steps read.
#[derive(Clone, Copy)]
struct Scene<'a> {
    problem: &'a Problem,
    score: &'a Score,
    seeds: &'a [u32],
    control: &'a Control<'a>,
}

/// Registers the positions of `problem`. Of `score`, which has no term for them yet, it reads the
/// features, the similarity and the rules. The caller's `start` is weighed like any other.
pub fn register(
    problem: &Problem,
    score: &Score,
    (seeds, start): (&[u32], Option<&[u32]>),
    control: &Control<'_>,
) -> Registration {
    let Some(places) = problem.places.as_deref() else { return Registration::default() };
    let scene = Scene { problem, score, seeds, control };
    let mut starts = Vec::from_iter([seeds].into_iter().chain(start).map(<[u32]>::to_vec));
    let mut maps = constellation::constellations(places, control);
    for outline in outline::outlines(places, score, control) {
        match outline {
            Outline::Pairs(partner) => starts.push(partner),
            Outline::Map(map) => maps.extend(shifted(places, &map)),
        }
    }
    starts.extend(patch::race((problem, places), score, maps, control));
    let fitted = starts.into_par_iter().filter_map(|start| scene.mode(start));
    let mut modes: Vec<Mode> = fitted.collect();
    let rows = places.sides[0].placed.len() as f64;
    for (behind, rounds) in STAGES {
        let merits = scene.rank(&mut modes);
        let sum = |merits: &[f32]| merits.iter().map(|&x| f64::from(x)).sum::<f64>();
        let slack = behind * rows + SLACK;
        modes.truncate(merits.iter().take_while(|own| sum(own) >= sum(&merits[0]) - slack).count());
        modes = modes.into_par_iter().map(|mode| scene.settled(mode, rounds)).collect();
    }
    scene.choose(places, modes)
}

/// What a pair scores apart from its position and its arcs.
fn hint(score: &Score, i: usize, j: usize) -> f32 {
    if !score.rules.permits(i, j) {
        return FORBIDDEN;
    }
    score.bonus.get(i, j).unwrap_or(0.0) + score.likeness.as_ref().map_or(0.0, |l| l.nats(i, j))
}

/// A rough `map`, shifted in every way that lays one of a few rows on a column near its image.
fn shifted(places: &Places, map: &Affine<3>) -> Vec<Affine<3>> {
    let [rows, columns] = &places.sides;
    let count = (columns.placed.len() / COLUMNS_EACH).clamp(8, MOST_TRIED);
    // The map errs least in the middle.
    let inner = rows.nearest(&map.centres.0, rows.placed.len() / 4 + 1);
    let shifts = thinned(&inner, ANCHORS).into_iter().flat_map(|i| {
        let x = rows.points[i as usize];
        columns
            .nearest(&map.apply(&x), count)
            .into_iter()
            .map(move |j| (x, columns.points[j as usize]))
    });
    shifts.map(|centres| Affine { centres, slopes: map.slopes }).collect()
}

impl Scene<'_> {
    fn mode(&self, partner: Vec<u32>) -> Option<Mode> {
        let partner = overlay(&partner, self.seeds, self.problem.b.size());
        let placement = Placement::fit(self.problem, &partner)?;
        Some(Mode { partner, placement, is_settled: false })
    }

    /// What one more conserved arc says beside the positions.
    fn arc_nats(&self, mode: &Mode) -> f32 {
        let Survival { share: survival, by_chance, .. } = mode.placement.survival;
        let odds = |share: f32| share / (1.0 - share);
        let reward = (odds(survival) / odds(by_chance)).ln();
        if reward > 0.0 { reward * mode.placement.novelty([survival; 2], reward) } else { 0.0 }
    }

    /// Assigns and fits by turns, until the matching stays.
    fn settled(&self, mut mode: Mode, rounds: usize) -> Mode {
        let Self { problem, score, control, .. } = *self;
        for _ in 0..rounds {
            if mode.is_settled || control.should_stop() {
                break;
            }
            // All rows move at once, so each counts half of an arc.
            let arc_nats = self.arc_nats(&mode) / 2.0;
            let bonus = mode.placement.bonus(problem, score.likeness.as_ref());
            let gains = bonus.map(|i, j, nats| {
                nats + hint(score, i, j) + arc_nats * conserved(problem, (i, j), &mode.partner).0
            });
            let partner = assign::sparse(&gains, problem.b.size(), control);
            mode.is_settled = mode.placement.suits(&partner);
            match (!mode.is_settled).then(|| self.mode(partner)).flatten() {
                Some(next) => mode = next,
                None => mode.is_settled = true,
            }
        }
        mode
    }

    /// Sorts `modes` by falling merit and drops those that repeat a better one. Returns the merits
    /// of each one's rows.
    fn rank(&self, modes: &mut Vec<Mode>) -> Vec<Vec<f32>> {
        let arc_nats = modes.iter().map(|mode| self.arc_nats(mode)).fold(0.0, f32::max);
        let merits = |Mode { partner, placement, .. }: &Mode| {
            let lead = placement.lead(self.score.likeness.as_ref());
            let mut merits = vec![0.0; partner.len()];
            for (i, j) in pairs(partner) {
                merits[i] = placement.nats_with(self.problem, (i, j), lead(i, j))
                    + hint(self.score, i, j)
                    + arc_nats / 2.0 * conserved(self.problem, (i, j), partner).0;
            }
            merits
        };
        let mut all: Vec<Option<(Vec<f32>, Mode)>> =
            modes.drain(..).map(|mode| Some((merits(&mode), mode))).collect();
        let mut order = Vec::from_iter(0..all.len());
        let merit = |at: usize| all[at].iter().flat_map(|own| &own.0).sum::<f32>();
        order.sort_by(|&x, &y| merit(y).total_cmp(&merit(x)));
        let mut ranked = Vec::new();
        for (merits, mode) in order.into_iter().filter_map(|at| all[at].take()) {
            let repeats = |other: &Mode| {
                let same = pairs(&mode.partner).filter(|&(i, j)| other.partner[i] as usize == j);
                4 * same.count() > 3 * pairs(&mode.partner).count()
            };
            if !modes.iter().any(repeats) {
                ranked.push(merits);
                modes.push(mode);
            }
        }
        ranked
    }

    /// The best of the `modes`, and those that are not clearly worse.
    fn choose(&self, places: &Places, mut modes: Vec<Mode>) -> Registration {
        let agreeing = |mode: &Mode| {
            pairs(self.seeds)
                .filter(|&(i, j)| mode.placement.nats(self.problem, i, j) > 0.0)
                .count()
        };
        let most = modes.iter().map(agreeing).max().unwrap_or(0);
        modes.retain(|mode| 3 * agreeing(mode) >= 2 * most);
        let merits = self.rank(&mut modes);
        let is_level = |other: usize, errors: f64| {
            let leads = merits[0].iter().zip(&merits[other]).map(|(x, y)| f64::from(x - y));
            let (sum, squares) = leads.fold((0.0, 0.0), |(s, q), lead| (s + lead, q + lead * lead));
            let variance = squares - sum * sum / self.seeds.len() as f64;
            sum <= errors * variance.max(1.0).sqrt()
        };
        let (mirrored, upright): (Vec<usize>, Vec<usize>) = (0..modes.len())
            .filter(|&at| is_level(at, ERRORS))
            .partition(|&at| places.is_handed && modes[at].placement.is_mirrored);
        let has_mirror_image = !upright.is_empty() && !mirrored.is_empty();
        let is_upright = upright.first().is_some_and(|&at| is_level(at, MIRROR_ERRORS));
        let chosen = if is_upright { upright } else { mirrored };
        let matchings: Vec<Vec<u32>> = chosen.iter().map(|&at| modes[at].partner.clone()).collect();
        let is_borne_out =
            chosen.first().is_some_and(|&at| modes[at].placement.survival.is_telling());
        Registration { matchings, is_borne_out, has_mirror_image }
    }
}

fn pairs(partner: &[u32]) -> impl Iterator<Item = (usize, usize)> {
    partner.iter().enumerate().filter(|(_, j)| **j != NONE).map(|(i, &j)| (i, j as usize))
}
