//! The model without some pairs, under which rivals are sought.

use std::sync::Arc;

use super::{CLUSTERED_DENSITY, Model};
use crate::graph::{Csr, NONE};
use crate::problem::objectives::added;
use crate::problem::score::Score;

/// What a banned pair scores for each arc that it might conserve.
const BAN: f32 = -20.0;
/// A column does nearly as well if it is this share of the way from the mean to the partner.
const NEARLY: f32 = 0.5;

impl Model<'_> {
    /// This model, but with the pairs of `partner` all but forbidden, apart from those of `seeds`.
    /// It keeps its parameters whatever it is fitted to.
    /// A ban that `is_wide` takes in the columns that would do nearly as well, such as the other
    /// members of a module.
    pub fn without(&self, partner: &[u32], seeds: &[u32], is_wide: bool) -> Self {
        let near = if is_wide { self.near(partner) } else { Csr::empty(partner.len()) };
        let open = (0..partner.len()).filter(|&i| partner[i] != NONE && seeds[i] == NONE);
        let bans = open.flat_map(|i| {
            let arcs = self.score.degree(i);
            let mean = near.parts(i).1.iter().sum::<f32>() / self.score.shape.columns as f32;
            let least = near
                .get(i, partner[i] as usize)
                .map_or(f32::MAX, |own| mean + NEARLY * (own - mean));
            let columns = near.row(i).filter(move |entry| entry.1 > least).map(|entry| entry.0);
            columns.chain([partner[i] as usize]).map(move |j| (i, j, BAN * (2 + arcs) as f32))
        });
        let score = Score { bonus: added(&self.score.bonus, bans), ..(*self.score).clone() };
        Self { score: Arc::new(score), is_frozen: true, ..self.clone() }
    }

    /// Whether most pairs of vertices are joined.
    pub fn is_dense(&self) -> bool {
        self.ground.layers.first().is_some_and(|first| first.marks[0].density > CLUSTERED_DENSITY)
    }

    /// What each pair would conserve among the pairs of `partner`.
    fn near(&self, partner: &[u32]) -> Csr {
        let shape = self.score.shape;
        let [rows, columns] =
            [shape.rows, shape.columns].map(|size| Vec::from_iter(0..size as u32));
        let (bonus, rules) = (Csr::empty(shape.rows), Arc::default());
        Score { bonus, likeness: None, rules, ..(*self.score).clone() }
            .part(&rows, &columns, partner)
            .bonus
    }
}
