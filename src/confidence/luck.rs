//! Whether a part of a matching is more than a search finds in unrelated graphs.

use crate::model::sigmoid;
use crate::model::verdict::Verdict;

/// For each row, the chance that its surroundings are truly shared.
pub fn earnest(verdict: &Verdict, rivals: &super::rivals::Rivals) -> Vec<f32> {
    let chance =
        if rivals.exist() { 1.0 } else { sigmoid(8.0 * (verdict.strength() as f32 - 0.8)) };
    vec![chance; verdict.trusted.len()]
}
