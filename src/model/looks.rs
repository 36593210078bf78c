//! How far the signatures tell a true partner from its *rivals*, the other vertices that one of its
//! matched neighbours proposes. They guide the search where few neighbours are matched yet.

use std::sync::Arc;

use rand::RngExt;

use crate::backend::batch::Looks;
use crate::graph::signature::{
    FEATURES, Signature, centre, drop_constant_features, gaps, signatures,
};
use crate::graph::{Csr, NONE, Side};
use crate::problem::Problem;
use crate::random::Rng;

/// The random walks that measure rivals, and the pairs that measure true partners.
const WALKS: usize = 4000;
const SAMPLE: usize = 4000;
/// The gaps between true partners as a share of those between rivals, before any pair is known,
/// and the pairs that this counts for.
const PRESUMED_GAP: f32 = 0.4;
const PRESUMED_PAIRS: f32 = 20.0;
/// The features overlap, so each counts for this share of what it would alone.
const FEATURE_SHARE: f32 = 0.6;

/// The signatures of both graphs.
pub struct Surroundings {
    pub signatures: Arc<[Vec<Signature>; 2]>,
    /// The mean gaps between rivals.
    rival_gaps: Signature,
}

impl Surroundings {
    pub fn new(problem: &Problem, triangles: &[Csr; 2], rng: &mut Rng) -> Self {
        let (a, b) = (&problem.a, &problem.b);
        let both = rayon::join(|| signatures(a, &triangles[0]), || signatures(b, &triangles[1]));
        let mut both = [both.0, both.1];
        drop_constant_features(&mut both);
        let (mut rival_gaps, mut walks) = ([0.0; FEATURES], 1e-3);
        for _ in 0..WALKS {
            let j = rng.random_range(0..b.size());
            let Some([first, _]) = two_neighbours(b, j, rng) else { continue };
            let Some(pair) = two_neighbours(b, first, rng) else { continue };
            let rival = if pair[0] == j { pair[1] } else { pair[0] };
            let apart = gaps(&both[1][j], &both[1][rival]);
            (0..FEATURES).for_each(|f| rival_gaps[f] += apart[f].min(2.0));
            walks += 1.0;
        }
        both.iter_mut().for_each(|signatures| centre(signatures));
        Self { signatures: Arc::new(both), rival_gaps: rival_gaps.map(|sum| sum / walks) }
    }

    /// The ratio of two Laplace densities, that of the pairs of `partner` over that of rivals.
    pub fn looks(&self, partner: &[u32]) -> Looks {
        let mut sums = self.rival_gaps.map(|gap| gap * PRESUMED_GAP * PRESUMED_PAIRS);
        let mut pairs = PRESUMED_PAIRS;
        let matched: Vec<usize> = (0..partner.len()).filter(|&i| partner[i] != NONE).collect();
        for &i in matched.iter().step_by(matched.len() / SAMPLE + 1) {
            let apart = gaps(&self.signatures[0][i], &self.signatures[1][partner[i] as usize]);
            (0..FEATURES).for_each(|f| sums[f] += apart[f].min(2.0));
            pairs += 1.0;
        }
        let (mut peak, mut slopes) = (0.0, [0.0; FEATURES]);
        for (f, &rivals) in self.rival_gaps.iter().enumerate().filter(|gap| *gap.1 > 1e-6) {
            let gap = (sums[f] / pairs).clamp(rivals / 16.0, rivals);
            peak += FEATURE_SHARE * (rivals / gap).ln();
            slopes[f] = FEATURE_SHARE * (gap.recip() - rivals.recip());
        }
        Looks { signatures: self.signatures.clone(), peak, slopes }
    }
}

/// The far ends of two different edges at `vertex`, at random.
fn two_neighbours(side: &Side, vertex: usize, rng: &mut Rng) -> Option<[usize; 2]> {
    let degree = Some(side.degree(vertex)).filter(|&degree| degree >= 2)?;
    let first = rng.random_range(0..degree);
    Some([first, (first + rng.random_range(1..degree)) % degree].map(|place| {
        let (channel, place) = match (&side.into, place.checked_sub(side.out.degree(vertex))) {
            (Some(into), Some(beyond)) => (into, beyond),
            _ => (&side.out, place),
        };
        channel.neighbours(vertex)[place] as usize
    }))
}
