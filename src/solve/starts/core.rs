//! A dense solve of the vertices of highest degree, or of all.

use crate::context::Context;
use crate::error::Result;
use crate::graph::{NONE, invert, open_vertices};
use crate::improve::swaps::Swaps;
use crate::model::Model;
use crate::problem::score::Score;
use crate::solve::dense::{Start, solve_part};

/// The rows of the first core that is tried, and of the second.
pub const SMALL: usize = 200;
pub const LARGE: usize = 700;
/// With fewer arcs than this at a row, a core has nothing to match by.
const LEAST_DEGREE: usize = 3;
/// A row that earns this share in a rival does nearly as well there.
const NEARLY: f32 = 0.7;

/// Some of the vertices that the seeds leave open.
pub struct Core {
    pub rows: Vec<u32>,
    pub columns: Vec<u32>,
    pub score: Score,
    pub is_whole: bool,
}

/// The annealed core of about `size` rows. If a `rivalled` matching is given, the core has its pairs, and
/// must promise to do nearly as well.
pub fn nucleus(
    context: &mut Context<'_>,
    model: &Model<'_>,
    (seeds, rivalled): (&[u32], &[u32]),
    (size, room): (usize, usize),
) -> Result<Option<Vec<u32>>> {
    let Some(core) = Core::new(model, seeds, (size, room), rivalled) else { return Ok(None) };
    let found = solve_part(context, model, &core.score, Start::Flat)?.0;
    let is_hopeful = rivalled.is_empty() || core.is_whole || core.promise(rivalled, &found) > 0.25;
    Ok(is_hopeful.then(|| core.widened(&found, seeds)))
}

impl Core {
    /// The vertices of highest degree, as many as a square matrix of `size` rows has room for.
    /// The rows' entries in `partner`, which may be empty, are among the columns too.
    /// `None` if they are too thinly joined, or need more than `room` entries.
    pub fn new(
        model: &Model<'_>,
        seeds: &[u32],
        (size, room): (usize, usize),
        partner: &[u32],
    ) -> Option<Self> {
        let (mut rows, mut columns) = open_vertices(seeds, model.score.shape.columns);
        let (entries, wanted) = (rows.len() * columns.len(), size.saturating_mul(size));
        // A core may be five times as large as asked for, if it is then the whole.
        let is_whole = entries <= wanted.saturating_mul(5).min(room);
        if rows.is_empty() || (!is_whole && wanted > room) {
            return None;
        } else if !is_whole {
            let share = (wanted as f64 / entries as f64).sqrt();
            rows.truncate((share * rows.len() as f64).ceil() as usize);
            columns.truncate((share * columns.len() as f64).ceil() as usize);
        }
        let is_kept = |j: &u32| columns.binary_search(j).is_err();
        let partners = rows.iter().filter_map(|&i| partner.get(i as usize)).filter(|&&j| j != NONE);
        let missing: Vec<u32> = partners.copied().filter(is_kept).collect();
        columns.extend(missing);
        columns.sort_unstable();
        let score = model.score.part(&rows, &columns, seeds);
        let is_joined = score.arcs(0) >= LEAST_DEGREE * rows.len();
        (is_whole || is_joined).then_some(Self { rows, columns, score, is_whole })
    }

    /// The matching of the whole that has the `seeds`, and the pairs of the core's own `partner`.
    pub fn widened(&self, partner: &[u32], seeds: &[u32]) -> Vec<u32> {
        let mut whole = seeds.to_vec();
        for (&i, &j) in self.rows.iter().zip(partner).filter(|(_, j)| **j != NONE) {
            whole[i as usize] = self.columns[j as usize];
        }
        whole
    }

    /// The share of what the whole matching `found` earns here that falls to rows which do nearly as well
    /// in the core's own `rival`, with partners that would not fit among the pairs of `found`. So twins do not count.
    pub fn promise(&self, found: &[u32], rival: &[u32]) -> f32 {
        let last = self.columns.last().map_or(0, |&j| j as usize);
        let place = invert(&self.columns, last + 1);
        let inward = |&i: &u32| *place.get(found[i as usize] as usize).unwrap_or(&NONE);
        let [found, rival] = [self.rows.iter().map(inward).collect(), rival.to_vec()]
            .map(|partner| Swaps::new(&self.score, partner));
        // By the arcs alone, since the score may ban the pairs of `found`.
        let earned = |swaps: &Swaps<'_>, i: usize| (swaps.earned(i) - swaps.own[i]).max(0.0);
        let is_rivalled = |&i: &usize| {
            earned(&rival, i) > NEARLY * earned(&found, i)
                && found.keeping(i, rival.partner[i]) < NEARLY * rival.kept[i]
        };
        let rows = 0..self.rows.len();
        let all: f32 = rows.clone().map(|i| earned(&found, i)).sum();
        rows.filter(is_rivalled).map(|i| earned(&found, i)).sum::<f32>() / all.max(1e-6)
    }
}
