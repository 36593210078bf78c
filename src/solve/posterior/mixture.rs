//! The mean over the modes: the incumbent's, its rivals', those that no search has found, and the
//! mode in which the graphs are unrelated.

use super::Dispute;
use crate::graph::{Csr, NONE};
use crate::model::sigmoid;
use crate::solve::engine::MANY_RIVALS;
use crate::solve::modes::{Contest, SERIOUS, deciders};
use crate::solve::pool::{Find, Pool};

/// The strength of evidence at which two graphs are as likely related as not, and the strength that is
/// worth a nat of those odds. Unrelated graphs stay well below it, and significance begins at 1.
const EVEN_STRENGTH: f32 = 0.8;
const STRENGTH_SPREAD: f32 = 0.0625;

pub struct Mixture {
    /// The chance of each pair, if the graphs are related.
    pub chances: Csr,
    /// The chance that they are.
    pub related: f32,
    pub dispute: Option<Dispute>,
}

/// A rival, and its odds against the incumbent at each row.
struct Mode<'a> {
    partner: &'a [u32],
    odds: Vec<f32>,
}

impl Mixture {
    /// `marginals` are those of the incumbent's mode.
    pub fn new(pool: &Pool<'_>, marginals: &Csr) -> Self {
        let Find { model, partner, assessment, .. } = &pool.incumbent;
        let (mut modes, mut dispute) = (Vec::<Mode<'_>>::new(), None::<Dispute>);
        let (mut serious, mut closest, scatter) = (0, 0.0_f32, scatter(pool));
        for rival in &pool.rivals {
            let contest = Contest::new(model, pool.seeds, partner, rival, scatter);
            let mut odds = vec![0.0; partner.len()];
            contest.odds().for_each(|(i, own)| odds[i] = own);
            closest = closest.max(odds.iter().sum::<f32>() / contest.odds().count().max(1) as f32);
            // Two rivals that agree on a row are one mode there.
            for earlier in &mut modes {
                for i in (0..odds.len()).filter(|&i| earlier.partner[i] == rival.partner[i]) {
                    earlier.odds[i] = earlier.odds[i].max(std::mem::take(&mut odds[i]));
                }
            }
            modes.push(Mode { partner: &rival.partner, odds });
            let disputed = contest.disputed();
            serious += usize::from(!disputed.is_empty());
            if disputed.len() > dispute.as_ref().map_or(0, |dispute| dispute.rows) {
                let (rows, both) = (disputed.len(), [&partner[..], &rival.partner]);
                let deciders = deciders(&model.score, both, disputed);
                dispute = Some(Dispute { rows, deciders, are_many: false });
            }
        }
        dispute.iter_mut().for_each(|dispute| dispute.are_many = serious >= MANY_RIVALS);

        // A rival shows what a search achieves by luck alone, so a lead over all is evidence too.
        let by_evidence = sigmoid((assessment.strength() as f32 - EVEN_STRENGTH) / STRENGTH_SPREAD);
        let by_lead = if !pool.is_challenged { 0.0 } else { (1.0 - closest) / (1.0 + closest) };
        let related = if pool.incumbent.beliefs.is_some() { 1.0 } else { by_evidence.max(by_lead) };
        let chances = if modes.is_empty() { marginals.clone() } else { mixed(marginals, &modes) };
        Self { chances, related, dispute }
    }
}

/// How far the replicas fall short of the incumbent, as a share of what it conserves. A rival may fall as
/// far short of the best of its own mode.
fn scatter(pool: &Pool<'_>) -> f32 {
    let Find { model, partner, assessment, .. } = &pool.incumbent;
    let Some(usual) = pool
        .incumbent
        .replicas
        .get(pool.incumbent.replicas.len() / 2)
        .filter(|_| !pool.rivals.is_empty())
    else {
        return 0.0;
    };
    let conserved = assessment.conserved.max(1) as f32 * crate::model::edge_reward(&model.score);
    0.5 * (model.score.value(partner) - model.score.value(usual)).max(0.0) as f32 / conserved
}

/// A row is as sure of its partner in another mode as of its likeliest in the incumbent's.
fn mixed(marginals: &Csr, modes: &[Mode<'_>]) -> Csr {
    let mut entries = Vec::new();
    for i in 0..marginals.rows() {
        let odds = modes.iter().map(|mode| mode.odds[i]);
        // The more modes the searches find, each a new one, the more are left to find.
        let serious = odds.clone().filter(|&odds| odds > SERIOUS);
        let unseen = serious.clone().count().saturating_sub(1) as f32 * serious.sum::<f32>();
        let total = 1.0 + odds.sum::<f32>() + unseen;
        entries.extend(marginals.row(i).map(|(j, chance)| (i as u32, j as u32, chance / total)));
        let top = marginals.row(i).map(|entry| entry.1).fold(0.0, f32::max);
        let others = modes.iter().filter(|mode| mode.odds[i] > 0.01 && mode.partner[i] != NONE);
        entries.extend(others.map(|mode| (i as u32, mode.partner[i], top * mode.odds[i] / total)));
    }
    Csr::from_entries(marginals.rows(), entries.iter().copied(), |x, y| x + y)
}
