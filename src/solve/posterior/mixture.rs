//! The mean over the modes: the incumbent's, its rivals', those that no search has found, and the
//! mode in which the graphs are unrelated.

use super::Dispute;
use super::chains::Chains;
use crate::context::Context;
use crate::graph::Csr;
use crate::model::sigmoid;
use crate::solve::constants::{
    BLOCK_ERROR, EVEN_STRENGTH, LATTICE_IMAGES, MANY_RIVALS, NEGLIGIBLE_ODDS, REPEATED, SERIOUS,
    STRENGTH_SPREAD, UNSEEN,
};
use crate::solve::modes::{Contest, deciders};
use crate::solve::pool::Pool;
use crate::solve::replica::Replica;

pub struct Mixture {
    /// The chance of each pair, if the graphs are related.
    pub chances: Csr,
    /// The chance that they are.
    pub related: f32,
    pub dispute: Option<Dispute>,
}

/// A rival that has a chance, and its odds against the incumbent at each row.
struct Mode<'a> {
    partner: &'a [u32],
    odds: Vec<f32>,
}

impl Mixture {
    /// `marginals` are those of the incumbent's mode.
    pub fn new(
        context: &mut Context<'_>,
        pool: &Pool<'_>,
        chains: &Chains<'_>,
        marginals: &Csr,
    ) -> Self {
        let Replica { model, seeds, partner, assessment, .. } = &pool.incumbent;
        let (mut modes, mut dispute) = (Vec::<Mode<'_>>::new(), None::<Dispute>);
        let (mut serious, mut closest) = (0, 0.0_f32);
        let scatter = pool.scatter();
        for rival in &pool.rivals {
            // A rival with a model of its own is a promising one, such as another order of like modules.
            let is_like = rival.score.is_some() && model.is_dense();
            let scatter = scatter + if is_like { BLOCK_ERROR * model.blur() } else { 0.0 };
            let contest = Contest::new(&model.score, seeds, partner, rival, scatter);
            let mut odds = vec![0.0; partner.len()];
            contest.odds().for_each(|(i, own)| odds[i] = own);
            closest = closest.max(odds.iter().sum::<f32>() / contest.odds().count().max(1) as f32);
            // Two rivals that agree on a row are one mode there.
            for earlier in &mut modes {
                for i in (0..odds.len()).filter(|&i| earlier.partner[i] == rival.partner[i]) {
                    earlier.odds[i] = earlier.odds[i].max(std::mem::take(&mut odds[i]));
                }
            }
            if odds.iter().any(|&odds| odds > NEGLIGIBLE_ODDS) {
                modes.push(Mode { partner: &rival.partner, odds });
            }
            let disputed = contest.disputed();
            serious += usize::from(!disputed.is_empty());
            if disputed.len() > dispute.as_ref().map_or(0, |dispute| dispute.rows) {
                let (rows, both) = (disputed.len(), [&partner[..], &rival.partner]);
                dispute = Some(Dispute {
                    rows,
                    deciders: deciders(&model.score, both, disputed),
                    are_many: false,
                });
            }
        }
        dispute.iter_mut().for_each(|dispute| dispute.are_many = serious >= MANY_RIVALS);

        // A rival shows what a search achieves by luck alone, so a lead over all is evidence too.
        let by_evidence = sigmoid((assessment.strength() as f32 - EVEN_STRENGTH) / STRENGTH_SPREAD);
        let by_lead = if pool.rivals.is_empty() { 0.0 } else { (1.0 - closest) / (1.0 + closest) };
        let by_repeat = if pool.incumbent.is_repeated { REPEATED } else { 0.0 };
        let related = if pool.is_believed { 1.0 } else { by_evidence.max(by_lead).max(by_repeat) };
        let chances = if modes.is_empty() {
            marginals.clone()
        } else {
            let sampled =
                chains.from(context, &Vec::from_iter(modes.iter().map(|mode| mode.partner)));
            mixed(marginals, pool.seams > 0.0, &Vec::from_iter(modes.iter().zip(&sampled)))
        };
        Self { chances, related, dispute }
    }
}

fn mixed(marginals: &Csr, is_uniform: bool, modes: &[(&Mode<'_>, &Csr)]) -> Csr {
    let serious = modes.iter().flat_map(|(mode, _)| &mode.odds).filter(|&&odds| odds > SERIOUS);
    let (anywhere, mut entries) =
        (UNSEEN * serious.sum::<f32>() / marginals.rows() as f32, Vec::new());
    for i in 0..marginals.rows() {
        let odds = modes.iter().map(|(mode, _)| mode.odds[i]);
        // The more modes the searches find, each a new one, the more are left to find.
        let serious = odds.clone().filter(|&odds| odds > SERIOUS);
        let unseen = serious.clone().count().saturating_sub(1) as f32 * serious.sum::<f32>();
        let seen = odds.sum::<f32>();
        let images = if is_uniform && seen > SERIOUS { LATTICE_IMAGES * seen } else { 0.0 };
        let total = 1.0 + seen + unseen.max(images) + anywhere;
        let weighed = modes.iter().map(|(mode, marginals)| (mode.odds[i], *marginals));
        for (odds, marginals) in weighed.chain([(1.0, marginals)]).filter(|mode| mode.0 > 0.0) {
            entries.extend(
                marginals.row(i).map(|(j, chance)| (i as u32, j as u32, chance * odds / total)),
            );
        }
    }
    Csr::from_entries(marginals.rows(), entries.iter().copied(), |x, y| x + y)
}
