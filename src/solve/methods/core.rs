//! A dense solve of the vertices of highest degree, or of all, and growth from its best pairs.

use super::{Basis, Spread};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{NONE, open_vertices};
use crate::improve::polish::{Polish, polish};
use crate::improve::swaps::Swaps;
use crate::problem::score::Score;
use crate::solve::constants::LEAST_CORE_DEGREE;
use crate::solve::dense::{Start, solve_part};
use crate::solve::replica::Offer;

/// Some of the vertices that the seeds leave open.
pub struct Core {
    pub rows: Vec<u32>,
    pub columns: Vec<u32>,
    pub score: Score,
    pub is_whole: bool,
}

impl Core {
    /// The vertices of highest degree, as many as a square matrix of `size` rows has room for.
    /// The rows' entries in `partner`, which may be empty, are among the columns too.
    /// `None` if they are too thinly joined, or the plan has no room for them.
    pub fn new(basis: Basis<'_, '_>, size: usize, partner: &[u32]) -> Option<Self> {
        let score = &basis.model.score;
        let (mut rows, mut columns) = open_vertices(basis.seeds, score.shape.columns);
        let (entries, wanted) = (rows.len() * columns.len(), size.saturating_mul(size));
        // A core may be twice as large as asked for, if it is then the whole.
        let is_whole = entries <= wanted.saturating_mul(2).min(basis.room);
        if rows.is_empty() || (!is_whole && wanted > basis.room) {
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
        let score = score.part(&rows, &columns, basis.seeds);
        (is_whole || score.arcs(0) >= LEAST_CORE_DEGREE * rows.len()).then_some(Self {
            rows,
            columns,
            score,
            is_whole,
        })
    }

    /// The matching of the whole that has the `seeds`, and the pairs of the core's own `partner`.
    pub fn widened(&self, partner: &[u32], seeds: &[u32]) -> Vec<u32> {
        let mut whole = seeds.to_vec();
        for (&i, &j) in self.rows.iter().zip(partner).filter(|(_, j)| **j != NONE) {
            whole[i as usize] = self.columns[j as usize];
        }
        whole
    }

    /// Solves the core densely, without polish.
    pub fn anneal(
        &self,
        context: &mut Context<'_>,
        basis: Basis<'_, '_>,
        start: Start<'_>,
    ) -> Result<Vec<u32>> {
        let vertices = [&self.rows[..], &self.columns];
        Ok(solve_part(context, basis.model, &self.score, vertices, start)?.0)
    }

    /// Solves the core densely, and polishes the result.
    pub fn solve(
        &self,
        context: &mut Context<'_>,
        basis: Basis<'_, '_>,
        start: Start<'_>,
    ) -> Result<Vec<u32>> {
        let solve = |context: &mut Context<'_>| {
            let mut partner = self.anneal(context, basis, start)?;
            polish(context, &self.score, &mut partner, Polish::default());
            Ok(partner)
        };
        if self.is_whole {
            return solve(context);
        }
        context.journal.enter("core", "");
        context.as_one_stage(solve)
    }

    /// The offer that comes of the core's own `partner`: itself if the core is whole, and else what
    /// grows from its better half.
    pub fn offer(
        &self,
        context: &mut Context<'_>,
        basis: Basis<'_, '_>,
        mut partner: Vec<u32>,
    ) -> Result<Option<Offer>> {
        if self.is_whole {
            return Ok(Some(self.widened(&partner, basis.seeds).into()));
        }
        // The two cores share only a part of their vertices, so a core may look unrelated as a
        // whole and still hold enough true pairs. Growth is the better judge.
        let swaps = Swaps::new(&self.score, partner.clone());
        let mut ranked: Vec<usize> = (0..partner.len()).collect();
        ranked.sort_by(|&i, &k| swaps.earned(k).total_cmp(&swaps.earned(i)));
        ranked[partner.len() / 2..].iter().for_each(|&i| partner[i] = NONE);
        let mut spread = Spread::new(context, basis)?;
        let has_spread = spread.sow(context, &self.widened(&partner, basis.seeds))?;
        has_spread.then(|| spread.ripen(context)).transpose()
    }
}
