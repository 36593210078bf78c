//! Whether a matching is more than a search finds in unrelated graphs.

use super::rivals::Rivals;
use crate::model::sigmoid;
use crate::model::verdict::Verdict;

/// The chance that the matching means what its marginals say. `lost` is the share of arcs that the
/// noise takes.
///
/// A rival shows what luck alone achieves, and has had its say; without one, the evidence must tell.
/// Where much is disputed, the model may have been fitted to the wrong matching, which casts doubt
/// on the other rows too, the more the noisier they are.
pub fn earnest(verdict: &Verdict, rivals: &Rivals, lost: f32) -> f32 {
    if rivals.sought == 0 {
        return sigmoid(8.0 * (verdict.strength() as f32 - 0.8));
    }
    let rows = verdict.trusted.len();
    let dispute = (0..rows).map(|i| 1.0 - rivals.of(i).0).sum::<f32>() / rows as f32;
    1.0 - (2.5 * dispute * lost).min(if rivals.disputed > rows / 2 { 0.15 } else { 0.06 })
}
