//! The chance that each pair is true, over all the matchings that fit.
//!
//! A walk among the nearby matchings gives the marginals. It cannot reach a matching that differs
//! in many places at once, so a pair's chance is at most what [`rivals`] and [`symmetries`] leave it.
//! It is then multiplied by the chance that its part of the matching is more than luck ([`luck`]).

pub mod lattice;
pub mod luck;
pub mod rivals;
pub mod symmetries;

use rayon::prelude::*;

use self::rivals::Rivals;
use self::symmetries::Symmetries;
use crate::graph::{Csr, NONE};

/// The chance of each row's likely partners. `found` is the matching from which the `marginals`
/// were sampled, and for which the rest holds.
pub fn chances(
    marginals: &Csr,
    found: &[u32],
    symmetries: &Symmetries,
    rivals: &Rivals,
    earnest: f32,
) -> Csr {
    let block = |first: usize| {
        let (mut block, mut row) = (Csr::empty(0), Vec::<(u32, f32)>::new());
        for i in first..found.len().min(first + 4096) {
            let (left, others) = rivals.of(i);
            let by_symmetry = symmetries.size(i, found[i]).recip();
            let top = marginals.row(i).map(|entry| entry.1).fold(1e-9, f32::max);
            let most = left.min(by_symmetry).min(top);
            row.extend(marginals.row(i).map(|(j, chance)| (j as u32, chance * most / top)));
            // What the cap took goes to the partners that the symmetries and the rivals propose.
            let mates = symmetries.mates(i, found).map(|j| (j, most));
            row.extend(
                mates.chain(others.map(|(j, chance)| (j, chance.min(by_symmetry).min(top)))),
            );
            row.retain(|entry| entry.0 != NONE);
            row.sort_unstable_by(|x, y| x.0.cmp(&y.0).then(y.1.total_cmp(&x.1)));
            row.dedup_by_key(|entry| entry.0);
            // Where the chances add up to more than 1, the other columns give way.
            let own =
                row.iter().find(|entry| entry.0 == found[i]).map_or(0.0, |entry| entry.1).min(1.0);
            let rest = row.iter().map(|entry| entry.1).sum::<f32>() - own;
            let scale =
                |j: u32| if j == found[i] { 1.0 } else { ((1.0 - own) / rest.max(1e-9)).min(1.0) };
            block.push_row(row.drain(..).map(|(j, chance)| (j, earnest * chance * scale(j))));
        }
        block
    };
    let blocks: Vec<Csr> = (0..found.len()).into_par_iter().step_by(4096).map(block).collect();
    Csr::stacked(&blocks)
}
