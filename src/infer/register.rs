//! Registration: starts from the positions, where the map between the frames is not yet known.
//!
//! Rough maps come from the caller's own coordinates, from the [`outline`] or the [`moments`] of the points,
//! and from their [`constellation`]s. Each grows as a [`patch`], and the best few are starts for the engine.

mod constellation;
mod moments;
mod outline;
mod patch;

use nalgebra::Matrix3;

use self::patch::Patch;
use crate::assign;
use crate::control::Control;
use crate::evenly::thinned;
use crate::graph::overlay;
use crate::model::Model;
use crate::model::positions::frames::in_place;
use crate::model::positions::regression::Affine;
use crate::problem::Problem;
use crate::problem::places::Places;
use crate::problem::score::{FORBIDDEN, Score};
use crate::settings::Frame;

/// A patch is a start if it explains this share of what the best one does, and trails it by no more
/// than so many nats times the root of the rows.
const HOPEFUL: f32 = 0.7;
const LUCK: f32 = 8.0;
/// The most rounds in which a start settles, and the nats for which a pair is then better than none.
const SETTLING: usize = 8;
const EAGERNESS: f32 = 3.0;
/// The rows from which an outline is tried, and the columns for each: one in so many, within bounds.
const ANCHORS: usize = 3;
const COLUMNS: [usize; 3] = [256, 8, 512];
/// The logarithm of the factor by which a rough map may miss a scale that is known.
const SCALE_ERROR: f64 = 0.3;

/// What all steps read. Of `score`, that is the features, the similarity and the rules.
#[derive(Clone, Copy)]
struct Scene<'a> {
    problem: &'a Problem,
    places: &'a Places,
    score: &'a Score,
    control: &'a Control<'a>,
}

/// A matching for each frame that may be the true one. The `seeds` come first, since they may fix one.
pub fn register(
    problem: &Problem,
    (score, seeds): (&Score, &[u32]),
    control: &Control<'_>,
) -> Vec<Vec<u32>> {
    let Some(places) = problem.places.as_deref() else { return Vec::new() };
    let (scene, [rows, columns]) = (Scene { problem, places, score, control }, &places.sides);
    let mut patches = vec![Patch::new(in_place(places, &Matrix3::identity()), None)];
    if places.frame != Frame::Same {
        for map in constellation::constellations(scene) {
            let reach = rows.closest(&map.from).map(|i| rows.squared_gap(i, 4).sqrt());
            patches.push(Patch::new(map, reach));
        }
        // An outline errs least in the middle, but even there by more than the points are apart.
        let anchors =
            thinned(&rows.nearest(&Default::default(), rows.placed.len() / 4 + 1), ANCHORS);
        let count = (columns.placed.len() / COLUMNS[0]).clamp(COLUMNS[1], COLUMNS[2]);
        for map in outline::outlines(scene) {
            patches.push(Patch::new(map, None));
            for from in anchors.iter().map(|&i| rows.points[i as usize]) {
                let near = columns.nearest(&map.apply(&from), count).into_iter();
                let shifted = near.map(|j| Affine { from, to: columns.points[j as usize], ..map });
                patches.extend(shifted.map(|map| Patch::new(map, Some(1.0))));
            }
        }
    }
    let patches = patch::race(scene, patches);
    let least = (HOPEFUL * patches[0].value)
        .max(patches[0].value - LUCK * (rows.placed.len() as f32).sqrt());
    let hopeful = patches.iter().filter(|patch| patch.value >= least);
    [seeds.to_vec()].into_iter().chain(hopeful.map(|patch| patch.matching(seeds.len()))).collect()
}

/// Fits the `model` to a `rough` matching, and then assigns and fits by turns. `None` if no frame holds.
pub fn settled(
    model: &mut Model<'_>,
    rough: &[u32],
    seeds: &[u32],
    control: &Control<'_>,
) -> Option<Vec<u32>> {
    let columns = model.score.shape.columns;
    let mut partner = overlay(rough, seeds, columns);
    model.fit(&partner, seeds);
    // Arcs would hold on to the wrong pairs, and the engine weighs them later.
    for _ in 0..SETTLING {
        model.frame()?;
        let gains =
            model.score.bonus.map(|i, j, _| model.score.pair(i, j) - model.prior + EAGERNESS);
        let next = overlay(&assign::sparse(&gains, columns, control), seeds, columns);
        if next == partner || control.should_stop() {
            break;
        }
        partner = next;
        model.fit(&partner, seeds);
    }
    model.is_placed().then_some(partner)
}

impl Scene<'_> {
    /// What a pair scores apart from its position and its arcs.
    fn hint(&self, i: usize, j: usize) -> f32 {
        if self.score.rules.permits(i, j) { self.score.hints(i, j) } else { FORBIDDEN }
    }
}

/// Whether a rough `matrix` is near one that the caller allows.
fn is_allowed(places: &Places, matrix: &Matrix3<f64>) -> bool {
    // Flat points in space are mirrored by turning them over.
    let is_upright = || matrix.determinant() > 0.0 || (places.dimensions < 3 && !places.is_plane);
    match places.frame {
        Frame::Rigid => {
            is_upright() && (matrix.column(0).norm() / places.unit()).ln().abs() < SCALE_ERROR
        }
        Frame::Unmirrored => is_upright(),
        _ => true,
    }
}
